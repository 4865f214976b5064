// SPDX-License-Identifier: GPL-3.0-or-later
#include "tunable.h"

#include <gnuradio/goertzel/sliding_dft.h>

using namespace gr::goertzel;
using namespace gr::goertzel::bindings;

namespace {

template <class Block>
void bind_block(py::module& m, const char* name)
{
    const auto make = [](double samp_rate, const py::object& freqs, const py::object& length,
                         bool compensate, const py::object& window) {
        return Block::make(samp_rate, numbers("freqs", freqs), whole_number("length", length),
                           compensate, window_of(window));
    };
    bind_tunable<Block, gr::sync_block>(
        m, name, "The bank's complex vector for every sample, at a cost independent of the length.")
        .def(py::init(make), py::arg("samp_rate"), py::arg("freqs"), py::arg("length"),
             py::kw_only(), py::arg("compensate") = true,
             py::arg("window") = gr::fft::window::WIN_RECTANGULAR);
}

} // namespace

void bind_sliding_dft(py::module& m)
{
    bind_block<sliding_dft_fc>(m, "sliding_dft_fc");
    bind_block<sliding_dft_cc>(m, "sliding_dft_cc");
}
