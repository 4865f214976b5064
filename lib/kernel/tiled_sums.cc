// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiled_sums.h"

namespace gr::goertzel::kernel::detail {

namespace {

constexpr std::size_t batch_values = 64; // enough to fill vectors and to hide the calls

//! The "exponential of semicircle" kernel of Barnett, Magland and af Klinteberg; errs by 1e-7.
double interpolation_weight(double grid_distance)
{
    const double z = 2 * grid_distance / grid_taps;
    return std::exp(2.3 * grid_taps * (std::sqrt(std::max(0.0, 1 - z * z)) - 1));
}

//! The interpolation's gain for the row that is `position` tiles from the centre.
double droop(double position)
{
    constexpr int slices = 16; // of a grid step
    double sum = 0;
    for (std::size_t i = 0; i < slices * grid_taps / 2; ++i) {
        const double distance = (i + 0.5) / slices;
        sum += interpolation_weight(distance) * std::cos(pi * distance * position) * 2 / slices;
    }
    return sum;
}

grid_constants make_grid_constants()
{
    grid_constants grid{};
    for (std::size_t row = 0; row < max_grid_rows; ++row) {
        grid.taper[row] = 1 / droop(1.0 * row / max_grid_rows - 0.5);
    }
    for (std::size_t k = 0; k < std::size(grid.twiddles); ++k) {
        const double phi = pi * k / max_grid_rows;
        grid_twiddles& twiddles = grid.twiddles[k];
        for (std::size_t i = 0; i < std::size(twiddles.tangents); ++i) {
            twiddles.tangents[i] = std::tan((i + 1) * phi);
        }
        twiddles.cosine_1 = std::cos(phi);
        twiddles.diagonal_cosine_1 = std::cos(phi) / std::sqrt(2);
        twiddles.cosine_2 = std::cos(2 * phi);
        twiddles.cosine_3_over_1 = std::cos(3 * phi) / std::cos(phi);
        twiddles.cosine_4 = std::cos(4 * phi);
        twiddles.sine_4 = std::sin(4 * phi);
    }
    return grid;
}

} // namespace

tiled_sums::tiled_sums(const window_run& run,
                       const std::vector<turns>& steps,
                       std::size_t grid_rows)
    : d_kernel(grid_rows != 0 ? best_simd_kernels().on_grid : best_simd_kernels().direct),
      d_stride(run.stride),
      d_lane_factors(aligned_zeros<float>((steps.size() + grid_bin_batch) * 2 * d_kernel.lanes))
{
    const std::size_t bins = steps.size();
    const std::size_t row_samples = d_kernel.lanes / run.width;
    const std::size_t rows = parts_in(run.floats, d_kernel.lanes);
    const std::size_t full_rows = grid_rows != 0 ? grid_rows : tile_rows;
    d_tiles = parts_in(rows, full_rows);
    // The grid pads the last tile with zeros.
    const std::size_t last_row = (d_tiles - 1) * full_rows;
    d_last_centre = (last_row + (grid_rows != 0 ? grid_rows : rows - last_row) / 2) * row_samples;

    d_plan.bins = bins;
    d_plan.window_floats = run.floats;
    d_plan.weights = run.weights;
    d_plan.lane_factors = d_lane_factors.get();
    if (grid_rows != 0) {
        plan_grid(steps, run.width, grid_rows);
    } else {
        plan_direct(steps, run.width);
    }
    if (d_tiles == 1) {
        return;
    }
    const std::int64_t tile_samples = full_rows * row_samples;
    const std::int64_t centre_before = (d_tiles - 2) * tile_samples + tile_samples / 2;
    for (const turns step : steps) {
        d_tile_turns.push_back(phasor(step * tile_samples));
        d_last_turns.push_back(phasor(step * (d_last_centre - centre_before)));
    }
    d_window_batch = std::max<std::size_t>(1, batch_values / (d_tiles * bins));
    d_tile_batch = std::clamp<std::size_t>(batch_values / bins, 1, d_tiles);
    d_totals.resize(d_window_batch * bins);
    d_tile_sums.resize(d_window_batch * d_tile_batch * bins + max_lanes);
}

void tiled_sums::set_lane_factors(std::size_t bin, float_phasors phasors, bool conjugate)
{
    const std::size_t lanes = d_kernel.lanes;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        const cdouble factor = phasors.next();
        d_lane_factors[2 * bin * lanes + lane] = factor.real();
        d_lane_factors[(2 * bin + 1) * lanes + lane] = conjugate ? -factor.imag() : factor.imag();
    }
}

