// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "window_sums.h"

namespace gr::goertzel::kernel::detail {

//! Sums a window of any length tile by tile, and joins the tiles in double precision.
class tiled_sums final : public window_sums
{
public:
    //! `grid_rows` is the size of a tile on the grid, or 0 for direct sums.
    tiled_sums(const window_run& run, const std::vector<turns>& steps, std::size_t grid_rows);

    std::int64_t centre() const override { return d_last_centre; }
    void sum(const float* first_window, std::size_t windows, cfloat* sums) override;

private:
    void plan_direct(const std::vector<turns>& steps, std::size_t width);
    void plan_grid(const std::vector<turns>& steps, std::size_t width, std::size_t rows);
    void set_lane_factors(std::size_t bin, float_phasors phasors, bool conjugate);
    void join_tiles(tile_range range, cfloat* sums);

    tile_kernel d_kernel;
    std::size_t d_stride;
    std::size_t d_tiles;
    std::int64_t d_last_centre; // of the last tile, in samples from the window's start

    tile_plan d_plan{};
    std::vector<float> d_row_factors;
    aligned_array<float> d_lane_factors;
    std::vector<std::uint32_t> d_first_points;
    aligned_array<float> d_taps;
    aligned_array<float> d_signs;

    std::size_t d_window_batch = 1;
    std::size_t d_tile_batch = 1;
    std::vector<cdouble> d_tile_turns; // from one tile's centre to the next
    std::vector<cdouble> d_last_turns; // the same, into the last tile
    std::vector<cdouble> d_totals;
    std::vector<cfloat> d_tile_sums;
};

} // namespace gr::goertzel::kernel::detail
