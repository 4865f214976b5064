// SPDX-License-Identifier: GPL-3.0-or-later
#include "tone_notch.h"

#include "checks.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::goertzel::kernel {

namespace {

constexpr std::size_t group = 32;     // bins that share one estimate of the noise
constexpr double tone_ratio = 5;      // times that estimate
constexpr double one_frame_ratio = 3; // times more, for a line that has only just come
constexpr int memory_frames = 16;
constexpr int floor_interval = 4;   // frames
constexpr double carrier_hz = 10;   // the carrier lies within this
constexpr double sidebands_hz2 = 4; // over the distance squared, it bounds any keying's spectrum

} // namespace

tone_notch::tone_notch(std::size_t size, double bin_hz)
    : d_power(size), d_mean_power(size), d_floors(size / group), d_sidebands(size)
{
    if (size % group != 0 || size < 4 * group) {
        refuse("size", "a multiple of 32, and at least 128", size);
    }
    require_within("bin_hz", bin_hz, carrier_hz / group, carrier_hz);
    d_carrier_bins = static_cast<std::size_t>((carrier_hz + 1) / bin_hz);
    for (std::size_t i = 0; i < size; ++i) {
        const double distance_hz = std::max(std::min(i, size - i) * bin_hz - carrier_hz, 0.1);
        d_sidebands[i] = sidebands_hz2 / (distance_hz * distance_hz);
    }
}

double tone_notch::noise() const { return std::min(d_floors[1], d_floors[d_floors.size() - 2]); }

void tone_notch::process(std::complex<double>* spectrum)
{
    const std::size_t size = d_power.size();
    const double weight = 1.0 / std::min(++d_frames, memory_frames);
    double total = 0;
    double usual_total = 0;
    for (std::size_t i = 0; i < size; ++i) {
        d_power[i] = std::norm(spectrum[i]);
        total += d_power[i];
        usual_total += d_mean_power[i];
        d_mean_power[i] += weight * (d_power[i] - d_mean_power[i]);
    }
    if (d_frames % floor_interval == 0 || d_frames < floor_interval || total > 2 * usual_total) {
        for (std::size_t i = 0; i < d_floors.size(); ++i) {
            std::array<double, group> powers{};
            std::copy_n(&d_mean_power[i * group], group, powers.begin());
            std::nth_element(powers.begin(), powers.begin() + group / 2, powers.end());
            d_floors[i] = powers[group / 2];
        }
        d_frames = std::min(d_frames, memory_frames + d_frames % floor_interval);
    }
    const auto strength = [this](std::size_t i) {
        return std::max(d_mean_power[i], d_power[i] / one_frame_ratio);
    };
    double carrier = strength(0);
    for (std::size_t i = 1; i <= d_carrier_bins; ++i) {
        carrier = std::max({carrier, strength(i), strength(size - i)});
    }
    for (std::size_t i = 0; i < size; ++i) {
        const double allowed = std::max(tone_ratio * d_floors[i / group], carrier * d_sidebands[i]);
        if (strength(i) > allowed) {
            spectrum[i] *= allowed / strength(i) / tone_ratio;
        }
    }
}

} // namespace gr::goertzel::kernel
