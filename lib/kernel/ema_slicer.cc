// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/ema_slicer.h>

#include "checks.h"

#include <algorithm>

namespace gr::goertzel::kernel {

namespace {
constexpr double fast_share = 0.1; // of the time constant
constexpr double fade_ratio = 1.5; // keying alone keeps the two averages closer than this
constexpr double far_ratio = 8;
} // namespace

ema_slicer::ema_slicer(double samp_rate,
                       double time_constant_s,
                       double low_level,
                       double mean_level,
                       double hysteresis)
    : d_samp_rate(require_positive("samp_rate", samp_rate))
{
    set_time_constant_s(time_constant_s);
    set_low_level(low_level);
    set_mean_level(mean_level);
    set_hysteresis(hysteresis);
}

void ema_slicer::set_time_constant_s(double time_constant_s)
{
    // alpha = 2/(N + 1) for N samples in two time constants: 2/1001 for 5 s at 100 Hz.
    const double samples = require_positive("time_constant_s", time_constant_s) * d_samp_rate;
    d_span = std::max(1.0, samples + 0.5);
}

void ema_slicer::set_low_level(double low_level)
{
    d_low_level = require_within("low_level", low_level, 0, 1);
}

void ema_slicer::set_mean_level(double mean_level)
{
    d_mean_level = require_within("mean_level", mean_level, 0.01, 1);
}

void ema_slicer::set_hysteresis(double hysteresis)
{
    d_hysteresis = require_within("hysteresis", hysteresis, 0, 1);
}

void ema_slicer::follow(double magnitude)
{
    const double fast_span = std::max(1.0, fast_share * d_span);

    // A spike counts for little, but a level that stays far away starts the averages afresh.
    const double ceiling = far_ratio * d_fast_average;
    const bool far = magnitude > ceiling || magnitude * far_ratio < d_fast_average;
    d_far_run = far ? d_far_run + 1 : 0;
    if (d_far_run > fast_span / 2 || d_fast_average == 0) {
        d_averaged = d_far_run = 0;
    } else {
        magnitude = std::min(magnitude, ceiling);
    }

    // Until the span is full this is a plain mean, which has no slow start.
    d_averaged = std::min(d_averaged + 1, d_span);
    d_average += (magnitude - d_average) / d_averaged;
    d_fast_average += (magnitude - d_fast_average) / std::min(d_averaged, fast_span);

    if (d_average > fade_ratio * d_fast_average || d_fast_average > fade_ratio * d_average) {
        d_average = d_fast_average;
        d_averaged = std::min(d_averaged, fast_span);
    }
}

void ema_slicer::process(const float* magnitudes,
                         std::size_t count,
                         std::uint8_t* bits,
                         float* thresholds)
{
    const double share = (1 + d_low_level) / 2 / d_mean_level;
    for (std::size_t i = 0; i < count; ++i) {
        const double magnitude = std::abs(magnitudes[i]);
        if (std::isfinite(magnitude)) {
            follow(magnitude);
            const double lean = d_high ? 1 - d_hysteresis / 2 : 1 + d_hysteresis / 2;
            d_high = magnitude > lean * share * d_average;
        }
        bits[i] = d_high ? 1 : 0;
        if (thresholds != nullptr) {
            thresholds[i] = static_cast<float>(share * d_average);
        }
    }
}

} // namespace gr::goertzel::kernel
