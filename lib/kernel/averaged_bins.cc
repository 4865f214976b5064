// SPDX-License-Identifier: GPL-3.0-or-later
#include "averaged_bins.h"

namespace gr::goertzel::kernel::detail {

namespace {

constexpr std::size_t most_windows = 512; // keeps the float sums short, and the arrays in the cache

// Outside these limits, a float sum of powers may have overflowed or lost its smaller terms.
constexpr float least_float_power = 1e-28F;
constexpr float most_float_power = 1e37F;

} // namespace

averaged_bins::averaged_bins(const bin_set& bins, std::int64_t hop, std::size_t most_frames)
    : d_simd(&best_simd_kernels()), d_bins(bins.steps.size()), d_length(bins.shape.length),
      d_hop(hop), d_width(bins.shape.width)
{
    const window_shape& shape = bins.shape;
    if (d_bins == 1 && shape.decimation == 1 &&
        correlator::takes(shape.floats(), shape.table() != nullptr)) {
        const std::size_t windows = hop / d_length;
        d_window_batch = std::min(windows, most_windows);
        d_frame_batch = std::min(most_windows / d_window_batch, most_frames);
        const std::size_t batch = d_frame_batch * d_window_batch;
        d_correlator.emplace(window_run{shape.floats(), d_width, shape.table(), shape.floats(),
                                        batch, bins.prefetches},
                             bins.steps[0], bins.fits(0)[0]);
        d_correlator->group_windows(windows, hop * d_width);
        d_amplitudes = aligned_zeros<cfloat>(batch + max_lanes);
        d_powers.resize(d_frame_batch);
    } else {
        d_window_batch = d_group.emplace(bins, d_length).batch();
    }
    d_means.resize(d_frame_batch * d_bins);
}

const double* averaged_bins::measure(const float* end,
                                     std::int64_t end_index,
                                     std::size_t frames,
                                     float* workspace)
{
    double* means = d_means.data();
    if (end_index < d_hop) { // the first frame has less than a hop behind it
        average(end, 1, end_index / d_length, means, workspace);
        if (--frames == 0) {
            return means;
        }
        end += d_hop * d_width;
        means += d_bins;
    }
    average(end, frames, d_hop / d_length, means, workspace);
    return d_means.data();
}

void averaged_bins::average(
    const float* end, std::size_t frames, std::size_t windows, double* means, float* workspace)
{
    std::fill_n(means, frames * d_bins, 0);
    for (std::size_t done = 0; done < windows; done += d_window_batch) {
        const float* first = end - (windows - done) * d_length * d_width;
        const std::size_t count = std::min(d_window_batch, windows - done);
        if (d_correlator) {
            add_correlated(first, frames, count, means);
        } else {
            add_grouped(first, count, means, workspace);
        }
    }
    const double share = 1.0 / windows;
    std::for_each(means, means + frames * d_bins, [&](double& mean) { mean *= share; });
}

void averaged_bins::add_correlated(const float* first,
                                   std::size_t frames,
                                   std::size_t windows,
                                   double* sums)
{
    d_correlator->sum(first, frames * windows, d_amplitudes.get());
    d_simd->sum_powers(d_amplitudes.get(), frames, windows, d_powers.data());
    for (std::size_t frame = 0; frame < frames; ++frame) {
        if (d_powers[frame] > least_float_power && d_powers[frame] < most_float_power) {
            sums[frame] += d_powers[frame];
            continue;
        }
        double sum = 0;
        for (std::size_t window = 0; window < windows; ++window) {
            sum += power_of(d_amplitudes[frame * windows + window]);
        }
        sums[frame] += sum;
    }
}

void averaged_bins::add_grouped(const float* first,
                                std::size_t windows,
                                double* sums,
                                float* workspace)
{
    const cfloat* amplitudes = d_group->measure(first, 0, windows, {}, workspace);
    for (std::size_t window = 0; window < windows; ++window) {
        for (std::size_t bin = 0; bin < d_bins; ++bin) {
            sums[bin] += power_of(*amplitudes++);
        }
    }
}

} // namespace gr::goertzel::kernel::detail
