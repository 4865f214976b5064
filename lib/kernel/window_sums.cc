// SPDX-License-Identifier: GPL-3.0-or-later
#include "window_sums.h"

#include "correlator.h"
#include "tiled_sums.h"

#include <limits>

namespace gr::goertzel::kernel::detail {

namespace {

//! The lanes hold bins, and each sample is given to all of them.
class short_sums final : public window_sums
{
public:
    short_sums(const window_run& run, const std::vector<turns>& steps, bool folded)
        : d_kernel(folded ? best_simd_kernels().folded_windows : best_simd_kernels().short_windows),
          d_stride(run.stride), d_centre(folded ? run.floats / 2 : 0)
    {
        const std::size_t lanes = d_kernel.lanes;
        const std::size_t count = folded ? d_centre + 1 : run.floats;
        d_factors = aligned_zeros<float>((2 * steps.size() + lanes) * count);
        for (std::size_t bin = 0; bin < steps.size(); ++bin) {
            float* column = &d_factors[2 * bin / lanes * count * lanes + 2 * bin % lanes];
            float_phasors phasors(steps[bin], run.width);
            for (std::size_t i = 0; i < count; ++i) {
                const cdouble factor =
                    phasors.next() * (run.weights != nullptr ? run.weights[i] : 1.0);
                column[i * lanes] = factor.real();
                column[i * lanes + 1] = factor.imag();
            }
            if (folded) {
                column[0] /= 2; // the centre is added to itself
            }
        }
        d_plan.bins = steps.size();
        d_plan.window_floats = run.floats;
        d_plan.lane_factors = d_factors.get();
    }

    std::int64_t centre() const override { return d_centre; }

    void sum(const float* first_window, std::size_t windows, cfloat* sums) override
    {
        d_kernel.sum(d_plan, {first_window, windows, d_stride, 0, 1}, sums);
    }

private:
    tile_kernel d_kernel;
    std::size_t d_stride;
    std::size_t d_centre;
    aligned_array<float> d_factors;
    tile_plan d_plan{};
};

enum class method : std::uint8_t
{
    SHORT,
    FOLDED,
    CORRELATOR,
    TILES
};

struct choice
{
    method how;
    std::size_t grid_rows; // 0 for direct sums
    double cost;
};

// The costs were measured with AVX2.
choice cheapest(std::size_t floats, std::size_t width, bool weighted, std::size_t bins)
{
    constexpr double multiply_add_cost = 0.55;
    constexpr double tile_cost = 15;
    constexpr double direct_row_cost = 0.78;
    constexpr double correlator_row_cost = 1.2;
    constexpr double lane_sum_cost = 4;
    constexpr double fold_cost = 0.2; // for a sample
    constexpr double join_cost = 4;
    constexpr double transform_cost = 1.45; // for a row, in each halving of the FFT
    constexpr double interpolation_cost = 15;
    constexpr double wide_vector_cost = 1.5; // 16 lanes are not twice as fast as 8
    constexpr std::size_t bins_to_hide_latency = 3;

    const simd_kernels& simd = best_simd_kernels();
    const double vector_cost = simd.direct.lanes > simd.on_grid.lanes ? wide_vector_cost : 1;
    choice best{method::TILES, 0, std::numeric_limits<double>::infinity()};
    const auto consider = [&](method how, std::size_t grid_rows, double cost) {
        if (cost < best.cost) {
            best = {how, grid_rows, cost};
        }
    };
    const auto tiled = [&](std::size_t tiles, double for_tile, double for_bin) {
        return tiles * (for_tile + bins * (for_bin + (tiles > 1 ? join_cost : 0)));
    };

    const std::size_t rows = parts_in(floats, simd.direct.lanes);
    const std::size_t passes = std::max(bins, bins_to_hide_latency) + (weighted ? 1 : 0);
    consider(method::TILES, 0,
             tiled(parts_in(rows, tile_rows), tile_cost, lane_sum_cost) +
                 rows * passes * direct_row_cost * vector_cost);
    for (std::size_t size = min_grid_rows; size <= max_grid_rows; size *= 2) {
        consider(method::TILES, size,
                 tiled(parts_in(floats, size * simd.on_grid.lanes),
                       transform_cost * size * std::log2(size), interpolation_cost));
    }
    const double step_cost =
        parts_in(2 * bins, simd.short_windows.lanes) * multiply_add_cost * vector_cost;
    if (floats <= max_short_steps) {
        consider(method::SHORT, 0, floats * step_cost);
    }
    if (floats >= max_lanes && floats / 2 < max_short_steps && width == 1 && !weighted) {
        consider(method::FOLDED, 0,
                 (floats / 2.0 + 1) * step_cost + lane_sum_cost + floats * fold_cost);
    }
    if (bins == 1 && correlator::takes(floats, weighted)) {
        consider(method::CORRELATOR, 0,
                 correlator_row_cost * parts_in(floats, simd.correlator.lanes) + lane_sum_cost / 2);
    }
    return best;
}

} // namespace

std::unique_ptr<window_sums> make_window_sums(const window_run& run,
                                              const std::vector<turns>& steps)
{
    const choice best = cheapest(run.floats, run.width, run.weights != nullptr, steps.size());
    switch (best.how) {
    case method::SHORT:
    case method::FOLDED:
        return std::make_unique<short_sums>(run, steps, best.how == method::FOLDED);
    case method::CORRELATOR:
        return std::make_unique<correlator>(run, steps[0]);
    default:
        return std::make_unique<tiled_sums>(run, steps, best.grid_rows);
    }
}

void write_row_factors(turns theta, std::size_t pairs, float* factors)
{
    oscillator rows(theta, half_of(theta));
    for (std::size_t pair = 0; pair < pairs; ++pair) {
        const cdouble factor = rows.next();
        factors[2 * pair] = factor.real();
        factors[2 * pair + 1] = factor.imag();
    }
}

double window_cost(std::size_t floats, std::size_t width, bool weighted, std::size_t bins)
{
    return cheapest(floats, width, weighted, bins).cost;
}

} // namespace gr::goertzel::kernel::detail
