// SPDX-License-Identifier: GPL-3.0-or-later
// What phase_tracker's loops and its measurements of level and noise must agree on.
#pragma once

#include <algorithm>

namespace gr::goertzel::kernel::tracking {

// A Costas loop multiplies by the in-phase mean of about the last 0.1 s.
constexpr double symbol_gain = 0.15;
constexpr double level_to_costas_rms = 1.04; // for a carrier that is up for two thirds of the time

constexpr double median_of_normal = 0.6745;

template <class Values>
double median(Values values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

} // namespace gr::goertzel::kernel::tracking
