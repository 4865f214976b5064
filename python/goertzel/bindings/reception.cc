// SPDX-License-Identifier: GPL-3.0-or-later
#include "../../../lib/kernel/blanker.h"
#include "../../../lib/kernel/comb_canceller.h"
#include "../../../lib/kernel/phase_tracker.h"
#include "../../../lib/kernel/tone_notch.h"
#include "../../../lib/kernel/wander_canceller.h"

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace gr::goertzel::kernel;

namespace {

template <class T>
using array = py::array_t<T, py::array::c_style>;
using samples = array<std::complex<double>>;

template <class Kernel, class T>
auto in_place(Kernel& kernel, array<T>& values)
{
    return kernel.process(values.mutable_data(), values.size());
}

template <class T>
array<T> to_array(const std::vector<T>& values)
{
    return array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

void require_size(const samples& values, std::size_t size)
{
    if (static_cast<std::size_t>(values.size()) != size) {
        throw py::value_error("there must be " + std::to_string(size) + " samples");
    }
}

} // namespace

void bind_reception(py::module& m)
{
    const auto own = py::arg("samples").noconvert(); // a converted copy would take the result
    py::class_<blanker>(m, "_blanker")
        .def(py::init<std::size_t>(), py::arg("memory"))
        .def("process", &in_place<blanker, std::complex<double>>, own)
        .def("process", &in_place<blanker, std::complex<float>>, own)
        .def("process", &in_place<blanker, float>, own);

    py::class_<wander_canceller>(m, "_wander_canceller")
        .def(py::init<double>(), py::arg("samp_rate"))
        .def("process", &in_place<wander_canceller, std::complex<double>>, own)
        .def_property_readonly("amplitude", &wander_canceller::amplitude);

    py::class_<comb_canceller>(m, "_comb_canceller")
        .def(py::init<double, double, double>())
        .def("process", &in_place<comb_canceller, std::complex<double>>, own)
        .def_property_readonly("spacing_hz", &comb_canceller::spacing_hz)
        .def_property_readonly("amplitude", &comb_canceller::amplitude);

    py::class_<tone_notch>(m, "_tone_notch")
        .def(py::init<std::size_t, double>(), py::arg("size"), py::arg("bin_hz"))
        .def(
            "process",
            [](tone_notch& notch, samples& spectrum) {
                require_size(spectrum, notch.size());
                notch.process(spectrum.mutable_data());
            },
            own)
        .def("power", [](const tone_notch& notch) { return to_array(notch.power()); })
        .def_property_readonly("noise", &tone_notch::noise);

    py::class_<phase_tracker>(m, "_phase_tracker")
        .def(py::init<bool, std::size_t>(), py::arg("reverses"), py::arg("memory"))
        .def("push",
             [](phase_tracker& tracker, const samples& block) {
                 require_size(block, phase_tracker::block);
                 tracker.push(block.data());
             })
        .def("restart", &phase_tracker::restart)
        .def("newest", [](const phase_tracker& tracker,
                          std::size_t count) { return to_array(tracker.newest(count)); })
        .def("level_over", &phase_tracker::level_over)
        .def(
            "derotate",
            [](const phase_tracker& tracker, std::int64_t first, samples& block) {
                const std::size_t factor = block.size() / phase_tracker::block;
                require_size(block, factor * phase_tracker::block);
                return tracker.derotate(first, block.mutable_data(), factor);
            },
            py::arg("first"), own)
        .def_property_readonly("level", &phase_tracker::level)
        .def_property_readonly("noise", &phase_tracker::noise)
        .def_property_readonly("is_wandering", &phase_tracker::is_wandering)
        .def_property_readonly("frequency", &phase_tracker::frequency);
}
