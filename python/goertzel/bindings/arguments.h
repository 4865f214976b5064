// SPDX-License-Identifier: GPL-3.0-or-later
// Python's arguments as C++ values, with errors that name the parameter.
#pragma once

#include <gnuradio/fft/window.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::goertzel::bindings {

namespace py = pybind11;

using window_type = gr::fft::window::win_type;

template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

//! One number or any sequence of them.
inline std::vector<double> numbers(const std::string& name, const py::object& value)
{
    const auto given = py::array::ensure(value);
    const bool real = given && std::string("iuf").find(given.dtype().kind()) != std::string::npos;
    if (!real || given.ndim() > 1) {
        throw py::value_error(name + " must be a real number or a flat list of them, not " +
                              std::string(py::repr(value)).substr(0, 80));
    }
    const auto values = array<double>::ensure(given);
    return {values.data(), values.data() + values.size()};
}

//! Floats are welcome if whole, since GRC fields are often a rate times a duration.
inline std::vector<std::int64_t> whole_numbers(const std::string& name, const py::object& value)
{
    std::vector<std::int64_t> wholes;
    for (const double number : numbers(name, value)) {
        if (!(std::abs(number) < 1e18 && std::abs(number - std::round(number)) < 1e-6)) {
            throw py::value_error(name + " must be a whole number of samples, not " +
                                  std::string(py::repr(py::float_(number))));
        }
        wholes.push_back(std::llround(number));
    }
    return wholes;
}

inline std::int64_t whole_number(const std::string& name, const py::object& value)
{
    const std::vector<std::int64_t> wholes = whole_numbers(name, value);
    if (wholes.size() != 1) {
        throw py::value_error(name + " must be one number");
    }
    return wholes[0];
}

//! An enumeration's member, or its number.
template <class Enum>
Enum member(const std::string& name, const py::object& value, Enum first, Enum last)
{
    if (py::isinstance<Enum>(value)) {
        return value.cast<Enum>();
    }
    if (py::isinstance<py::int_>(value) && value >= py::int_(static_cast<int>(first)) &&
        value <= py::int_(static_cast<int>(last))) {
        return static_cast<Enum>(value.cast<int>());
    }
    throw py::value_error(name + " must be a constant such as " +
                          std::string(py::str(py::cast(last).attr("name"))) + ", not " +
                          std::string(py::repr(value)).substr(0, 80));
}

inline window_type window_of(const py::object& value)
{
    return member("window", value, gr::fft::window::WIN_NONE, gr::fft::window::WIN_TUKEY);
}

} // namespace gr::goertzel::bindings
