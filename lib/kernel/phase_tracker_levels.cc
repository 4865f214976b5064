// SPDX-License-Identifier: GPL-3.0-or-later
// The part of phase_tracker that measures the noise and the carrier's level.
#include "phase_tracker.h"

#include "phase_tracker_shared.h"

#include <algorithm>
#include <cmath>

namespace gr::goertzel::kernel {

using namespace tracking;

namespace {

constexpr double widest_offset = 2 * M_PI * 12 / phase_tracker::second;
constexpr std::size_t noise_window = 16 * phase_tracker::second;
constexpr double noise_floor = 1e-5; // of the peak power: keeps the scale finite without noise
// Above this SNR the keying leaks into the residuals, and its pauses may be much quieter.
constexpr double strong_snr = 1000;
constexpr double quiet_share = 0.6;
constexpr std::size_t longest_level_s = 64;
constexpr double level_tolerance = 0.1;
constexpr double keep_sigmas = 2;
constexpr double regain_sigmas = 4.5;

// From the lowest twentieth of the mean squares of four residuals: the pauses are short.
double quietest_noise(const std::vector<double>& residuals)
{
    constexpr double lowest_twentieth = 0.144; // of their mean, in Gaussian noise
    std::vector<double> powers(residuals.size() / 4);
    for (std::size_t i = 0; i < 4 * powers.size(); ++i) {
        powers[i / 4] += residuals[i] * residuals[i] / 4;
    }
    const auto quantile = powers.begin() + powers.size() / 20;
    std::nth_element(powers.begin(), quantile, powers.end());
    return *quantile / lowest_twentieth * median_of_normal * median_of_normal / M_LN2;
}

} // namespace

void phase_tracker::measure_noise()
{
    const std::size_t count = d_records.size();
    if (d_measured_noise == 0 || count % (2 * second) == 0 || count < 4 * second) {
        // The median ignores the keying's edges. Digital silence is no measure of the noise.
        std::vector<double> residuals;
        for (std::size_t i = count - std::min(count, noise_window); i < count; ++i) {
            if (d_records[i].value != 0.0) {
                residuals.push_back(d_records[i].residual);
            }
        }
        if (!residuals.empty()) {
            d_measured_noise = std::pow(median(residuals), 2) / M_LN2;
        }
        if (d_level * d_level > strong_snr * d_measured_noise && residuals.size() >= 2 * second) {
            // Believed by degrees, as the stream's gain follows the noise and must not leap.
            const double share = quietest_noise(residuals) / d_measured_noise;
            if (share < quiet_share) {
                d_measured_noise *= std::pow(share, std::min(2 * (1 - share / quiet_share), 1.0));
            }
        }
    }
    double peak = 0;
    for (std::size_t i = count - std::min(count, second); i < count; ++i) {
        peak = std::max(peak, std::norm(d_records[i].value));
    }
    d_noise = std::max({d_measured_noise, noise_floor * peak, peak > 0 ? 0 : d_noise});
}

double phase_tracker::to_level(double in_phase) const
{
    return d_reverses ? std::sqrt(std::max(in_phase, 0.0)) / level_to_costas_rms : in_phase;
}

double phase_tracker::level_over(std::size_t count) const
{
    count = std::min(count, d_records.size());
    return count > 0 ? to_level(newest_mean(count)) : 0;
}

double phase_tracker::sum_before(std::size_t index) const
{
    return index > 0 ? d_records[index - 1].sum : 0;
}

double phase_tracker::newest_mean(std::size_t count) const
{
    return (sum_before(d_records.size()) - sum_before(d_records.size() - count)) / count;
}

// The mean over as many whole seconds as agree with all the shorter means.
void phase_tracker::measure_level()
{
    const std::size_t held = std::min(d_followed, d_records.size());
    if (held == 0) {
        return;
    }
    // A Costas loop's products are powers, and vary with the data from second to second.
    const double tolerance = d_reverses ? 6 * level_tolerance : level_tolerance;
    const double variance =
        d_noise / 2 * (d_reverses ? 4 * d_level * d_level + symbol_gain * d_noise : 1);
    double lowest = -HUGE_VAL;
    double highest = HUGE_VAL;
    double mean = 0;
    double sigma = 0;
    const std::size_t longest = std::min(held, longest_level_s * second);
    for (std::size_t count = std::min(held, second); count <= longest; count += second) {
        const double recent = newest_mean(count);
        const double error = std::sqrt(variance / count);
        const double room = 3 * error + tolerance * std::abs(recent);
        lowest = std::max(lowest, recent - room);
        highest = std::min(highest, recent + room);
        if (lowest > highest) {
            break;
        }
        mean = recent;
        sigma = error;
    }
    const bool in_range = std::abs(frequency()) < widest_offset;
    const bool heard = mean > (d_level > 0 ? keep_sigmas : regain_sigmas) * sigma;
    d_level = in_range && heard ? to_level(mean) : 0;
    if (d_level > 0) {
        d_amplitude = d_level;
    }
    if (!in_range) {
        d_followed = 0;
    }
}

} // namespace gr::goertzel::kernel
