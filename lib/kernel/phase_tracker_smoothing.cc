// SPDX-License-Identifier: GPL-3.0-or-later
// The part of phase_tracker that looks back: it smooths what the loops measured.
#include "phase_tracker.h"

#include "checks.h"

#include <algorithm>
#include <cmath>

namespace gr::goertzel::kernel {

// A weighted parabola through the phases around `index`, at a `position` near it.
double phase_tracker::smoothed_phase(const record& guide, std::size_t index, double position) const
{
    const std::size_t loop = guide.best;
    const double middle = d_records[index].phases[loop];
    const double reach = guide.reach;
    // What is missing of the future is made up from the past.
    const double past = 2 * reach - std::min<double>(reach, d_records.size() - index);
    std::array<double, 5> moments{};
    std::array<double, 3> sums{};
    const auto add = [&](std::size_t i, double width) {
        const double x = (i - position) / reach;
        const double share = (i - position) / width;
        double term = 1 - share * share;
        if (term <= 0 || d_records[i].reach == 0) {
            return false;
        }
        term *= term;
        for (std::size_t power = 0; power < moments.size(); ++power, term *= x) {
            moments[power] += term;
            if (power < sums.size()) {
                sums[power] += term * (d_records[i].phases[loop] - middle);
            }
        }
        return true;
    };
    for (std::size_t i = index + 1; i-- > 0 && add(i, past) && !d_records[i].breaks[loop];) {
    }
    for (std::size_t i = index + 1;
         i < d_records.size() && !d_records[i].breaks[loop] && add(i, reach); ++i) {
    }
    const auto [m0, m1, m2, m3, m4] = moments;
    const std::array<double, 3> cofactors{m2 * m4 - m3 * m3, m2 * m3 - m1 * m4, m1 * m3 - m2 * m2};
    const double determinant = m0 * cofactors[0] + m1 * cofactors[1] + m2 * cofactors[2];
    const double fit = sums[0] * cofactors[0] + sums[1] * cofactors[1] + sums[2] * cofactors[2];
    const bool too_few = m0 < 4 || !(determinant > 0);
    return middle + (too_few ? d_records[index].frequency * (position - index) : fit / determinant);
}

bool phase_tracker::derotate(std::int64_t first, complex* samples, std::size_t factor) const
{
    require_within("first", first, d_dropped, d_dropped + d_records.size() - block);
    const std::size_t index = first - d_dropped;
    if (d_records[index].reach == 0) {
        std::fill_n(samples, block * factor, 0);
        return false;
    }
    const std::size_t last = index + block - 1;
    const record& later = d_records[std::min(last + hindsight, d_records.size() - 1)];
    const record& guide = later.reach > 0 ? later : d_records[last];

    // A parabola through the block's two ends and its middle. A break may part them by turns.
    const double turn = d_reverses ? M_PI : 2 * M_PI;
    const double start = smoothed_phase(guide, index, index - 0.5);
    const double expected = start + d_records[last].frequency * block;
    const double end =
        expected + std::remainder(smoothed_phase(guide, last, last + 0.5) - expected, turn);
    double bow = 0;
    if (guide.reach < 2 * second) {
        const double middle = smoothed_phase(guide, index + block / 2, (index + last) / 2.0);
        bow = std::remainder(middle - (start + end) / 2, turn);
    }
    const auto phase_at = [&](double x) { return start + x * (end - start + 4 * bow * (1 - x)); };
    for (std::size_t i = 0; i < block; ++i) {
        const double from = phase_at(static_cast<double>(i) / block);
        const double step = (phase_at((i + 1.0) / block) - from) / factor;
        const complex rotation = std::polar(1.0, -step);
        complex phasor = std::polar(1.0, -from - step / 2 - d_records[index + i].jumps);
        for (std::size_t j = 0; j < factor; ++j, phasor *= rotation) {
            *samples++ *= phasor;
        }
    }
    const bool follows_on = index > 0 && !d_records[index].breaks.all();
    return d_records[last].jumps != d_records[index - follows_on].jumps;
}

} // namespace gr::goertzel::kernel
