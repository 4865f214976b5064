// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/sample_conversion.h>
#include <pybind11/numpy.h>

namespace py = pybind11;

namespace {

template <class T>
void bind_conversion(py::module& m)
{
    m.def(
        "_integers_to_floats",
        [](const py::array_t<T, py::array::c_style>& values, float zero, float scale,
           py::array_t<float, py::array::c_style>& out) {
            if (out.size() != values.size()) {
                throw py::value_error("out must be as long as values");
            }
            return gr::goertzel::kernel::integers_to_floats(values.data(), values.size(), zero,
                                                            scale, out.mutable_data());
        },
        py::arg("values").noconvert(), py::arg("zero"), py::arg("scale"),
        py::arg("out").noconvert());
}

} // namespace

void bind_sources(py::module& m)
{
    bind_conversion<std::uint8_t>(m);
    bind_conversion<std::int8_t>(m);
    bind_conversion<std::uint16_t>(m);
    bind_conversion<std::int16_t>(m);
}
