// SPDX-License-Identifier: GPL-3.0-or-later
#include "tunable.h"

#include <gnuradio/goertzel/bank.h>
#include <gnuradio/goertzel/kernel/bank.h>
#include <gnuradio/goertzel/kernel/reference.h>
#include <pybind11/complex.h>

using namespace gr::goertzel;
using namespace gr::goertzel::bindings;

namespace {

bank_options options_of(const py::object& hop,
                        const py::object& output,
                        bool average,
                        bool compensate,
                        const py::object& window,
                        std::optional<double> window_param,
                        bool predecimate)
{
    return {hop.is_none() ? std::nullopt : std::optional(whole_number("hop", hop)),
            member("output", output, output_type::POWER, output_type::DB),
            average,
            compensate,
            window_of(window),
            window_param,
            predecimate};
}

template <class Block>
void bind_block(py::module& m, const char* name)
{
    const auto make = [](double samp_rate, const py::object& freqs, const py::object& length,
                         const py::object& hop, const py::object& output, bool average,
                         bool compensate, const py::object& window,
                         std::optional<double> window_param, bool predecimate) {
        return Block::make(
            samp_rate, numbers("freqs", freqs), whole_numbers("length", length),
            options_of(hop, output, average, compensate, window, window_param, predecimate));
    };
    bind_tunable<Block>(m, name,
                        "The compensated Goertzel bank: a vector of len(freqs) every hop samples. "
                        "The parameters are those of analyze(); complex outputs ignore `output`.")
        .def(py::init(make), py::arg("samp_rate"), py::arg("freqs"), py::arg("length"),
             py::kw_only(), py::arg("hop") = py::none(), py::arg("output") = output_type::POWER,
             py::arg("average") = false, py::arg("compensate") = true,
             py::arg("window") = gr::fft::window::WIN_RECTANGULAR,
             py::arg("window_param") = py::none(), py::arg("predecimate") = false);
}

template <class In, class Out>
py::array analyze(const py::array& x,
                  double samp_rate,
                  const std::vector<double>& freqs,
                  const std::vector<std::int64_t>& lengths,
                  const bank_options& options)
{
    kernel::bank<In, Out> bank(samp_rate, freqs, lengths, options);
    const array<In> samples(x);
    const std::size_t size = samples.size();
    array<Out> vectors({bank.frames_for(size), bank.bins()});

    // Stop for Ctrl-C after about this many products of a sample and a bin.
    constexpr double work_per_step = 4e9;
    const double overlap = std::max(1.0, 1.0 * bank.clock().end_of(0) / bank.clock().hop());
    const auto step = static_cast<std::size_t>(1 + work_per_step / (overlap * bank.bins()));
    Out* out = vectors.mutable_data();
    for (std::size_t first = 0; first < size; first += std::min(step, size - first)) {
        if (PyErr_CheckSignals() != 0) {
            throw py::error_already_set();
        }
        const In* in = samples.data() + first;
        const py::gil_scoped_release release;
        out += bank.process(in, std::min(step, size - first), out) * bank.bins();
    }
    return std::move(vectors);
}

void bind_arrays(py::module& m)
{
    m.def("_analyze", [](const py::array& x, double samp_rate, const py::object& freqs,
                         const py::object& length, const py::object& hop, const py::object& output,
                         bool average, bool compensate, const py::object& window,
                         std::optional<double> window_param, bool predecimate) {
        const bool phased = output.is_none();
        const auto function =
            x.dtype().kind() == 'c'
                ? (phased ? analyze<gr_complex, gr_complex> : analyze<gr_complex, float>)
                : (phased ? analyze<float, gr_complex> : analyze<float, float>);
        return function(x, samp_rate, numbers("freqs", freqs), whole_numbers("length", length),
                        options_of(hop, phased ? py::cast(output_type::POWER) : output, average,
                                   compensate, window, window_param, predecimate));
    });
    m.def("_paper_coefficients",
          [](double samp_rate, double freq, std::int64_t length, bool compensate) {
              const auto q = kernel::reference_coefficients(samp_rate, freq, length, compensate);
              return py::make_tuple(q.c, q.q_m1, q.q_m2, q.c_q_m3);
          });
    m.def("_reference_power", [](const array<double>& x, double samp_rate, double freq,
                                 std::int64_t length, bool compensate) {
        const auto q = kernel::reference_coefficients(samp_rate, freq, length, compensate);
        array<double> powers(x.size() / length);
        for (py::ssize_t i = 0; i < powers.size(); ++i) {
            powers.mutable_at(i) = kernel::reference_power(q, x.data() + i * length, length);
        }
        return powers;
    });
}

} // namespace

void bind_bank(py::module& m)
{
    py::enum_<output_type>(m, "output_type")
        .value("POWER", output_type::POWER)
        .value("MAGNITUDE", output_type::MAGNITUDE)
        .value("DB", output_type::DB)
        .export_values();

    bind_block<bank_ff>(m, "bank_ff");
    bind_block<bank_fc>(m, "bank_fc");
    bind_block<bank_cf>(m, "bank_cf");
    bind_block<bank_cc>(m, "bank_cc");
    bind_arrays(m);

    m.def("simd_target", &kernel::simd_target,
          "The name of the Highway target that the kernels use on this machine, such as 'AVX2'.");
    m.def("_simd_targets", &kernel::detail::simd_targets);
    m.def("_force_simd_target", &kernel::detail::force_simd_target);
    m.attr("_MAX_LENGTH") = max_length;
    m.attr("_MAX_BINS") = max_bins;
}
