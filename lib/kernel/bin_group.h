// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernels.h"
#include "window_shape.h"

#include <hwy/aligned_allocator.h>

namespace gr::goertzel::kernel::detail {

//! Measures bins that share a window shape, over windows that are `stride` samples apart.
class bin_group
{
public:
    bin_group(window_shape shape,
              const std::vector<turns>& steps,
              std::int64_t stride,
              bool compensate);

    const window_shape& shape() const { return d_shape; }

    //! The most windows that one call of `measure` takes.
    std::size_t batch() const { return d_batch; }

    //! The floats that `measure` needs in `workspace`.
    std::size_t workspace_floats() const;

    /*!
     * Amplitudes [window][bin], valid until the next call. `samples` is sample `start` of the
     * stream. Without `phased`, only their sizes mean anything.
     */
    const cfloat* measure(const float* samples,
                          std::int64_t start,
                          std::size_t windows,
                          bool phased,
                          float* workspace);

private:
    void plan_tiles(const std::vector<turns>& steps);
    void plan_short_windows(const std::vector<turns>& steps);
    void plan_finish(const std::vector<turns>& steps, bool compensate);
    tone_fit fit(turns step, bool compensate) const;
    void join_tiles(tile_range range);

    const simd_kernels* d_simd;
    window_shape d_shape;
    std::int64_t d_stride;
    tile_kernel d_kernel{};
    std::size_t d_tiles;
    std::size_t d_batch;
    std::size_t d_tile_batch;
    std::int64_t d_last_centre; // of the last tile, in decimated samples from the window's start

    tile_plan d_tile_plan{};
    std::vector<float> d_row_factors;
    hwy::AlignedFreeUniquePtr<float[]> d_lane_factors;
    std::vector<grid_bin> d_grid_bins;

    std::vector<cdouble> d_tile_turns; // from one tile's centre to the next
    std::vector<cdouble> d_last_turns; // the same, into the last tile
    std::vector<cdouble> d_totals;
    std::vector<cfloat> d_tile_sums;

    finish_plan d_finish_plan{};
    std::vector<float> d_matrix;
    std::vector<turns> d_steps;
    std::vector<turns> d_phases;
    std::vector<std::int32_t> d_angles;
    std::vector<cfloat> d_values;
};

} // namespace gr::goertzel::kernel::detail
