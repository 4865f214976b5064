// SPDX-License-Identifier: GPL-3.0-or-later
// The bank's inner loops; kernels.h describes the method.
// Highway includes this once for each target.
#if defined(GOERTZEL_TILES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_TILES_INL_H
#undef GOERTZEL_TILES_INL_H
#else
#define GOERTZEL_TILES_INL_H
#endif

#include "cosine_transform-inl.h"
#include "lanes-inl.h"

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

//! Pair j is the rows centre + j and centre - 1 - j. The outermost, which may be ragged, is held.
struct tile
{
    const float* centre;
    std::size_t inner_pairs;
    vec outer_low;
    vec outer_high;
    const float* ahead; // input that is needed soon

    // Rows are read from both ends inwards, which the processor's own prefetcher cannot follow.
    HWY_INLINE void prefetch_row(std::size_t row) const { hwy::Prefetch(ahead + row * lanes); }

    HWY_INLINE void prefetch_for(std::size_t pair) const
    {
        prefetch_row(2 * (inner_pairs - pair));
        if constexpr (lanes == max_lanes) { // a row is a whole cache line
            prefetch_row(2 * (inner_pairs - pair) + 1);
        }
    }

    HWY_INLINE vec low(std::size_t pair) const { return hn::LoadU(d, centre - (pair + 1) * lanes); }
    HWY_INLINE vec high(std::size_t pair) const { return hn::LoadU(d, centre + pair * lanes); }
};

HWY_INLINE tile make_tile(const float* from, std::size_t floats, const float* end, const float* ahead)
{
    const std::size_t rows = (floats + lanes - 1) / lanes;
    const std::size_t last = (rows - 1) * lanes;
    return {from + rows / 2 * lanes, (rows - 1) / 2,
            rows % 2 == 0 ? hn::LoadU(d, from) : hn::Zero(d),
            load_first(from + last, floats - last, end), ahead};
}

//! Turns C - jS by each lane's phase, ready for the lane summer.
HWY_INLINE vec turn_lanes(const tile_plan& plan, std::size_t bin, vec cosine_sum, vec sine_sum)
{
    const vec real = hn::Load(d, plan.lane_factors + 2 * bin * lanes);
    const vec imaginary = hn::Load(d, plan.lane_factors + (2 * bin + 1) * lanes);
    return add_neighbours(hn::MulAdd(cosine_sum, real, hn::Mul(sine_sum, imaginary)),
                          hn::NegMulAdd(sine_sum, real, hn::Mul(cosine_sum, imaginary)));
}

//! Sums the bins from `bin` on, `Bins` at a time with their sums in registers, then fewer.
template <std::size_t Bins>
HWY_INLINE void
sum_directly(const tile_plan& plan, const tile& rows, std::size_t bin, lane_summer& summer)
{
    for (; bin + Bins <= plan.bins; bin += Bins) {
        const float* factors = plan.row_factors + bin * tile_rows + 2 * rows.inner_pairs;
        vec cosine_sums[Bins];
        vec sine_sums[Bins];
        rows.prefetch_for(rows.inner_pairs);
        vec sum = hn::Add(rows.outer_high, rows.outer_low);
        vec difference = hn::Sub(rows.outer_high, rows.outer_low);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Bins; ++i) {
            cosine_sums[i] = hn::Mul(sum, hn::Set(d, factors[i * tile_rows]));
            sine_sums[i] = hn::Mul(difference, hn::Set(d, factors[i * tile_rows + 1]));
        }
        for (std::size_t pair = rows.inner_pairs; pair-- > 0;) {
            factors -= 2;
            rows.prefetch_for(pair);
            sum = hn::Add(rows.high(pair), rows.low(pair));
            difference = hn::Sub(rows.high(pair), rows.low(pair));
#pragma GCC unroll 8
            for (std::size_t i = 0; i < Bins; ++i) {
                const float* factor = factors + i * tile_rows;
                cosine_sums[i] = hn::MulAdd(sum, hn::Set(d, factor[0]), cosine_sums[i]);
                sine_sums[i] = hn::MulAdd(difference, hn::Set(d, factor[1]), sine_sums[i]);
            }
        }
        vec turned[Bins];
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Bins; ++i) {
            turned[i] = turn_lanes(plan, bin + i, cosine_sums[i], sine_sums[i]);
        }
        summer.push(turned);
    }
    if constexpr (Bins > 1) {
        sum_directly<Bins / 2>(plan, rows, bin, summer);
    }
}

//! grid[grid_margin + k] = sum of folded[j] cos(pi (j + 1/2) k / grid_steps)
HWY_NOINLINE inline void
fill_grid(const float* HWY_RESTRICT cosines, const vec* HWY_RESTRICT folded, vec* HWY_RESTRICT grid)
{
    vec* points = grid + grid_margin;
    dct2<tile_pairs, 2>(cosines, folded, points);
    dct4<tile_pairs, 2>(cosines, folded, points + 1);
    points[grid_steps] = hn::Zero(d);
    for (std::size_t k = 1; k <= grid_margin; ++k) {
        grid[grid_margin - k] = points[k];
        points[grid_steps + k] = hn::Neg(points[grid_steps - k]);
    }
}

