// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/bank.h>
#include <gnuradio/goertzel/kernel/bank.h>
#include <gnuradio/goertzel/kernel/reference.h>
#include <gnuradio/goertzel/predecimator.h>
#include <gnuradio/goertzel/sliding_dft.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::goertzel;

namespace {

using window_type = gr::fft::window::win_type;
using unlocked = py::call_guard<py::gil_scoped_release>;

template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

//! One number or any sequence of them.
std::vector<double> numbers(const std::string& name, const py::object& value)
{
    const auto given = py::array::ensure(value);
    const bool real = given && std::string("iuf").find(given.dtype().kind()) != std::string::npos;
    if (!real || given.ndim() > 1) {
        throw py::value_error(name + " must be a real number or a flat list of them, not " +
                              std::string(py::repr(value)).substr(0, 80));
    }
    const auto values = array<double>::ensure(given);
    return {values.data(), values.data() + values.size()};
}

//! Floats are welcome if whole, since GRC fields are often a rate times a duration.
std::vector<std::int64_t> whole_numbers(const std::string& name, const py::object& value)
{
    std::vector<std::int64_t> wholes;
    for (const double number : numbers(name, value)) {
        if (!(std::abs(number) < 1e18 && std::abs(number - std::round(number)) < 1e-6)) {
            throw py::value_error(name + " must be a whole number of samples, not " +
                                  std::string(py::repr(py::float_(number))));
        }
        wholes.push_back(std::llround(number));
    }
    return wholes;
}

std::int64_t whole_number(const std::string& name, const py::object& value)
{
    const std::vector<std::int64_t> wholes = whole_numbers(name, value);
    if (wholes.size() != 1) {
        throw py::value_error(name + " must be one number");
    }
    return wholes[0];
}

//! An enumeration's member, or its number.
template <class Enum>
Enum member(const std::string& name, const py::object& value, Enum first, Enum last)
{
    if (py::isinstance<Enum>(value)) {
        return value.cast<Enum>();
    }
    if (py::isinstance<py::int_>(value) && value >= py::int_(static_cast<int>(first)) &&
        value <= py::int_(static_cast<int>(last))) {
        return static_cast<Enum>(value.cast<int>());
    }
    throw py::value_error(name + " must be a constant such as " +
                          std::string(py::str(py::cast(last).attr("name"))) + ", not " +
                          std::string(py::repr(value)).substr(0, 80));
}

window_type window_of(const py::object& value)
{
    return member("window", value, gr::fft::window::WIN_NONE, gr::fft::window::WIN_TUKEY);
}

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

template <class Block, class... Bases>
auto bind_tunable(py::module& m, const char* name, const char* doc)
{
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

template <class Block>
void bind_bank(py::module& m, const char* name)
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

template <class Block>
void bind_sliding_dft(py::module& m, const char* name)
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

template <class Block>
void bind_predecimator(py::module& m, const char* name)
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

void bind_spectrum(py::module& m)
{
    py::enum_<output_type>(m, "output_type")
        .value("POWER", output_type::POWER)
        .value("MAGNITUDE", output_type::MAGNITUDE)
        .value("DB", output_type::DB)
        .export_values();
    py::enum_<predecimator_mode>(m, "predecimator_mode")
        .value("MOVING_AVERAGE", predecimator_mode::MOVING_AVERAGE)
        .value("ALTERNATING_SUM", predecimator_mode::ALTERNATING_SUM)
        .export_values();

    bind_bank<bank_ff>(m, "bank_ff");
    bind_bank<bank_fc>(m, "bank_fc");
    bind_bank<bank_cf>(m, "bank_cf");
    bind_bank<bank_cc>(m, "bank_cc");
    bind_sliding_dft<sliding_dft_fc>(m, "sliding_dft_fc");
    bind_sliding_dft<sliding_dft_cc>(m, "sliding_dft_cc");
    bind_predecimator<predecimator_ff>(m, "predecimator_ff");
    bind_predecimator<predecimator_cc>(m, "predecimator_cc");
    bind_arrays(m);

    m.def("simd_target", &kernel::simd_target,
          "The name of the Highway target that the kernels use on this machine, such as 'AVX2'.");
    m.def("_simd_targets", &kernel::detail::simd_targets);
    m.def("_force_simd_target", &kernel::detail::force_simd_target);
    m.attr("_MAX_LENGTH") = max_length;
    m.attr("_MAX_BINS") = max_bins;
}
