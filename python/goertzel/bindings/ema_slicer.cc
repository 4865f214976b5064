// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/ema_slicer.h>
#include <pybind11/pybind11.h>

namespace py = pybind11;

void bind_ema_slicer(py::module& m)
{
    using block = gr::goertzel::ema_slicer_fb;
    py::class_<block, gr::sync_block, gr::block, gr::basic_block, block::sptr>(
        m, "ema_slicer_fb",
        "Magnitudes to 0 and 1, where 1 is full carrier. A second output gives the threshold.")
        .def(py::init(&block::make), py::arg("samp_rate"), py::arg("time_constant_s") = 5.0,
             py::arg("low_level") = 0.15, py::arg("mean_level") = 0.8725,
             py::arg("hysteresis") = 0.0)
        .def("set_time_constant_s", &block::set_time_constant_s, py::arg("time_constant_s"))
        .def("set_low_level", &block::set_low_level, py::arg("low_level"))
        .def("set_mean_level", &block::set_mean_level, py::arg("mean_level"))
        .def("set_hysteresis", &block::set_hysteresis, py::arg("hysteresis"));
}
