// SPDX-License-Identifier: GPL-3.0-or-later
#include "../../../lib/kernel/keyed_carrier.h"

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

namespace py = pybind11;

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
