// SPDX-License-Identifier: GPL-3.0-or-later
// The interface between the plans, which are plain C++, and the kernels for each SIMD target.
//
// A window's floats are read as rows of one SIMD vector, so each lane is a polyphase branch. For
// one bin, whose phase advances by theta in a row:
//   1. Rows at equal distances j + 1/2 from a centre are added and subtracted ("folded"), and
//      C = sum of (high + low) cos((j + 1/2) theta), S = sum of (high - low) sin((j + 1/2) theta).
//      That is one multiply-add a sample, with no feedback to go unstable.
//   2. C - jS is turned by each lane's own phase, and the lanes are summed.
// For many bins, step 1 is done once for all of them on a grid of theta by an FFT, and each bin
// interpolates between its neighbours there (a non-uniform FFT).
//
// Every kernel may write up to max_lanes values past its results. A result never depends on its
// place in a batch, so that it does not depend on how the input was cut.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::goertzel::kernel::detail {

using cfloat = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

constexpr std::size_t max_lanes = 16;

//! Float sums stay this short, so that their rounding stays small.
constexpr std::size_t tile_pairs = 64;
constexpr std::size_t tile_rows = 2 * tile_pairs;

constexpr std::size_t max_short_steps = 129; // likewise, for windows whose lanes hold bins

//! A grid has a point for each row of its tile, from theta = 0 to pi: twice what the tile resolves.
constexpr std::size_t min_grid_rows = 64;
constexpr std::size_t max_grid_rows = 256;
constexpr std::size_t grid_taps = 8;
constexpr std::size_t grid_margin = grid_taps / 2;
constexpr std::size_t grid_radix = 8;     // of the FFT's second pass
constexpr std::size_t grid_bin_batch = 4; // the bins are padded to a multiple of this

//! Column c is turned by (4 - c) phi. A turn by way of the tangent takes half the operations, and
//! leaves out a factor of the cosine, which a later addition takes in.
struct grid_twiddles
{
    float tangents[3]; // of phi, 2 phi and 3 phi
    float cosine_1;
    float diagonal_cosine_1; // over the root of 2
    float cosine_2;
    float cosine_3_over_1;
    float cosine_4; // which may be 0
    float sine_4;
};

struct grid_constants
{
    //! For each row, what undoes the interpolation's droop. Smaller grids skip rows.
    float taper[max_grid_rows];
    //! [k], for phi = pi k / max_grid_rows
    grid_twiddles twiddles[max_grid_rows / grid_radix + 1];
};

struct grid_plan
{
    std::size_t rows;
    const grid_constants* constants;
    const std::uint32_t* first_points; // [bin], plus grid_margin
    const float* taps;                 // [bin][tap]
    const float* signs; // [bin][real, imaginary]: -0 conjugates, since a grid has no theta below 0
};

//! Bins that share a window, which is cut into tiles.
struct tile_plan
{
    std::size_t bins;
    std::size_t window_floats;
    const float* weights;      // [window_floats + max_lanes], or null for a rectangular window
    const float* row_factors;  // [bin][pair][cos, sin]
    const float* lane_factors; // [bin][real, imaginary][lane]
    grid_plan grid;
};

struct tile_range
{
    const float* first_window;
    std::size_t windows;
    std::size_t stride; // floats from one window to the next
    std::size_t first_tile;
    std::size_t tiles;
};

struct tile_kernel
{
    std::size_t lanes;
    //! Writes sums [window][tile][bin], each phased to its tile's centre.
    void (*sum)(const tile_plan&, const tile_range&, cfloat* sums);
};

//! Part of one bin's window: folded rows, then rows that have taps of their own. Either may be
//! absent. Positions are in floats from the window's start.
struct correlator_segment
{
    std::size_t centre; // of the folded rows
    std::size_t pairs;
    std::size_t rows;
    std::size_t last_row;     // it may overlap the row before, so as to end with the window
    const float* row_factors; // [pair][cos, sin]
    const float* taps;        // [C and S if folded, then each row][real, imaginary][lane]
    std::size_t lookahead;    // how far ahead to prefetch, or 0
    bool adds;                // to the sums of an earlier segment
};

constexpr std::size_t correlator_batch = 4;

struct correlator_kernel
{
    std::size_t lanes;
    //! Window i starts at samples + starts[i].
    void (*sum)(const correlator_segment&,
                const float* samples,
                const std::size_t* starts,
                std::size_t windows,
                cfloat* sums);
};

//! A real 2 x 2 matrix for each of an array's complex values. They repeat after `period` values,
//! a multiple of the lanes, so that the kernels can keep them in registers.
struct periodic_matrices
{
    std::size_t period;
    const float* diagonal;     // [value][real from real, imaginary from imaginary]
    const float* antidiagonal; // [value][real from imaginary, imaginary from real]
};

//! Angles in 2^-64 of a turn, for one period of an array.
struct periodic_phases
{
    const std::uint64_t* first;
    const std::uint64_t* advance; // from one period to the next
};

struct simd_kernels
{
    const char* name;
    tile_kernel direct;
    tile_kernel on_grid;

    //! For windows of one tile, phased to their start. It reads only `lane_factors`, as
    //! [vector of bins][float of the window][bin of the vector][real, imaginary].
    tile_kernel short_windows;

    //! The same for real, rectangular windows of max_lanes floats or more, folded about sample
    //! floats / 2 and phased to it. The factors are for each distance from there.
    tile_kernel folded_windows;

    //! A window must fill a vector, so the shortest ones need the narrow kernel.
    correlator_kernel correlator;
    correlator_kernel narrow_correlator;

    //! values = matrices * sums, times e^(-j phase) unless `phases` is null
    void (*finish)(const periodic_matrices&,
                   const periodic_phases* phases,
                   const cfloat* sums,
                   std::size_t count,
                   cfloat* values);

    //! sums = matrices * values + addends
    void (*multiply_add)(const periodic_matrices&,
                         const cfloat* values,
                         const cfloat* addends,
                         std::size_t count,
                         cfloat* sums);

    //! The sum of the powers in each of `runs` runs of `count` values. They must be padded.
    void (*sum_powers)(const cfloat* values, std::size_t runs, std::size_t count, float* sums);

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
