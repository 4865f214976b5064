// SPDX-License-Identifier: GPL-3.0-or-later
#include "keyed_carrier.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::goertzel::kernel {

namespace {
constexpr double two_pi = 2 * M_PI;
constexpr std::uint64_t restart_interval = 4096; // before the recurrence's errors show
} // namespace

keyed_carrier::keyed_carrier(double phase_rad, double drift)
    : d_drift(drift), d_restart_cycles(phase_rad / two_pi), d_chirp(std::polar(1.0, two_pi * drift))
{
}

void keyed_carrier::key(double end, std::complex<double> envelope)
{
    d_steps.push_back({end, envelope});
}

std::complex<double> keyed_carrier::mean_envelope()
{
    const double to = static_cast<double>(d_index) + 0.5;
    double from = to - 1;
    std::complex<double> sum = 0;
    for (; !d_steps.empty(); d_steps.pop_front()) {
        const step& current = d_steps.front();
        if (current.end >= to) {
            return sum + (to - from) * current.envelope;
        }
        sum += std::max(0.0, current.end - from) * current.envelope;
        from = std::max(from, current.end);
    }
    throw std::logic_error("the carrier was not keyed far enough");
}

void keyed_carrier::restart_oscillator(double cycles_per_sample)
{
    const auto now = static_cast<double>(d_index);
    const auto then = static_cast<double>(d_restart_index);
    const double mean_frequency = d_frequency + d_drift * (now + then) / 2;
    d_restart_cycles = std::fmod(d_restart_cycles + mean_frequency * (now - then), 1.0);
    d_restart_index = d_index;
    d_frequency = cycles_per_sample;
    d_phasor = std::polar(1.0, two_pi * d_restart_cycles);
    d_turn = std::polar(1.0, two_pi * (d_frequency + d_drift * (now + 0.5)));
}

void keyed_carrier::generate(std::complex<float>* samples,
                             std::size_t count,
                             double cycles_per_sample)
{
    for (std::size_t i = 0; i < count; ++i, ++d_index) {
        if (d_index % restart_interval == 0 || cycles_per_sample != d_frequency) {
            restart_oscillator(cycles_per_sample);
        }
        samples[i] = mean_envelope() * d_phasor;
        d_phasor *= d_turn;
        d_turn *= d_chirp;
    }
}

} // namespace gr::goertzel::kernel
