// SPDX-License-Identifier: GPL-3.0-or-later
#include "window_shape.h"

#include "simd/kernels.h"

#include <algorithm>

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

} // namespace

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
    const std::int64_t count = length / decimation;
    if (!is_tapered(options.window)) {
        weight_sum = count;
        return;
    }
    constexpr std::int64_t shortest = 4; // most windows are all zeros or undefined below this
    if (count < shortest) {
        refuse("length", "at least 4 for a window that is not rectangular", length);
    }
    const std::vector<float> taps =
        window::build(options.window, count, shape_parameter(options, *this));
    std::vector<float> table(count * width + max_lanes);
    weight_sum = 0;
    for (std::int64_t n = 0; n < count; ++n) {
        std::fill_n(&table[n * width], width, taps[n]);
        weight_sum += taps[n];
    }
    if (!(weight_sum > 1e-3) || !std::isfinite(weight_sum)) {
        refuse("length", "one for which this window has a positive sum", length);
    }
    weights = std::make_shared<const std::vector<float>>(std::move(table));
}

} // namespace gr::goertzel::kernel::detail
