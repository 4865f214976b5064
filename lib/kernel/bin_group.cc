// SPDX-License-Identifier: GPL-3.0-or-later
#include "bin_group.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::goertzel::kernel::detail {

namespace {

constexpr std::size_t batch_values = 64; // enough to fill vectors and to hide the calls

//! The "exponential of semicircle" kernel of Barnett, Magland and af Klinteberg; errs by 1e-7.
double interpolation_weight(double grid_distance)
{
    const double z = 2 * grid_distance / grid_taps;
    return std::exp(2.3 * grid_taps * (std::sqrt(std::max(0.0, 1 - z * z)) - 1));
}

double taper(std::size_t pair)
{
    constexpr int slices = 16; // of a grid step
    double droop = 0;
    for (std::size_t i = 0; i < slices * grid_taps / 2; ++i) {
        const double distance = (i + 0.5) / slices;
        droop += interpolation_weight(distance) *
                 std::cos(pi * distance * (pair + 0.5) / grid_steps) * 2 / slices;
    }
    return 1 / droop;
}

grid_rotation first_stage(std::size_t n, float low, float high)
{
    const float cosine = std::cos(pi * (n + 0.5) / grid_steps);
    const float sine = std::sin(pi * (n + 0.5) / grid_steps);
    const float sign = n % 2 == 0 ? 1 : -1;
    return {low, high, low * cosine, high * sine, sign * low * sine, -sign * high * cosine};
}

grid_constants make_grid_constants()
{
    grid_constants grid{};
    for (std::size_t n = 0; n < tile_pairs / 2; ++n) {
        const double low = taper(n);
        const double high = taper(tile_pairs - 1 - n);
        const double sign = n % 2 == 0 ? 1 : -1;
        grid.first_stage[n] = first_stage(n, low, high);
        grid.alternating_first_stage[n] = first_stage(n, sign * low, -sign * high);
    }
    for (std::size_t i = 0; i <= 2 * grid_steps; ++i) {
        grid.cosines[i] = std::cos(pi * i / (4 * grid_steps));
    }
    return grid;
}

grid_bin place_on_grid(double theta)
{
    const double position = std::abs(theta) / pi * grid_steps;
    grid_bin bin{};
    bin.sine_sign = std::copysign(0.0, theta);
    bin.first = static_cast<std::uint32_t>(position) + 1;
    bin.first_reversed = grid_points - grid_taps - bin.first;
    for (std::size_t tap = 0; tap < grid_taps; ++tap) {
        bin.weights[tap] = interpolation_weight(position + grid_margin - (bin.first + tap));
    }
    return bin;
}

//! The fewest rows for which the grid beats direct sums that cost `row_cost` a row and bin.
std::size_t grid_from_rows(std::size_t bins, double row_cost = 1)
{
    constexpr double transform_cost = 2100;
    constexpr double interpolation_cost = 30;
    return static_cast<std::size_t>((transform_cost / bins + interpolation_cost) / row_cost);
}

bool suits_grid(std::size_t floats, std::size_t bins, const simd_kernels& simd)
{
    const double row_cost = simd.direct.lanes > simd.on_grid.lanes ? 0.75 : 1;
    return std::min(tile_rows, floats / simd.on_grid.lanes) >= grid_from_rows(bins, row_cost);
}

//! Whether lanes are better filled with bins than with samples. Costs are in multiply-adds.
bool is_short(std::size_t floats, std::size_t bins, std::size_t lanes)
{
    constexpr std::size_t longest = 128; // keeps the float sums short and the table small
    constexpr std::size_t tile_cost = 30;
    constexpr std::size_t lane_sum_cost = 12;
    const std::size_t vectors = (2 * bins + lanes - 1) / lanes;
    return floats <= longest &&
           vectors * floats < tile_cost + bins * (floats / lanes + lane_sum_cost);
}

hwy::AlignedFreeUniquePtr<float[]> aligned_zeros(std::size_t count)
{
    auto floats = hwy::AllocateAligned<float>(count);
    if (!floats) {
        throw std::bad_alloc();
    }
    std::fill_n(floats.get(), count, 0);
    return floats;
}

//! The sum of w(n) e^(j step n), where w(n) is every `width`th weight.
cdouble weighted_phasor_sum(const float* weights, std::size_t width, std::int64_t count, turns step)
{
    constexpr std::int64_t run = 128;
    std::array<cdouble, run> phasors;
    for (std::int64_t n = 0; n < std::min(run, count); ++n) {
        phasors[n] = phasor(step * n);
    }
    cdouble total = 0;
    for (std::int64_t first = 0; first < count; first += run) {
        cdouble sum = 0;
        for (std::int64_t n = 0; n < std::min(run, count - first); ++n) {
            sum += static_cast<double>(weights[(first + n) * width]) * phasors[n];
        }
        total += sum * phasor(step * first);
    }
    return total;
}

} // namespace

