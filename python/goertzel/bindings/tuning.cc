// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/goertzel/kernel/down_converter.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

namespace py = pybind11;

namespace {

using gr::goertzel::kernel::down_converter;
using complex_array = py::array_t<std::complex<float>>;

complex_array to_array(const down_converter::samples& samples)
{
    return complex_array(static_cast<py::ssize_t>(samples.size()), samples.data());
}

template <class T>
complex_array process(down_converter& converter, const py::array_t<T, py::array::c_style>& input)
{
    down_converter::samples output;
    {
        // Taking the lock back can cost more than a short call does.
        std::optional<py::gil_scoped_release> released;
        if (input.size() >= 1 << 15) {
            released.emplace();
        }
        converter.process(input.data(), input.size(), output);
    }
    return to_array(output);
}

// GNU Radio's own bindings do not let a Python block see that its input has ended.
bool input_ends_within(const gr::block& block, int items)
{
    const gr::buffer_reader_sptr reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() <= items;
}

} // namespace

void bind_tuning(py::module& m)
{
    py::class_<down_converter>(m, "DownConverter")
        .def(py::init<const std::vector<down_converter::stage_design>&>(), py::arg("stages"))
        .def("set_frequency", &down_converter::set_frequency, py::arg("cycles_per_sample"))
        .def_property("phase", &down_converter::phase, &down_converter::set_phase)
        .def("process", &process<float>, py::arg("samples").noconvert())
        .def("process", &process<std::complex<float>>, py::arg("samples").noconvert())
        .def("flush", [](down_converter& converter) {
            down_converter::samples output;
            converter.flush(output);
            return to_array(output);
        });
    m.def("input_ends_within", &input_ends_within, py::arg("block"), py::arg("items"));
}