template <std::size_t Bins>
HWY_INLINE void interpolate(const tile_plan& plan,
                            const tile& rows,
                            const vec* cosine_grid,
                            const vec* reversed_sine_grid,
                            std::size_t bin,
                            lane_summer& summer)
{
    for (; bin + Bins <= plan.bins; bin += Bins) {
        vec turned[Bins];
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Bins; ++i) {
            const grid_bin& taps = plan.grid_bins[bin + i];
            const vec* cosines = cosine_grid + taps.first;
            const vec* sines = reversed_sine_grid + taps.first_reversed;
            vec cosine_sum = hn::Mul(cosines[0], hn::Set(d, taps.weights[0]));
            vec sine_sum = hn::Mul(sines[grid_taps - 1], hn::Set(d, taps.weights[0]));
#pragma GCC unroll 8
            for (std::size_t tap = 1; tap < grid_taps; ++tap) {
                const vec weight = hn::Set(d, taps.weights[tap]);
                cosine_sum = hn::MulAdd(cosines[tap], weight, cosine_sum);
                sine_sum = hn::MulAdd(sines[grid_taps - 1 - tap], weight, sine_sum);
            }
            rows.prefetch_row((bin + i) % tile_rows);
            turned[i] =
                turn_lanes(plan, bin + i, cosine_sum, hn::Xor(sine_sum, hn::Set(d, taps.sine_sign)));
        }
        summer.push(turned);
    }
    if constexpr (Bins > 1) {
        interpolate<1>(plan, rows, cosine_grid, reversed_sine_grid, bin, summer);
    }
}

HWY_INLINE void sum_on_grid(const tile_plan& plan, const tile& rows, lane_summer& summer)
{
    vec sums[tile_pairs];
    vec differences[tile_pairs];
    for (std::size_t pair = 0; pair < tile_pairs; ++pair) {
        vec low = hn::Zero(d);
        vec high = low;
        if (pair < rows.inner_pairs) {
            low = rows.low(pair);
            high = rows.high(pair);
        } else if (pair == rows.inner_pairs) {
            low = rows.outer_low;
            high = rows.outer_high;
        }
        sums[pair] = hn::Mul(hn::Add(high, low), hn::Set(d, plan.grid->taper[pair]));
        differences[pair] =
            hn::Mul(hn::Sub(high, low), hn::Set(d, plan.grid->alternating_taper[pair]));
    }

    // With alternating signs, the cosine sum at pi - theta is the sine sum at theta.
    vec cosine_grid[grid_points];
    vec reversed_sine_grid[grid_points];
    fill_grid(plan.grid->cosines, sums, cosine_grid);
    fill_grid(plan.grid->cosines, differences, reversed_sine_grid);

    interpolate<8>(plan, rows, cosine_grid, reversed_sine_grid, 0, summer);
}

HWY_INLINE void
weigh(const float* from, const float* end, const float* weights, std::size_t floats, float* to)
{
    std::size_t i = 0;
    for (; i + lanes <= floats; i += lanes) {
        hn::Store(hn::Mul(hn::LoadU(d, from + i), hn::LoadU(d, weights + i)), d, to + i);
    }
    if (i < floats) {
        const vec samples = load_first(from + i, floats - i, end);
        hn::Store(hn::Mul(samples, hn::LoadU(d, weights + i)), d, to + i);
    }
}

inline void sum_tiles(const tile_plan& plan, const tile_range& range, std::complex<float>* sums)
{
    constexpr std::size_t tile_floats = tile_rows * lanes;
    constexpr std::size_t prefetch_floats = 1024 + max_lanes;
    constexpr std::size_t bins_in_registers = lanes == 16 || HWY_ARCH_ARM_A64 ? 8 : 4;
    const float* end = range.first_window + (range.windows - 1) * range.stride + plan.window_floats;
    lane_summer summer(reinterpret_cast<float*>(sums));
    HWY_ALIGN float weighed[tile_floats];

    for (std::size_t window = 0; window < range.windows; ++window) {
        for (std::size_t i = 0; i < range.tiles; ++i) {
            const std::size_t offset = (range.first_tile + i) * tile_floats;
            const std::size_t floats = std::min(tile_floats, plan.window_floats - offset);
            const float* from = range.first_window + window * range.stride + offset;
            const bool gap_next =
                range.stride > plan.window_floats && offset + floats == plan.window_floats;
            const float* ahead = gap_next ? from - offset + range.stride : from + prefetch_floats;
            if (plan.weights != nullptr) {
                weigh(from, end, plan.weights + offset, floats, weighed);
            }
            const tile rows = plan.weights != nullptr
                                  ? make_tile(weighed, floats, weighed + tile_floats, ahead)
                                  : make_tile(from, floats, end, ahead);
            if (rows.inner_pairs + 1 >= plan.grid_from_pairs) {
                sum_on_grid(plan, rows, summer);
            } else {
                sum_directly<bins_in_registers>(plan, rows, 0, summer);
            }
        }
    }
    summer.flush();
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
