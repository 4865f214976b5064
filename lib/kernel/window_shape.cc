// SPDX-License-Identifier: GPL-3.0-or-later
#include "window_shape.h"

#include <array>

namespace gr::goertzel::kernel::detail {

namespace {

using fft::window;

double shape_parameter(const bank_options& options, const window_shape& shape)
{
    const auto given = [&](double usual, double lowest, double highest) {
        return require_within("window_param", options.window_param.value_or(usual), lowest,
                              highest);
    };
    switch (options.window) {
    case window::WIN_KAISER:
        return given(6.76, 0, 100);
    case window::WIN_EXPONENTIAL:
        return given(26, 0, 1000);
    case window::WIN_GAUSSIAN:
        return given(shape.length / 6.0, 0.1, max_length) / shape.decimation;
    case window::WIN_TUKEY:
        return given(0.5, 0, 1);
    default:
        return window::INVALID_WIN_PARAM;
    }
}

//! The sum of w(n) e^(j step n), where w(n) is every `width`th weight.
cdouble weighted_phasor_sum(const float* weights, std::size_t width, std::int64_t count, turns step)
{
    constexpr std::int64_t run = 128;
    std::array<cdouble, run> phasors;
    oscillator within_run(step);
    for (std::int64_t n = 0; n < std::min(run, count); ++n) {
        phasors[n] = within_run.next();
    }
    oscillator runs(step * run);
    cdouble total = 0;
    for (std::int64_t first = 0; first < count; first += run) {
        cdouble sum = 0;
        for (std::int64_t n = 0; n < std::min(run, count - first); ++n) {
            sum += static_cast<double>(weights[(first + n) * width]) * phasors[n];
        }
        total += times(sum, runs.next());
    }
    return total;
}

} // namespace

// They are measured on GNU Radio's own window, so that the two cannot disagree.
std::vector<double> cosines_of(window::win_type type)
{
    if (!is_tapered(type)) {
        return {1};
    }
    if (type == window::WIN_KAISER || type == window::WIN_EXPONENTIAL ||
        type == window::WIN_GAUSSIAN || type == window::WIN_TUKEY) {
        return {};
    }
    constexpr int period = 64;
    constexpr std::size_t most_cosines = 5;
    constexpr double tolerance = 1e-6; // the window is computed in float
    constexpr double last_decimal = 1e-7;
    const std::vector<float> taps = window::build(type, period + 1);
    std::vector<double> rest(taps.begin(), taps.begin() + period);
    std::vector<double> cosines;
    for (std::size_t k = 0; k < most_cosines; ++k) {
        const auto wave = [&](int n) { return std::cos(2 * pi * k * n / period); };
        double size = 0;
        for (int n = 0; n < period; ++n) {
            size += taps[n] * wave(n) * (k == 0 ? 1 : 2) / period;
        }
        cosines.push_back(std::round(size / last_decimal) * last_decimal);
        double worst = 0;
        for (int n = 0; n < period; ++n) {
            rest[n] -= cosines[k] * wave(n);
            worst = std::max(worst, std::abs(rest[n]));
        }
        if (worst < tolerance) {
            return cosines;
        }
    }
    return {};
}

bool is_tapered(window::win_type type)
{
    require_within("window", static_cast<int>(type), window::WIN_NONE, window::WIN_TUKEY);
    return type != window::WIN_NONE && type != window::WIN_RECTANGULAR;
}

void window_shape::choose_predecimator(turns step)
{
    // The bin may move up to a quarter of the new rate, where the gain is still 0.9. The factor
    // divides the length, so that the window stays the same.
    constexpr std::int64_t shortest = 8;
    const double cycles = std::abs(radians(step)) / (2 * pi);
    const double from_edge = std::min(cycles, 0.5 - cycles);
    const auto suits = [&](std::int64_t factor) {
        return factor * from_edge <= 0.25 * (1 + 1e-9) && length / factor >= shortest;
    };
    for (std::int64_t divisor = 1; divisor * divisor <= length; ++divisor) {
        if (length % divisor != 0) {
            continue;
        }
        for (const std::int64_t factor : {divisor, length / divisor}) {
            if (factor > decimation && suits(factor)) {
                decimation = factor;
            }
        }
    }
    alternate = decimation > 1 && cycles > 0.25;
}

void window_shape::weigh(const bank_options& options)
{
    constexpr std::int64_t shortest = 4; // most windows are all zeros or undefined below this
    if (is_tapered(options.window) && count() < shortest) {
        refuse("length", "at least 4 for a window that is not rectangular", length);
    }
    if (cosines.empty()) {
        const std::vector<float> taps =
            window::build(options.window, count(), shape_parameter(options, *this));
        std::vector<float> values(floats() + max_lanes);
        for (std::size_t n = 0; n < taps.size(); ++n) {
            std::fill_n(&values[n * width], width, taps[n]);
        }
        weights = std::make_shared<const std::vector<float>>(std::move(values));
    }
    weight_sum = transform(0).real();
    if (!(weight_sum > 1e-3) || !std::isfinite(weight_sum)) {
        refuse("length", "one for which this window has a positive sum", length);
    }
}

void window_shape::tabulate(std::int64_t samples)
{
    if (cosines.size() < 2 || (weights && weights->size() >= samples * width + max_lanes)) {
        return;
    }
    std::vector<float> values(samples * width + max_lanes);
    oscillator first_cosine(cosine_step());
    for (std::int64_t n = 0; n < samples; ++n) {
        const cdouble turn = first_cosine.next();
        cdouble sum = 0;
        for (auto cosine = cosines.rbegin(); cosine != cosines.rend(); ++cosine) {
            sum = times(sum, turn) + *cosine;
        }
        std::fill_n(&values[n * width], width, sum.real());
    }
    weights = std::make_shared<const std::vector<float>>(std::move(values));
}

cdouble window_shape::transform(turns step) const
{
    if (cosines.empty()) {
        return weighted_phasor_sum(table(), width, count(), step);
    }
    cdouble sum = cosines[0] * phasor_sum(step, count());
    for (std::size_t k = 1; k < cosines.size(); ++k) {
        const turns shift = k * cosine_step();
        sum += cosines[k] / 2 *
               (phasor_sum(step + shift, count()) + phasor_sum(step - shift, count()));
    }
    return sum;
}

tone_fit window_shape::fit(turns step, std::int64_t centre, bool compensate) const
{
    const turns decimated = step * decimation;
    const bool real_input = width == 1;
    const tone_fit amplitude =
        (compensate && real_input ? compensated_fit(weight_sum, transform(-2 * decimated))
                                  : plain_fit(weight_sum, decimated, real_input))
            .after(phasor(-decimated * centre));
    if (decimation == 1) {
        return amplitude;
    }
    // Equations 17 and 21, with their phase.
    const cdouble gain = phasor_sum(step + (alternate ? half_turn : 0), decimation) /
                         static_cast<double>(decimation);
    return {amplitude.direct / gain, amplitude.mirror / gain};
}

} // namespace gr::goertzel::kernel::detail