bin_group::bin_group(window_shape shape,
                     const std::vector<turns>& steps,
                     std::int64_t stride,
                     bool compensate)
    : d_simd(&best_simd_kernels()), d_shape(std::move(shape)), d_stride(stride)
{
    const std::size_t bins = steps.size();
    const std::size_t floats = d_shape.length / d_shape.decimation * d_shape.width;
    const bool short_windows = is_short(floats, bins, d_simd->direct.lanes);
    const bool on_grid = suits_grid(floats, bins, *d_simd);
    d_kernel = short_windows ? d_simd->short_windows : on_grid ? d_simd->on_grid : d_simd->direct;
    d_tile_plan.grid_from_rows = on_grid ? grid_from_rows(bins) : tile_rows + 1;

    const std::size_t rows = (floats + d_kernel.lanes - 1) / d_kernel.lanes;
    d_tiles = (rows + tile_rows - 1) / tile_rows;
    d_batch = std::max<std::size_t>(1, batch_values / (d_tiles * bins));
    d_tile_batch = std::clamp<std::size_t>(batch_values / bins, 1, d_tiles);
    const std::size_t last_row = (d_tiles - 1) * tile_rows;
    d_last_centre = (last_row + (rows - last_row) / 2) * d_kernel.lanes / d_shape.width;

    d_tile_plan.bins = bins;
    d_tile_plan.window_floats = floats;
    if (short_windows) {
        d_batch = std::max(d_batch, short_window_batch);
        d_last_centre = 0;
        plan_short_windows(steps);
    } else {
        plan_tiles(steps);
    }
    plan_finish(steps, compensate);
}

void bin_group::plan_tiles(const std::vector<turns>& steps)
{
    static const grid_constants grid = make_grid_constants();
    const std::size_t bins = steps.size();
    const std::size_t lanes = d_kernel.lanes;
    const std::size_t row_samples = lanes / d_shape.width;
    const std::int64_t tile_samples = tile_rows * row_samples;

    d_row_factors.resize(bins * tile_rows);
    d_lane_factors = aligned_zeros(bins * 2 * lanes);
    for (std::size_t bin = 0; bin < bins; ++bin) {
        const turns step = steps[bin] * d_shape.decimation;
        const double theta = radians(step * row_samples);
        const cdouble half_row = std::polar(1.0, theta / 2);
        const cdouble whole_row = times(half_row, half_row);
        const cdouble sample_back = phasor(-step);

        cdouble factor = half_row;
        for (std::size_t pair = 0; pair < tile_pairs; ++pair) {
            d_row_factors[bin * tile_rows + 2 * pair] = factor.real();
            d_row_factors[bin * tile_rows + 2 * pair + 1] = factor.imag();
            factor = times(factor, whole_row);
        }
        factor = half_row;
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const bool imaginary_lane = d_shape.width == 2 && lane % 2 == 1;
            const cdouble value = imaginary_lane ? times(factor, {0, 1}) : factor;
            d_lane_factors[2 * bin * lanes + lane] = value.real();
            d_lane_factors[(2 * bin + 1) * lanes + lane] = value.imag();
            if (d_shape.width == 1 || imaginary_lane) {
                factor = times(factor, sample_back);
            }
        }
        if (d_tile_plan.grid_from_rows <= tile_rows) {
            d_grid_bins.push_back(place_on_grid(theta));
        }
        if (d_tiles > 1) {
            const std::int64_t centre_before = (d_tiles - 2) * tile_samples + tile_samples / 2;
            d_tile_turns.push_back(phasor(step * tile_samples));
            d_last_turns.push_back(phasor(step * (d_last_centre - centre_before)));
        }
    }
    if (d_tiles > 1) {
        d_totals.resize(d_batch * bins);
        d_tile_sums.resize(d_batch * d_tile_batch * bins + max_lanes);
    }
    d_tile_plan.weights = d_shape.weights ? d_shape.weights->data() : nullptr;
    d_tile_plan.row_factors = d_row_factors.data();
    d_tile_plan.lane_factors = d_lane_factors.get();
    d_tile_plan.grid_bins = d_grid_bins.data();
    d_tile_plan.grid = &grid;
}

void bin_group::plan_short_windows(const std::vector<turns>& steps)
{
    const std::size_t lanes = d_kernel.lanes;
    const std::size_t floats = d_tile_plan.window_floats;
    d_lane_factors = aligned_zeros((2 * steps.size() + lanes) * floats);
    for (std::size_t bin = 0; bin < steps.size(); ++bin) {
        float* column = &d_lane_factors[2 * bin / lanes * floats * lanes + 2 * bin % lanes];
        for (std::size_t i = 0; i < floats; ++i) {
            const turns quadrature = i % d_shape.width * (half_turn / 2);
            const turns angle = quadrature - steps[bin] * d_shape.decimation * (i / d_shape.width);
            const cdouble factor = phasor(angle) * (d_shape.weights ? (*d_shape.weights)[i] : 1.0);
            column[i * lanes] = factor.real();
            column[i * lanes + 1] = factor.imag();
        }
    }
    d_tile_plan.lane_factors = d_lane_factors.get();
}

