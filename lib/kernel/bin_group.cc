// SPDX-License-Identifier: GPL-3.0-or-later
#include "bin_group.h"

namespace gr::goertzel::kernel::detail {

namespace {

//! Enough windows to fill vectors and hide the calls, and few enough to stay in the cache.
std::size_t batch_for(const bin_set& bins)
{
    constexpr std::size_t most_values = 512;
    constexpr std::size_t most_windows = 64;
    constexpr std::size_t fewest_windows = 8;
    constexpr std::size_t most_decimated_floats = 1 << 13;
    const std::size_t windows =
        std::clamp(most_values / bins.steps.size() / fewest_windows * fewest_windows,
                   fewest_windows, most_windows);
    if (bins.shape.decimation == 1) {
        return windows;
    }
    return std::clamp<std::size_t>(most_decimated_floats / bins.shape.floats(), 1, windows);
}

std::unique_ptr<window_sums> sums_for(const bin_set& bins, std::int64_t stride, std::size_t batch)
{
    const window_shape& shape = bins.shape;
    std::vector<turns> steps = bins.steps;
    for (turns& step : steps) {
        step *= shape.decimation;
    }
    const std::size_t stride_floats = shape.decimation > 1 ? shape.floats() : stride * shape.width;
    return make_window_sums({shape.floats(), shape.width, shape.table(), stride_floats, batch,
                             bins.prefetches && shape.decimation == 1},
                            steps);
}

} // namespace

std::vector<tone_fit> bin_set::fits(std::int64_t centre, double gain) const
{
    std::vector<tone_fit> each;
    each.reserve(steps.size());
    for (const turns step : steps) {
        each.push_back(shape.fit(step, centre, compensate).after(gain));
    }
    return each;
}

bin_group::bin_group(const bin_set& bins, std::int64_t stride)
    : d_simd(&best_simd_kernels()), d_shape(bins.shape), d_stride(stride), d_batch(batch_for(bins)),
      d_sums(sums_for(bins, stride, d_batch)),
      d_finisher(bins.fits(d_sums->centre()), bins.steps, stride, d_batch),
      d_values(aligned_zeros<cfloat>(d_batch * bins.steps.size() + max_lanes))
{
}

std::size_t bin_group::workspace_floats() const
{
    return d_shape.decimation > 1 ? d_batch * d_shape.floats() : 0;
}

const cfloat* bin_group::measure(const float* samples,
                                 std::int64_t start,
                                 std::size_t windows,
                                 amplitude_request request,
                                 float* workspace)
{
    if (d_shape.decimation > 1) {
        for (std::size_t window = 0; window < windows; ++window) {
            d_simd->group_means(samples + window * d_stride * d_shape.width, d_shape.count(),
                                d_shape.decimation, d_shape.width, d_shape.alternate,
                                workspace + window * d_shape.floats());
        }
        samples = workspace;
    }
    d_sums->sum(samples, windows, d_values.get());
    return d_finisher.apply(d_values.get(), windows, start, request);
}

} // namespace gr::goertzel::kernel::detail
