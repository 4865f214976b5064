// SPDX-License-Identifier: GPL-3.0-or-later
#include "sliding_sum.h"

namespace gr::goertzel::kernel::detail {

sliding_sum::delay_line::delay_line(std::size_t delay, std::size_t batch)
    : d_delay(delay), d_capacity(2 * delay + batch),
      d_values(aligned_zeros<cfloat>(d_capacity + max_lanes)), d_start(delay), d_end(delay)
{
}

cfloat* sliding_sum::delay_line::extend(std::size_t count)
{
    if (d_end + count > d_capacity) {
        std::copy_n(&d_values[d_end - d_delay], d_delay, d_values.get());
        d_end = d_delay;
    }
    d_start = d_end;
    d_end += count;
    return &d_values[d_start];
}

std::size_t sliding_sum::stages_for(std::size_t terms)
{
    return terms <= 1 ? 0 : 1 + stages_for(terms % 2 == 0 ? terms / 2 : terms - 1);
}

sliding_sum::sliding_sum(const std::vector<turns>& steps, std::size_t terms, std::size_t batch)
    : d_simd(&best_simd_kernels()), d_bins(steps.size())
{
    d_lines.emplace_back(0, batch * d_bins);
    std::vector<tone_fit> rotations(d_bins);
    while (terms > 1) {
        const bool doubles = terms % 2 == 0;
        const std::size_t delay = doubles ? terms / 2 : 1;
        terms -= delay;
        for (std::size_t bin = 0; bin < d_bins; ++bin) {
            rotations[bin] = {phasor(steps[bin] * delay), 0};
        }
        d_stages.push_back({{rotations, batch}, doubles});
        d_lines.emplace_back(delay * d_bins, batch * d_bins);
    }
    std::reverse(d_stages.begin(), d_stages.end());
    std::reverse(d_lines.begin(), d_lines.end());
}

cfloat* sliding_sum::sums(std::size_t frames)
{
    const std::size_t count = frames * d_bins;
    for (std::size_t i = 0; i < d_stages.size(); ++i) {
        const cfloat* addends = d_lines[d_stages[i].doubles ? i : 0].latest();
        d_simd->multiply_add(d_stages[i].turn.get(), d_lines[i].delayed(), addends, count,
                             d_lines[i + 1].extend(count));
    }
    return d_lines.back().latest();
}

} // namespace gr::goertzel::kernel::detail