tone_fit bin_group::fit(turns step, bool compensate) const
{
    const std::int64_t count = d_shape.length / d_shape.decimation;
    const auto transform = [&](turns angle) {
        return d_shape.weights
                   ? weighted_phasor_sum(d_shape.weights->data(), d_shape.width, count, angle)
                   : phasor_sum(angle, count);
    };
    const bool real_input = d_shape.width == 1;
    return compensate && real_input ? compensated_fit(d_shape.weight_sum, transform(-2 * step))
                                    : plain_fit(d_shape.weight_sum, step, real_input);
}

void bin_group::plan_finish(const std::vector<turns>& steps, bool compensate)
{
    const std::size_t bins = steps.size();
    const std::size_t size = d_batch * bins + max_lanes;
    d_matrix.resize(4 * size);
    d_steps.resize(size);
    d_phases.resize(size);
    d_angles.resize(size);
    d_values.resize(size);

    for (std::size_t bin = 0; bin < bins; ++bin) {
        const turns step = steps[bin] * d_shape.decimation;
        const tone_fit amplitude = fit(step, compensate);
        const cdouble to_start = phasor(-step * d_last_centre);
        // Equations 17 and 21, with their phase.
        const cdouble gain =
            phasor_sum(steps[bin] + (d_shape.alternate ? half_turn : 0), d_shape.decimation) /
            static_cast<double>(d_shape.decimation);
        const cdouble of_real = amplitude(to_start) / gain;
        const cdouble of_imaginary = amplitude(times(to_start, {0, 1})) / gain;

        for (std::size_t window = 0; window < d_batch; ++window) {
            const std::size_t i = window * bins + bin;
            d_matrix[i] = of_real.real();
            d_matrix[size + i] = of_imaginary.real();
            d_matrix[2 * size + i] = of_real.imag();
            d_matrix[3 * size + i] = of_imaginary.imag();
            d_steps[i] = steps[bin];
            d_phases[i] = steps[bin] * d_stride * window;
        }
    }
    const float* matrix = d_matrix.data();
    d_finish_plan = {{matrix, matrix + size, matrix + 2 * size, matrix + 3 * size},
                     d_steps.data(),
                     d_phases.data(),
                     d_angles.data()};
}

std::size_t bin_group::workspace_floats() const
{
    return d_shape.decimation > 1 ? d_batch * d_tile_plan.window_floats : 0;
}

// Float sums stay as short as a tile; Horner's rule joins them in double precision.
void bin_group::join_tiles(tile_range range)
{
    const std::size_t bins = d_tile_plan.bins;
    std::fill_n(d_totals.begin(), range.windows * bins, 0);
    for (; range.first_tile < d_tiles; range.first_tile += d_tile_batch) {
        range.tiles = std::min(d_tile_batch, d_tiles - range.first_tile);
        d_kernel.sum(d_tile_plan, range, d_tile_sums.data());
        const cfloat* sums = d_tile_sums.data();
        for (std::size_t window = 0; window < range.windows; ++window) {
            cdouble* totals = &d_totals[window * bins];
            for (std::size_t tile = 0; tile < range.tiles; ++tile, sums += bins) {
                const bool last = range.first_tile + tile + 1 == d_tiles;
                const cdouble* turn = last ? d_last_turns.data() : d_tile_turns.data();
                for (std::size_t bin = 0; bin < bins; ++bin) {
                    totals[bin] = times(totals[bin], turn[bin]) + cdouble(sums[bin]);
                }
            }
        }
    }
    std::copy_n(d_totals.begin(), range.windows * bins, d_values.begin());
}

const cfloat* bin_group::measure(
    const float* samples, std::int64_t start, std::size_t windows, bool phased, float* workspace)
{
    tile_range range{samples, windows, static_cast<std::size_t>(d_stride) * d_shape.width, 0, 1};
    if (d_shape.decimation > 1) {
        const std::size_t floats = d_tile_plan.window_floats;
        for (std::size_t window = 0; window < windows; ++window) {
            d_simd->group_means(samples + window * range.stride, floats / d_shape.width,
                                d_shape.decimation, d_shape.width, d_shape.alternate,
                                workspace + window * floats);
        }
        range.first_window = workspace;
        range.stride = floats;
    }
    if (d_tiles == 1) {
        d_kernel.sum(d_tile_plan, range, d_values.data());
    } else {
        join_tiles(range);
    }
    d_simd->finish(d_finish_plan, windows * d_tile_plan.bins, phased, start, d_values.data());
    return d_values.data();
}

} // namespace gr::goertzel::kernel::detail