void tiled_sums::plan_direct(const std::vector<turns>& steps, std::size_t width)
{
    d_row_factors.resize(steps.size() * tile_rows);
    for (std::size_t bin = 0; bin < steps.size(); ++bin) {
        const turns theta = steps[bin] * (d_kernel.lanes / width);
        write_row_factors(theta, tile_pairs, &d_row_factors[bin * tile_rows]);
        set_lane_factors(bin, {steps[bin], width, half_of(theta)}, false);
    }
    d_plan.row_factors = d_row_factors.data();
}

void tiled_sums::plan_grid(const std::vector<turns>& steps, std::size_t width, std::size_t rows)
{
    static const grid_constants constants = make_grid_constants();
    const std::size_t padded_bins = steps.size() + grid_bin_batch;
    d_first_points.resize(padded_bins);
    d_taps = aligned_zeros<float>(padded_bins * grid_taps);
    d_signs = aligned_zeros<float>(padded_bins * 2);
    for (std::size_t bin = 0; bin < steps.size(); ++bin) {
        const double theta = radians(steps[bin] * (d_kernel.lanes / width));
        const double position = std::abs(theta) / pi * rows;
        const auto first = static_cast<std::uint32_t>(position) + 1;
        d_first_points[bin] = first;
        for (std::size_t tap = 0; tap < grid_taps; ++tap) {
            d_taps[bin * grid_taps + tap] =
                interpolation_weight(position + grid_margin - (first + tap));
        }
        d_signs[2 * bin + 1] = theta < 0 ? -0.F : 0.F;
        set_lane_factors(bin, {steps[bin], width}, theta < 0);
    }
    d_plan.grid = {rows, &constants, d_first_points.data(), d_taps.get(), d_signs.get()};
}

// Float sums stay as short as a tile; Horner's rule joins them in double precision.
void tiled_sums::join_tiles(tile_range range, cfloat* sums)
{
    const std::size_t bins = d_plan.bins;
    std::fill_n(d_totals.begin(), range.windows * bins, 0);
    for (; range.first_tile < d_tiles; range.first_tile += d_tile_batch) {
        range.tiles = std::min(d_tile_batch, d_tiles - range.first_tile);
        d_kernel.sum(d_plan, range, d_tile_sums.data());
        const cfloat* parts = d_tile_sums.data();
        for (std::size_t window = 0; window < range.windows; ++window) {
            cdouble* totals = &d_totals[window * bins];
            for (std::size_t tile = 0; tile < range.tiles; ++tile, parts += bins) {
                const bool last = range.first_tile + tile + 1 == d_tiles;
                const cdouble* turn = last ? d_last_turns.data() : d_tile_turns.data();
                for (std::size_t bin = 0; bin < bins; ++bin) {
                    totals[bin] = times(totals[bin], turn[bin]) + cdouble(parts[bin]);
                }
            }
        }
    }
    std::copy_n(d_totals.begin(), range.windows * bins, sums);
}

void tiled_sums::sum(const float* first_window, std::size_t windows, cfloat* sums)
{
    if (d_tiles == 1) {
        d_kernel.sum(d_plan, {first_window, windows, d_stride, 0, 1}, sums);
        return;
    }
    for (std::size_t first = 0; first < windows; first += d_window_batch) {
        const std::size_t count = std::min(d_window_batch, windows - first);
        join_tiles({first_window + first * d_stride, count, d_stride, 0, 0},
                   sums + first * d_plan.bins);
    }
}

} // namespace gr::goertzel::kernel::detail
