// SPDX-License-Identifier: GPL-3.0-or-later
#include "comb_canceller.h"

#include "checks.h"

#include <algorithm>
#include <cmath>

namespace gr::goertzel::kernel {

namespace {

using complex = std::complex<double>;

constexpr double two_pi = 2 * M_PI;
constexpr double reach_hz = 900;
constexpr double chunk_s = 0.02;
constexpr double memory_chunks = 150;
constexpr double frozen_hz = 5;   // nearer the carrier, a line would learn the carrier
constexpr double ignored_hz = 15; // and here the keying would shake the loops
constexpr double offset_gain = 0.8;
constexpr double spacing_gain = 0.1;
constexpr double wander_rad2 = 0.01; // of the offset's phase in a chunk; more noise slows the loops

// Without the checks for infinity that std::complex makes.
complex times(complex a, complex b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

} // namespace

void comb_canceller::loop::correct(double error, double gain, std::size_t count)
{
    const double step_change = gain * gain / (2 - gain) * error / count;
    phase = std::remainder(phase + gain * error + (step + step_change / 2) * count, two_pi);
    step += step_change;
}

comb_canceller::comb_canceller(double samp_rate, double offset_hz, double spacing_hz)
    : d_samp_rate(samp_rate)
{
    require_within("spacing_hz", spacing_hz, 1, samp_rate);
    d_reach = static_cast<int>(std::min(reach_hz, 0.45 * samp_rate) / spacing_hz);
    d_offset.step = two_pi * offset_hz / samp_rate;
    d_spacing.step = two_pi * spacing_hz / samp_rate;
    d_amplitudes.resize(2 * d_reach + 1);
    d_chunks_learnt.resize(d_amplitudes.size());
}

double comb_canceller::spacing_hz() const { return d_spacing.step * d_samp_rate / two_pi; }

double comb_canceller::amplitude() const
{
    double power = 0;
    for (const complex& line : d_amplitudes) {
        power += std::norm(line);
    }
    return std::sqrt(power / d_amplitudes.size());
}

double comb_canceller::process(complex* samples, std::size_t count)
{
    const auto power = [&] {
        double sum = 0;
        std::for_each(samples, samples + count, [&](complex sample) { sum += std::norm(sample); });
        return sum;
    };
    const double before = power();
    if (!(before > 0)) {
        return 1;
    }
    const std::size_t chunks =
        std::clamp<std::size_t>(std::lround(count / (chunk_s * d_samp_rate)), 1, count);
    for (std::size_t i = 0; i < chunks; ++i) {
        const std::size_t first = i * count / chunks;
        cancel_chunk(samples + first, (i + 1) * count / chunks - first);
        recentre();
    }
    return power() / before;
}

void comb_canceller::cancel_chunk(complex* samples, std::size_t count)
{
    const std::size_t lines = d_amplitudes.size();
    d_phasors.resize(lines * count);
    d_comb.assign(count, 0);
    for (std::size_t i = 0; i < count; ++i) {
        const double spacing_rad = d_spacing.phase + d_spacing.step * i;
        const complex next_line = std::polar(1.0, spacing_rad);
        complex phasor =
            std::polar(1.0, d_offset.phase + d_offset.step * i - d_reach * spacing_rad);
        for (std::size_t line = 0; line < lines; ++line, phasor = times(phasor, next_line)) {
            d_phasors[line * count + i] = phasor;
            d_comb[i] += times(d_amplitudes[line], phasor);
        }
    }
    double noise = 0;
    for (std::size_t i = 0; i < count; ++i) {
        if (samples[i] == 0.0) { // blanked
            d_comb[i] = 0;
        }
        samples[i] -= d_comb[i];
        noise += std::norm(samples[i]) / (2.0 * count * count);
    }

    // Each line's error gives its phase error; a straight line through those steers the loops.
    double offset_error = 0;
    double offset_weight = 0;
    double spacing_error = 0;
    double spacing_weight = 0;
    for (std::size_t line = 0; line < lines; ++line) {
        const double number = static_cast<double>(line) - d_reach;
        const double distance_hz =
            std::abs(d_offset.step + number * d_spacing.step) * d_samp_rate / two_pi;
        complex error = 0;
        for (std::size_t i = 0; i < count; ++i) {
            error += times(samples[i], std::conj(d_phasors[line * count + i]));
        }
        error /= count;
        if (distance_hz > ignored_hz) {
            const double pull = times(error, std::conj(d_amplitudes[line])).imag();
            const double power = std::norm(d_amplitudes[line]);
            offset_error += pull;
            offset_weight += power;
            spacing_error += number * pull;
            spacing_weight += number * number * power;
        }
        if (distance_hz > frozen_hz) {
            d_chunks_learnt[line] = std::min(d_chunks_learnt[line] + 1, memory_chunks);
            d_amplitudes[line] += error / d_chunks_learnt[line];
        }
    }
    double trust = 0;
    if (spacing_weight > 0) {
        trust = std::sqrt(wander_rad2 / (wander_rad2 + noise / offset_weight));
        offset_error = std::clamp(offset_error / offset_weight, -1.0, 1.0);
        spacing_error = std::clamp(spacing_error / spacing_weight, -0.1, 0.1);
    }
    const complex correction = std::polar(1.0, trust * offset_gain * offset_error) - 1.0;
    for (std::size_t i = 0; i < count; ++i) {
        samples[i] -= times(d_comb[i], correction);
    }
    d_offset.correct(offset_error, trust * offset_gain, count);
    d_spacing.correct(spacing_error, trust * spacing_gain, count);
}

void comb_canceller::recentre()
{
    if (std::abs(d_offset.step) <= d_spacing.step) {
        return;
    }
    const int shift = d_offset.step > 0 ? 1 : -1;
    d_offset.step -= shift * d_spacing.step;
    d_offset.phase -= shift * d_spacing.phase;
    const auto move = [shift](auto& values) {
        std::rotate(values.begin(), shift > 0 ? values.end() - 1 : values.begin() + 1,
                    values.end());
        (shift > 0 ? values.front() : values.back()) = 0;
    };
    move(d_amplitudes);
    move(d_chunks_learnt);
}

} // namespace gr::goertzel::kernel
