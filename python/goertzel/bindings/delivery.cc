// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/block.h> // before the registry, whose header cannot stand alone
#include <gnuradio/block_registry.h>
#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

namespace py = pybind11;

namespace {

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

void bind_delivery(py::module& m)
{
    m.def("_await_delivery", &await_delivery, py::call_guard<py::gil_scoped_release>());
}
