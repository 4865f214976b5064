// SPDX-License-Identifier: GPL-3.0-or-later
#include "wander_canceller.h"

#include <algorithm>
#include <cmath>

namespace gr::goertzel::kernel {

namespace {

constexpr double most_ripple = 0.08; // envelope variance over power: 7 dB above all else
constexpr double widest_offset_hz = 1000;
constexpr std::size_t blocks_a_second = 4;
constexpr double fast_hz_per_s = 8;
constexpr std::size_t most_moves = 16; // a retune makes four large ones, and must not count
constexpr int hold_blocks = 30 * blocks_a_second; // the line slows down where it turns
constexpr double amplitude_gain = 0.1; // slow, or it would follow the beat with the carrier
constexpr double amplitude_step = 0.1; // but a larger change is the line's own

} // namespace

wander_canceller::wander_canceller(double samp_rate) : d_samp_rate(samp_rate) {}

void wander_canceller::process(std::complex<double>* samples, std::size_t count)
{
    d_magnitudes.resize(count);
    double sum = 0;
    double power = 0;
    std::size_t unblanked = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const double value = std::norm(samples[i]);
        d_magnitudes[i] = std::sqrt(value);
        sum += d_magnitudes[i];
        power += value;
        unblanked += value > 0;
    }
    d_hold = std::max(d_hold - 1, 0);
    d_active = false;
    if (!(sum * sum > (1 - most_ripple) * power * unblanked)) {
        return;
    }
    const double mean = sum / unblanked;
    const bool stepped = std::abs(mean - d_amplitude) > amplitude_step * mean;
    d_amplitude += (stepped ? 1 : amplitude_gain) * (mean - d_amplitude);
    if (stepped && std::abs(std::log(mean / d_held_amplitude)) > M_LN2) {
        d_hold = 0; // the line has gone, and this may be the carrier
        d_moves_hz.clear();
        d_frequencies_hz.clear();
        d_held_amplitude = mean;
    }
    if (moves_fast(samples, count)) {
        d_hold = hold_blocks;
        d_held_amplitude = d_amplitude;
    }
    d_active = d_hold > 0;
    for (std::size_t i = 0; d_active && i < count; ++i) {
        if (d_magnitudes[i] > 0) {
            samples[i] *= 2 * (1 - d_amplitude / d_magnitudes[i]);
        }
    }
}

bool wander_canceller::moves_fast(const std::complex<double>* samples, std::size_t count)
{
    const auto lag = static_cast<std::size_t>(std::max(1.0, d_samp_rate / (2 * widest_offset_hz)));
    std::complex<double> turn = 0;
    for (std::size_t i = lag; i < count; ++i) {
        turn += samples[i] * std::conj(samples[i - lag]);
    }
    d_frequencies_hz.push_back(std::arg(turn) / (2 * M_PI) * d_samp_rate / lag);
    if (d_frequencies_hz.size() > blocks_a_second) {
        d_moves_hz.push_back(std::abs(d_frequencies_hz.back() - d_frequencies_hz.front()));
        d_frequencies_hz.pop_front();
    }
    if (d_moves_hz.size() > most_moves) {
        d_moves_hz.pop_front();
    }
    const std::size_t fast = std::count_if(d_moves_hz.begin(), d_moves_hz.end(),
                                           [](double move) { return move > fast_hz_per_s; });
    return fast > std::max(blocks_a_second, d_moves_hz.size() / 2);
}

} // namespace gr::goertzel::kernel
