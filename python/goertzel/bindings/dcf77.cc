// SPDX-License-Identifier: GPL-3.0-or-later
#include "../../../lib/kernel/keyed_carrier.h"

#include <gnuradio/block.h> // before the registry, whose header cannot stand alone
#include <gnuradio/block_registry.h>
#include <gnuradio/goertzel/ema_slicer.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

namespace py = pybind11;

namespace {

void bind_slicer(py::module& m)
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

void bind_keyed_carrier(py::module& m)
{
    using gr::goertzel::kernel::keyed_carrier;
    py::class_<keyed_carrier>(m, "_keyed_carrier")
        .def(py::init<double, double>())
        .def("key",
             [](keyed_carrier& self, const py::array_t<double>& ends,
                const py::array_t<std::complex<double>>& envelopes) {
                 for (py::ssize_t i = 0; i < ends.size(); ++i) {
                     self.key(ends.at(i), envelopes.at(i));
                 }
             })
        .def("generate", [](keyed_carrier& self, py::ssize_t count, double cycles_per_sample) {
            py::array_t<std::complex<float>> samples(count);
            auto* data = samples.mutable_data();
            {
                const py::gil_scoped_release unlocked;
                self.generate(data, count, cycles_per_sample);
            }
            return samples;
        });
}

// A block that is told "done" just after its last message may end without reading it.
void await_delivery(gr::basic_block& block, const std::string& port)
{
    using namespace std::chrono_literals;
    const auto deadline = std::chrono::steady_clock::now() + 1s; // the reader may have ended
    for (auto rest = block.message_subscribers(pmt::intern(port)); pmt::is_pair(rest);
         rest = pmt::cdr(rest)) {
        const auto reader = global_block_registry.block_lookup(pmt::caar(rest));
        while (!reader->empty_p(pmt::cdar(rest)) && std::chrono::steady_clock::now() < deadline) {
            std::this_thread::sleep_for(1ms);
        }
    }
}

} // namespace

void bind_dcf77(py::module& m)
{
    bind_slicer(m);
    bind_keyed_carrier(m);
    m.def("_await_delivery", &await_delivery, py::call_guard<py::gil_scoped_release>());
}
