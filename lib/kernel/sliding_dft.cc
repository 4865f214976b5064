// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/sliding_dft.h>

#include "tone.h"

#include <algorithm>
#include <array>
#include <limits>

namespace gr::goertzel::kernel {

namespace detail {

//! S(n) = sum of x(n - m) e^(j nu m) over m < N, for one frequency nu.
struct resonator
{
    cdouble turn;        // e^(j nu)
    cdouble window_turn; // e^(j nu N)
    cdouble sum = 0;
    cdouble fresh = 0; // the same over the samples since the last refresh, never subtracted from

    template <class Sample>
    void slide(Sample entering, Sample leaving)
    {
        if constexpr (std::is_same_v<Sample, double>) {
            sum = times(sum, turn) + (entering - window_turn * leaving);
        } else {
            sum = times(sum, turn) + (entering - times(window_turn, leaving));
        }
        fresh = times(fresh, turn) + entering;
    }

    //! Every N samples `fresh` covers the window, and replaces the sum and its rounding errors.
    void refresh()
    {
        sum = fresh;
        fresh = 0;
    }
};

struct sliding_bin
{
    turns step;
    std::array<resonator, 3> resonators; // the bin, and the two neighbours that make the window
    tone_fit amplitude;                  // phased to the window's newest sample
    cdouble to_start;                    // from there to the stream's start
};

} // namespace detail

namespace {

using namespace detail;

constexpr std::int64_t run_samples = 256; // the oscillator is set exactly this often

template <class In>
using precise = std::conditional_t<std::is_same_v<In, float>, double, cdouble>;

bool is_finite(float sample) { return std::isfinite(sample); }
bool is_finite(cfloat sample) { return is_finite(sample.real()) && is_finite(sample.imag()); }

double side_weight(fft::window::win_type window)
{
    switch (window) {
    case fft::window::WIN_NONE:
    case fft::window::WIN_RECTANGULAR:
        return 0;
    case fft::window::WIN_HANN:
        return -0.25;
    case fft::window::WIN_HAMMING:
        return -0.23;
    default:
        throw std::invalid_argument("window must be rectangular, Hann or Hamming");
    }
}

template <bool Tapered, class In>
void slide(sliding_bin& state,
           double side,
           const In* entering,
           const In* leaving,
           std::size_t count,
           cfloat* out,
           std::size_t stride)
{
    sliding_bin bin = state; // a copy can stay in registers
    const cdouble back = std::conj(bin.resonators[0].turn);
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t r = 0; r < (Tapered ? 3 : 1); ++r) {
            bin.resonators[r].slide<precise<In>>(entering[i], leaving[i]);
        }
        cdouble sum = bin.resonators[0].sum;
        if constexpr (Tapered) {
            sum = (1 + 2 * side) * sum + side * (bin.resonators[1].sum + bin.resonators[2].sum);
        }
        out[i * stride] = cfloat(times(bin.amplitude(sum), bin.to_start));
        bin.to_start = times(bin.to_start, back);
    }
    state = bin;
}

} // namespace

template <class In>
sliding_dft<In>::sliding_dft(double samp_rate,
                             const std::vector<double>& freqs,
                             std::int64_t length,
                             bool compensate,
                             fft::window::win_type window)
    : d_samp_rate(samp_rate), d_freqs(checked_freqs(samp_rate, freqs)), d_compensate(compensate),
      d_side_weight(side_weight(window)),
      d_history(require_within("length", length, d_side_weight == 0 ? 1 : 4, max_length))
{
    retune(samp_rate, freqs);
}

template <class In>
sliding_dft<In>::~sliding_dft() = default;

template <class In>
void sliding_dft<In>::retune(double samp_rate, const std::vector<double>& freqs)
{
    const std::int64_t length = d_history.size();
    const bool tapered = d_side_weight != 0;
    const bool real_input = std::is_same_v<In, float>;
    // GNU Radio's windows are symmetric: their cosine has the period N - 1.
    const turns spacing = tapered ? turns_per_sample(1, length - 1) : 0;
    const auto window_transform = [&](turns step) {
        return (1 + 2 * d_side_weight) * phasor_sum(step, length) +
               d_side_weight *
                   (phasor_sum(step + spacing, length) + phasor_sum(step - spacing, length));
    };
    const double weight = window_transform(0).real();

    std::vector<sliding_bin> tuned;
    for (const double freq : checked_freqs(samp_rate, freqs, bins())) {
        sliding_bin bin{};
        bin.step = turns_per_sample(freq, samp_rate);
        bin.amplitude = d_compensate && real_input
                            ? compensated_fit(weight, window_transform(2 * bin.step))
                            : plain_fit(weight, bin.step, real_input);
        bin.to_start = phasor(-bin.step * d_position);
        const turns steps[] = {bin.step, bin.step + spacing, bin.step - spacing};
        for (std::size_t r = 0; r < (tapered ? 3 : 1); ++r) {
            resonator& sums = bin.resonators[r];
            sums = {phasor(steps[r]), phasor(steps[r] * length)};
            for (std::int64_t n = std::max<std::int64_t>(0, d_position - length); n < d_position;
                 ++n) {
                sums.slide<precise<In>>(d_history[n % length], 0);
                if ((n + 1) % length == 0) {
                    sums.fresh = 0;
                }
            }
        }
        tuned.push_back(bin);
    }
    d_bins = std::move(tuned);
    d_samp_rate = samp_rate;
    d_freqs = freqs;
}

template <class In>
void sliding_dft<In>::process(const In* samples, std::size_t count, cfloat* vectors)
{
    constexpr float nan = std::numeric_limits<float>::quiet_NaN();
    const std::int64_t length = d_history.size();
    const auto slide_bin = d_side_weight == 0 ? slide<false, In> : slide<true, In>;
    std::array<In, run_samples> entering;

    while (count > 0) {
        const std::int64_t slot = d_position % length;
        const std::size_t run = std::min({static_cast<std::int64_t>(count), length - slot,
                                          run_samples - d_position % run_samples});
        // A sample that is not finite stays out of the sums, and marks its own windows below.
        std::transform(samples, samples + run, entering.begin(),
                       [](In sample) { return is_finite(sample) ? sample : In{}; });

        for (std::size_t i = 0; i < d_bins.size(); ++i) {
            sliding_bin& bin = d_bins[i];
            if (d_position % run_samples == 0) {
                bin.to_start = phasor(-bin.step * d_position);
            }
            slide_bin(bin, d_side_weight, entering.data(), &d_history[slot], run, vectors + i,
                      bins());
            if (slot + run == d_history.size()) {
                for (resonator& sums : bin.resonators) {
                    sums.refresh();
                }
            }
        }
        std::copy_n(entering.begin(), run, &d_history[slot]);

        for (std::size_t i = 0; i < run; ++i, ++d_position, vectors += bins()) {
            if (!is_finite(samples[i])) {
                d_spoilt_until = d_position + length;
            }
            if (d_position < d_spoilt_until) {
                std::fill_n(vectors, bins(), cfloat(nan, nan));
            }
        }
        samples += run;
        count -= run;
    }
}

template class sliding_dft<float>;
template class sliding_dft<cfloat>;

} // namespace gr::goertzel::kernel
