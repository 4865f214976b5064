// SPDX-License-Identifier: GPL-3.0-or-later
// The interface between the plans, which are plain C++, and the kernels for each SIMD target.
//
// A window's floats are read as rows of one SIMD vector, and cut into tiles of up to 128 rows.
// Each lane is a polyphase branch. For one bin, whose phase advances by theta in a row:
//   1. Rows at equal distances j + 1/2 from the tile's centre are added and subtracted, and
//      C = sum of (high + low) cos((j + 1/2) theta), S = sum of (high - low) sin((j + 1/2) theta).
//      That is one multiply-add a sample, with no feedback to go unstable.
//   2. C - jS is turned by each lane's own phase, and the lanes are summed.
// For many bins, step 1 is done once for all of them on a grid of theta by a fast cosine
// transform, and each bin interpolates between its neighbours there (a non-uniform FFT).
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::goertzel::kernel::detail {

constexpr std::size_t max_lanes = 16;
constexpr std::size_t tile_pairs = 64;
constexpr std::size_t tile_rows = 2 * tile_pairs;
constexpr std::size_t short_window_batch = 4;

//! Grid point k lies at theta = pi k / grid_steps: twice as dense as a tile resolves.
constexpr std::size_t grid_steps = 2 * tile_pairs;
constexpr std::size_t grid_taps = 8;
constexpr std::size_t grid_margin = grid_taps / 2;
constexpr std::size_t grid_points = grid_steps + 1 + 2 * grid_margin;

struct grid_bin
{
    float weights[grid_taps];
    float sine_sign;              // -0 for a negative theta, which the grid does not hold
    std::uint32_t first;          // the first tap's grid point, plus grid_margin
    std::uint32_t first_reversed; // the last tap's, counted from the grid's other end
};

//! The transform's first stage for two inputs, times the taper that undoes the interpolation's
//! droop.
struct grid_rotation
{
    float low, high;
    float even_low, even_high;
    float odd_low, odd_high;
};

struct grid_constants
{
    grid_rotation first_stage[tile_pairs / 2];
    grid_rotation alternating_first_stage[tile_pairs / 2]; // negates every odd input
    float cosines[2 * grid_steps + 1];                     // cos(pi i / (4 grid_steps))
};

//! Bins that share a window.
struct tile_plan
{
    std::size_t bins;
    std::size_t window_floats;
    const float* weights;      // [window_floats], or null for a rectangular window
    const float* row_factors;  // [bin][pair][cos, sin]
    const float* lane_factors; // [bin][real, imaginary][lane]
    const grid_bin* grid_bins; // [bin]
    const grid_constants* grid;
    std::size_t grid_from_rows; // smaller tiles are summed directly
};

struct tile_range
{
    const float* first_window;
    std::size_t windows;
    std::size_t stride; // floats from one window to the next
    std::size_t first_tile;
    std::size_t tiles;
};

//! Arrays over [window][bin], padded by max_lanes.
struct finish_plan
{
    const float* matrix[4]; // a real 2 x 2 matrix by rows, from a sum to an amplitude
    const std::uint64_t* steps;
    const std::uint64_t* phases; // at each window's start, were the first to start at sample 0
    std::int32_t* angles;        // scratch
};

struct tile_kernel
{
    std::size_t lanes;
    //! Writes sums [window][tile][bin], each phased to its tile's centre, and up to max_lanes more.
    void (*sum)(const tile_plan&, const tile_range&, std::complex<float>* sums);
};

struct simd_kernels
{
    const char* name;
    tile_kernel direct;
    tile_kernel on_grid;

    //! For windows of one tile, phased to their start. It reads only `lane_factors`, as
    //! [vector of bins][float of the window][bin of the vector][real, imaginary].
    tile_kernel short_windows;

    //! Turns sums into amplitudes, in place; with `phased`, for windows from sample `start` on.
    void (*finish)(const finish_plan&,
                   std::size_t count,
                   bool phased,
                   std::uint64_t start,
                   std::complex<float>* values);

    //! The pre-decimator. `width` is the number of floats in a sample.
    void (*group_means)(const float* samples,
                        std::size_t groups,
                        std::size_t decimation,
                        std::size_t width,
                        bool alternate,
                        float* means);
};

const simd_kernels& best_simd_kernels();

} // namespace gr::goertzel::kernel::detail
