// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"

#include <gnuradio/goertzel/predecimator.h>

using namespace gr::goertzel;
using namespace gr::goertzel::bindings;

namespace {

template <class Block>
void bind_block(py::module& m, const char* name)
{
    const auto make = [](const py::object& decimation, const py::object& mode) {
        return Block::make(whole_number("decimation", decimation),
                           member("mode", mode, predecimator_mode::MOVING_AVERAGE,
                                  predecimator_mode::ALTERNATING_SUM));
    };
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(
        m, name, "The mean of each `decimation` samples, with equal or alternating signs.")
        .def(py::init(make), py::arg("decimation"),
             py::arg("mode") = predecimator_mode::MOVING_AVERAGE);
}

} // namespace

void bind_predecimator(py::module& m)
{
    py::enum_<predecimator_mode>(m, "predecimator_mode")
        .value("MOVING_AVERAGE", predecimator_mode::MOVING_AVERAGE)
        .value("ALTERNATING_SUM", predecimator_mode::ALTERNATING_SUM)
        .export_values();

    bind_block<predecimator_ff>(m, "predecimator_ff");
    bind_block<predecimator_cc>(m, "predecimator_cc");
}
