// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arguments.h"

#include <gnuradio/block.h>

namespace gr::goertzel::bindings {

//! A block's class, with the methods of gr::goertzel::tunable.
template <class Block, class... Bases>
auto bind_tunable(py::module& m, const char* name, const char* doc)
{
    using unlocked = py::call_guard<py::gil_scoped_release>;
    return py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>(m, name,
                                                                                           doc)
        .def(
            "set_freqs",
            [](Block& block, const py::object& freqs) {
                const std::vector<double> values = numbers("freqs", freqs);
                const py::gil_scoped_release release;
                block.set_freqs(values);
            },
            py::arg("freqs"), "Retune, also while running. The number of frequencies is fixed.")
        .def(
            "set_samp_rate", [](Block& block, double rate) { block.set_samp_rate(rate); },
            py::arg("samp_rate"), unlocked())
        .def(
            "freqs", [](Block& block) { return block.freqs(); }, unlocked())
        .def(
            "samp_rate", [](Block& block) { return block.samp_rate(); }, unlocked());
}

} // namespace gr::goertzel::bindings
