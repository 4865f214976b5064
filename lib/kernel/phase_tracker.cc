// SPDX-License-Identifier: GPL-3.0-or-later
#include "phase_tracker.h"

#include "checks.h"
#include "phase_tracker_shared.h"

#include <algorithm>
#include <cmath>

namespace gr::goertzel::kernel {

using namespace tracking;

namespace {

constexpr double two_pi = 2 * M_PI;
constexpr double rate = phase_tracker::second;

// The loops' natural frequencies run from 0.03 to 8 rad/s. A wider one would follow phase keying.
constexpr double narrowest = 0.03 / rate;
constexpr double bandwidth_ratio = 1.75;
constexpr double drift_share = 0.4;    // of that bandwidth, with which the drift is followed
constexpr double switch_log_odds = 12; // no loop falls further behind the best
constexpr double astray_rad = 1;
constexpr double least_relative_noise = 0.03; // keying, not noise, limits a strong carrier
constexpr double smoother_reach = 6;          // over the best loop's phase gain
constexpr double longest_reach = 60 * rate;
constexpr double ample_reach = 3 * rate;
constexpr double ample_snr = 3000; // of all the samples in the smoother's reach
constexpr double clear_snr = 30;
// Phase keying alone leaves a coherence of 0.87, or 0.8 for some seconds.
constexpr double wandering_coherence = 0.76;
constexpr double steady_coherence = 0.84;
constexpr double coherence_gain = 1 / (4 * rate);

constexpr double jump_log_odds = 25;
constexpr double jump_ratio = 40; // times the usual score, which phase keying and wander raise
constexpr double least_jump_rad = 0.35;
constexpr double wide_loop_error_rad = 5; // times its phase gain: it predicts poorly across a drop
constexpr std::size_t shortest_jump = 5;  // samples after it; else the next block will show it
constexpr double least_jump_level = 0.6;
constexpr double least_jump_coherence = 0.8;
constexpr std::size_t fewest_jump_scores = 8;
constexpr std::size_t most_jump_scores = 40;

double magnitude(std::complex<double> value) { return std::sqrt(std::norm(value)); }

// Single precision is ample for one sample, and twice as fast.
std::complex<double> turn_back(std::complex<double> value, double phase)
{
    const auto angle = static_cast<float>(phase - two_pi * std::floor(phase / two_pi + 0.5));
    const double cosine = std::cos(angle);
    const double sine = std::sin(angle);
    return {value.real() * cosine + value.imag() * sine,
            value.imag() * cosine - value.real() * sine};
}

} // namespace

phase_tracker::phase_tracker(bool reverses, std::size_t memory)
    : d_reverses(reverses), d_memory(std::max(memory, second) / block * block)
{
    double bandwidth = narrowest;
    for (hypothesis& loop : d_loops) {
        loop.frequency_noise = std::pow(bandwidth, 4);
        loop.drift_noise = std::pow(drift_share * bandwidth, 6);
        bandwidth *= bandwidth_ratio;
    }
}

void phase_tracker::push(const complex* samples)
{
    if (d_records.size() >= 2 * d_memory) {
        d_records.erase(d_records.begin(), d_records.begin() + d_memory);
        d_dropped += d_memory;
        const double origin = d_records.front().sum - d_records.front().in_phase;
        for (record& sample : d_records) {
            sample.sum -= origin;
        }
    }
    for (std::size_t i = 0; i < block; ++i) {
        const complex previous = d_records.empty() ? 0 : d_records.back().value;
        const double sum = sum_before(d_records.size());
        d_records.emplace_back().value = samples[i];
        d_records.back().sum = sum;
        d_records.back().residual = magnitude(samples[i] - previous) * M_SQRT1_2;
    }
    if (d_followed > 0) {
        follow_block(d_records.size() - block);
    }
    measure_noise();
    measure_level();
}

void phase_tracker::restart(std::size_t blocks, double phase, double frequency, double amplitude)
{
    const std::size_t held = d_records.size() / block;
    require_within("blocks", blocks, 1, held);
    if (!(amplitude > 0 && d_noise > 0)) {
        refuse("amplitude", "positive, as must the noise be", amplitude);
    }
    const std::size_t first = d_records.size() - blocks * block;
    for (std::size_t i = first; i < d_records.size(); ++i) {
        d_records[i].breaks.reset();
    }
    d_records[first].breaks.set();
    for (hypothesis& loop : d_loops) {
        loop.state = {phase, frequency};
        loop.state.set_covariance_of_fit(blocks * block);
        loop.log_likelihood = loop.symbol = 0;
    }
    d_best = d_loops.size() / 2;
    d_level = d_amplitude = amplitude;
    d_jumps = 0;
    d_jump_scores.clear();
    d_followed = 0;
    for (std::size_t index = first; index < d_records.size(); index += block) {
        follow_block(index);
    }
    d_measured_noise = 0;
    measure_noise();
    measure_level();
}

void phase_tracker::follow_block(std::size_t first)
{
    double angle = 0;
    const std::size_t jump = find_jump(first, angle);
    for (std::size_t i = 0; i < block; ++i) {
        if (i == jump) {
            d_jumps += angle;
        }
        follow(d_records[first + i]);
        d_records[first + i].sum = sum_before(first + i) + d_records[first + i].in_phase;
        choose_loop(first + i);
    }
    d_followed += block;
}

void phase_tracker::follow(record& sample)
{
    // What is far above the carrier is interference, or the end of a fade, and must not kick.
    const double size = magnitude(sample.value);
    const double full = d_reverses ? 1.5 * d_amplitude : d_amplitude;
    const double limit = full / std::max(full, size - 3 * std::sqrt(d_noise));
    const double power = std::pow(d_amplitude * (d_reverses ? level_to_costas_rms : 1), 2);
    const double noise = d_noise + least_relative_noise * power;
    const bool is_clear = !d_reverses && power > clear_snr * d_noise && size > d_amplitude / 2;
    // A strong carrier needs no long average.
    const double most_reach = std::clamp(ample_snr * d_noise / power, ample_reach, longest_reach);

    for (std::size_t i = 0; i < loops; ++i) {
        hypothesis& loop = d_loops[i];
        const complex turned = turn_back(sample.value, loop.state.phase + d_jumps);
        const double reference = d_reverses ? loop.symbol : d_amplitude;
        // Well above the noise, a large error is measured as an angle, as its sine would fall
        // short.
        const bool is_angle = is_clear && std::abs(turned.imag()) > turned.real() / 2;
        const double across = is_angle ? size * std::arg(turned) : turned.imag();
        const double error = limit * across * reference / power;
        sample.phases[i] = loop.state.phase + error;
        if (i == d_best) {
            sample.in_phase = d_reverses ? turned.real() * reference / limit : turned.real();
            sample.best = i;
            sample.frequency = loop.state.frequency;
            sample.jumps = d_jumps;
            sample.reach = std::min(smoother_reach / loop.state.phase_gain(), most_reach);
            // Amplitude keying changes the real part only at its edges, and phase keying leaves
            // the magnitude alone; but that is linear only well above the noise.
            const bool phase_keyed = power > 4 * d_noise && std::abs(turned.imag()) > 0.4 * size;
            sample.residual = std::abs(phase_keyed ? size - magnitude(d_previous)
                                                   : turned.real() - d_previous.real());
            sample.residual *= std::sqrt(M_LN2) / median_of_normal;
            d_previous = turned;
            d_coherence += coherence_gain * ((is_clear ? turned.real() / size : 1) - d_coherence);
        }
        const double match = 2 * limit * turned.real() * reference;
        loop.log_likelihood += (d_reverses ? match - reference * reference : match) / noise;
        loop.symbol += symbol_gain * (limit * turned.real() - loop.symbol);
        loop.state.step(error, loop.frequency_noise, loop.drift_noise);
    }
    d_wandering = d_coherence < (d_wandering ? steady_coherence : wandering_coherence);
    if (d_wandering) {
        sample.best = loops - 1;
        sample.reach = smoother_reach / d_loops.back().state.phase_gain();
    }
}

void phase_tracker::choose_loop(std::size_t index)
{
    const double phase = d_loops[d_best].state.phase;
    for (std::size_t i = 0; i < loops; ++i) {
        if (d_loops[i].log_likelihood > d_loops[d_best].log_likelihood) {
            d_best = i;
        }
    }
    hypothesis& best = d_loops[d_best];
    if (d_reverses && std::cos(best.state.phase - phase) < 0) { // keep the data's sign
        best.state.phase += M_PI;
        best.symbol = -best.symbol;
        for (std::size_t i = 0; i <= index; ++i) {
            d_records[i].phases[d_best] += M_PI;
        }
    }
    const double lead = best.log_likelihood;
    for (std::size_t i = 0; i < loops; ++i) {
        hypothesis& loop = d_loops[i];
        loop.log_likelihood -= lead;
        if (loop.log_likelihood < -switch_log_odds) {
            loop.log_likelihood = -switch_log_odds;
            const double apart = (loop.state.phase - best.state.phase) * (d_reverses ? 2 : 1);
            if (std::abs(std::remainder(apart, two_pi)) > astray_rad) {
                copy_best_loop(i, index);
            }
        }
    }
}

// A loop that has gone astray starts again from the best one, and then narrows by itself.
void phase_tracker::copy_best_loop(std::size_t to, std::size_t index)
{
    d_loops[to].state = d_loops[d_best].state;
    d_loops[to].symbol = d_loops[d_best].symbol;
    // Further back than it looks itself, the best loop may have slipped.
    const auto reach = static_cast<std::size_t>(smoother_reach / d_loops[to].state.phase_gain());
    const std::size_t trusted = index - std::min(index, reach);
    const std::size_t first = std::min(trusted, index - std::min(index, hindsight + 2 * block));
    for (std::size_t i = first; i <= index; ++i) {
        d_records[i].phases[to] = d_records[i].phases[d_best];
        d_records[i].breaks[to] = i == first || i == trusted || d_records[i].breaks[d_best];
    }
}

// Where in the block the phase jumps, or `block` if it does not.
std::size_t phase_tracker::find_jump(std::size_t first, double& angle)
{
    const double order = d_reverses ? 2 : 1;
    std::size_t place = block;
    double score = 0;
    complex sum = 0;
    double sizes = 0;
    const phase_loop& best = d_loops[d_best].state;
    for (std::size_t i = block; i-- > 0;) {
        const complex turned = turn_back(d_records[first + i].value, best.phase_after(i) + d_jumps);
        const double size = magnitude(turned);
        if (size > 0) {
            const double limit = std::min(size, 1.5 * d_amplitude + 3 * std::sqrt(d_noise));
            sum += (d_reverses ? turned * turned / size : turned) * (limit / size);
            sizes += limit;
        }
        const double gain = (magnitude(sum) - sum.real()) / (order * order);
        // Gain control lifts the noise in a long drop, but that has no steady phase.
        const bool is_carrier = block - i >= shortest_jump &&
                                magnitude(sum) > least_jump_level * d_amplitude * (block - i) &&
                                magnitude(sum) > least_jump_coherence * sizes;
        if (gain > score && is_carrier) {
            score = gain;
            place = i;
            angle = std::arg(sum) / order;
        }
    }
    const double least_rad = order * least_jump_rad + wide_loop_error_rad * best.phase_gain();
    const bool jumped = d_level > 0 && d_jump_scores.size() >= fewest_jump_scores &&
                        std::abs(angle) > least_rad &&
                        2 * d_amplitude * score > jump_log_odds * d_noise &&
                        score > jump_ratio * median(d_jump_scores);
    if (place < block) {
        d_jump_scores.push_back(score);
    }
    if (d_jump_scores.size() > most_jump_scores) {
        d_jump_scores.pop_front();
    }
    return jumped ? place : block;
}

std::vector<phase_tracker::complex> phase_tracker::newest(std::size_t count) const
{
    std::vector<complex> values(std::min(count, d_records.size()));
    std::transform(d_records.end() - values.size(), d_records.end(), values.begin(),
                   [](const record& sample) { return sample.value; });
    return values;
}

} // namespace gr::goertzel::kernel
