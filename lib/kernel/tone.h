// SPDX-License-Identifier: GPL-3.0-or-later
// A bin's oscillator, and the least-squares fit that removes a real tone's mirror image.
#pragma once

#include "checks.h"
#include "simd/kernels.h"

#include <gnuradio/goertzel/bank_options.h>

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::goertzel::kernel::detail {

using cdouble = std::complex<double>;

template <class T>
constexpr std::size_t floats_in = sizeof(T) / sizeof(float);

//! An angle in 2^-64 of a turn. Products wrap exactly, so a phase never drifts.
using turns = std::uint64_t;
constexpr turns half_turn = turns{1} << 63;

inline turns turns_per_sample(double freq, double samp_rate)
{
    const auto cycles = static_cast<long double>(std::remainder(freq, samp_rate)) / samp_rate;
    const auto size = static_cast<turns>(std::abs(cycles) * 0x1p64L);
    return cycles < 0 ? -size : size;
}

//! From -pi to pi.
inline double radians(turns angle) { return static_cast<std::int64_t>(angle) * (pi * 0x1p-63); }

inline cdouble phasor(turns angle) { return std::polar(1.0, radians(angle)); }

//! The product, without the slow recovery of infinities in operator*.
inline cdouble times(cdouble a, cdouble b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

//! Gives e^(j (phase + step n)) for n = 0, 1 and so on, far faster than `phasor`.
class oscillator
{
public:
    explicit oscillator(turns step, turns phase = 0)
        : d_turn(phasor(step)), d_step(step), d_phase(phase)
    {
    }

    cdouble next()
    {
        constexpr turns exact_every = 1024;
        d_value = d_count % exact_every == 0 ? phasor(d_phase + d_step * d_count)
                                             : times(d_value, d_turn);
        ++d_count;
        return d_value;
    }

private:
    cdouble d_turn;
    cdouble d_value;
    turns d_step;
    turns d_phase;
    turns d_count = 0;
};

//! The sum of e^(j step n) over n < count.
inline cdouble phasor_sum(turns step, std::int64_t count)
{
    if (step == 0) {
        return static_cast<double>(count);
    }
    const double whole = radians(step * count) / 2;
    const double one = radians(step) / 2;
    return std::sin(whole) / std::sin(one) * std::polar(1.0, whole - one);
}

//! A tone's complex amplitude from its windowed DFT sum Y: direct * Y + mirror * conj(Y).
struct tone_fit
{
    cdouble direct;
    cdouble mirror;

    //! The same fit, for sums that must first be multiplied by `factor`.
    tone_fit after(cdouble factor) const
    {
        return {times(direct, factor), times(mirror, std::conj(factor))};
    }

    cdouble operator()(cdouble sum) const
    {
        return times(direct, sum) + times(mirror, std::conj(sum));
    }
};

/*!
 * Within about a thousandth of a bin of 0 Hz or Nyquist, one of cosine and sine all but vanishes in
 * the window, and fitting it would only amplify rounding. `weight` is W, the sum of the window, and
 * `leakage` is A, the sum of w e^(-2j omega n).
 */
inline bool is_at_edge(double weight, cdouble leakage)
{
    return std::abs(weight - std::abs(leakage)) < 1e-5 * weight;
}

inline tone_fit compensated_fit(double weight, cdouble leakage)
{
    const double size = std::abs(leakage);
    if (is_at_edge(weight, leakage)) {
        return {1 / (weight + size), leakage / size / (weight + size)};
    }
    const double scale = 2 / ((weight - size) * (weight + size));
    return {scale * weight, -scale * leakage};
}

inline tone_fit plain_fit(double weight, turns step, bool real_input)
{
    const bool has_mirror = real_input && 2 * step != 0;
    return {(has_mirror ? 2 : 1) / weight, 0};
}

// In double precision, so that no float amplitude overflows or vanishes.
inline double power_of(cdouble amplitude)
{
    return amplitude.real() * amplitude.real() + amplitude.imag() * amplitude.imag();
}

//! `bins` is the number that there must be, or 0 for any.
inline std::vector<double>
checked_freqs(double samp_rate, const std::vector<double>& freqs, std::size_t bins = 0)
{
    require_positive("samp_rate", samp_rate);
    require_within("the number of freqs", freqs.size(), 1, max_bins);
    if (bins != 0 && freqs.size() != bins) {
        refuse("the number of freqs", std::to_string(bins) + " as before", freqs.size());
    }
    for (const double freq : freqs) {
        require_finite("each of freqs", freq);
    }
    return freqs;
}

} // namespace gr::goertzel::kernel::detail
