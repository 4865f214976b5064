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

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

constexpr std::size_t cache_line_floats = 16;

//! Pair j is the rows centre + j and centre - 1 - j. The outermost, which may be ragged, is held.
template <class V>
struct tile
{
    static constexpr std::size_t row = lanes_of<V>;

    HWY_INLINE tile(const float* from, std::size_t floats, const float* end, const float* next)
        : rows((floats + row - 1) / row), inner_pairs((rows - 1) / 2),
          centre(from + rows / 2 * row), upcoming(next),
          outer_low(rows % 2 == 0 ? hn::LoadU(tag_of<V>, from) : hn::Zero(tag_of<V>)),
          outer_high(load_first<V>(from + (rows - 1) * row, floats - (rows - 1) * row, end))
    {
    }

    HWY_INLINE V low(std::size_t pair) const
    {
        return hn::LoadU(tag_of<V>, centre - (pair + 1) * row);
    }
    HWY_INLINE V high(std::size_t pair) const { return hn::LoadU(tag_of<V>, centre + pair * row); }

    //! Zeros beyond the outermost pair.
    HWY_INLINE void fold(std::size_t pair, V& sum, V& difference) const
    {
        if (HWY_LIKELY(pair < inner_pairs)) {
            sum = hn::Add(high(pair), low(pair));
            difference = hn::Sub(high(pair), low(pair));
        } else if (pair == inner_pairs) {
            sum = hn::Add(outer_high, outer_low);
            difference = hn::Sub(outer_high, outer_low);
        } else {
            sum = difference = hn::Zero(tag_of<V>);
        }
    }

    // Rows are read from both ends inwards, which the processor's own prefetcher cannot follow.
    HWY_INLINE void prefetch(std::size_t step) const
    {
        for (std::size_t line = 0; line < 2 * row; line += cache_line_floats) {
            // Into L2: requests for L1 get only half of main memory's bandwidth.
            __builtin_prefetch(upcoming + 2 * step * row + line, 0, 2);
        }
    }

    std::size_t rows;
    std::size_t inner_pairs;
    const float* centre;
    const float* upcoming; // input that is needed soon
    V outer_low;
    V outer_high;
};

//! Turns C - jS by each lane's phase, ready for the lane summer.
template <class V>
HWY_INLINE V turn_lanes(const tile_plan& plan, std::size_t bin, V cosine_sum, V sine_sum)
{
    const V real = hn::Load(tag_of<V>, plan.lane_factors + 2 * bin * lanes_of<V>);
    const V imaginary = hn::Load(tag_of<V>, plan.lane_factors + (2 * bin + 1) * lanes_of<V>);
    return add_neighbours(hn::MulAdd(cosine_sum, real, hn::Mul(sine_sum, imaginary)),
                          hn::NegMulAdd(sine_sum, real, hn::Mul(cosine_sum, imaginary)));
}

//! Sums the bins from `bin` on, `Bins` at a time with their sums in registers, then fewer.
template <std::size_t Bins, class V>
HWY_INLINE void
sum_directly(const tile_plan& plan, const tile<V>& rows, std::size_t bin, lane_summer<V>& summer)
{
    for (; bin + Bins <= plan.bins; bin += Bins) {
        const float* factors = plan.row_factors + bin * tile_rows + 2 * rows.inner_pairs;
        const auto factor = [&](std::size_t i, std::size_t part) HWY_ATTR {
            return hn::Set(tag_of<V>, factors[i * tile_rows + part]);
        };
        V cosine_sums[Bins];
        V sine_sums[Bins];
        V sum = hn::Add(rows.outer_high, rows.outer_low);
        V difference = hn::Sub(rows.outer_high, rows.outer_low);
        rows.prefetch(0);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Bins; ++i) {
            cosine_sums[i] = hn::Mul(sum, factor(i, 0));
            sine_sums[i] = hn::Mul(difference, factor(i, 1));
        }
        for (std::size_t pair = rows.inner_pairs; pair-- > 0;) {
            factors -= 2;
            rows.prefetch(rows.inner_pairs - pair);
            sum = hn::Add(rows.high(pair), rows.low(pair));
            difference = hn::Sub(rows.high(pair), rows.low(pair));
#pragma GCC unroll 8
            for (std::size_t i = 0; i < Bins; ++i) {
                cosine_sums[i] = hn::MulAdd(sum, factor(i, 0), cosine_sums[i]);
                sine_sums[i] = hn::MulAdd(difference, factor(i, 1), sine_sums[i]);
            }
        }
        V turned[Bins];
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

template <std::size_t Bins, class V>
HWY_INLINE void interpolate(const tile_plan& plan,
                            const tile<V>& rows,
                            const V* cosine_grid,
                            const V* reversed_sine_grid,
                            std::size_t bin,
                            lane_summer<V>& summer)
{
    for (; bin + Bins <= plan.bins; bin += Bins) {
        V turned[Bins];
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Bins; ++i) {
            const grid_bin& taps = plan.grid_bins[bin + i];
            const V* cosines = cosine_grid + taps.first;
            const V* sines = reversed_sine_grid + taps.first_reversed;
            V cosine_sum = hn::Mul(cosines[0], hn::Set(tag_of<V>, taps.weights[0]));
            V sine_sum = hn::Mul(sines[grid_taps - 1], hn::Set(tag_of<V>, taps.weights[0]));
#pragma GCC unroll 8
            for (std::size_t tap = 1; tap < grid_taps; ++tap) {
                const V weight = hn::Set(tag_of<V>, taps.weights[tap]);
                cosine_sum = hn::MulAdd(cosines[tap], weight, cosine_sum);
                sine_sum = hn::MulAdd(sines[grid_taps - 1 - tap], weight, sine_sum);
            }
            rows.prefetch(bin % tile_pairs + i);
            sine_sum = hn::Xor(sine_sum, hn::Set(tag_of<V>, taps.sine_sign));
            turned[i] = turn_lanes(plan, bin + i, cosine_sum, sine_sum);
        }
        summer.push(turned);
    }
    if constexpr (Bins > 1) {
        interpolate<1>(plan, rows, cosine_grid, reversed_sine_grid, bin, summer);
    }
}

template <class V>
HWY_INLINE void sum_on_grid(const tile_plan& plan, const tile<V>& rows, lane_summer<V>& summer)
{
    const grid_constants& grid = *plan.grid;
    quarters sums;
    quarters differences;
    for (std::size_t n = 0; n < quarter_points; ++n) {
        V near_sum;
        V near_difference;
        V far_sum;
        V far_difference;
        rows.fold(n, near_sum, near_difference);
        rows.fold(tile_pairs - 1 - n, far_sum, far_difference);
        sums.set(n, near_sum, far_sum, grid.first_stage[n]);
        differences.set(n, near_difference, far_difference, grid.alternating_first_stage[n]);
    }

    // With alternating signs, the cosine sum at pi - theta is the sine sum at theta.
    V cosine_grid[grid_points];
    V reversed_sine_grid[grid_points];
    fill_grid(grid.cosines, sums, cosine_grid);
    fill_grid(grid.cosines, differences, reversed_sine_grid);
    interpolate<4>(plan, rows, cosine_grid, reversed_sine_grid, 0, summer);
}

HWY_INLINE void
weigh(const float* from, const float* end, const float* weights, std::size_t floats, float* to)
{
    std::size_t i = 0;
    for (; i + lanes <= floats; i += lanes) {
        hn::Store(hn::Mul(hn::LoadU(d, from + i), hn::LoadU(d, weights + i)), d, to + i);
    }
    if (i < floats) {
        const vec samples = load_first<vec>(from + i, floats - i, end);
        hn::Store(hn::Mul(samples, hn::LoadU(d, weights + i)), d, to + i);
    }
}

template <class V>
void sum_tiles(const tile_plan& plan, const tile_range& range, std::complex<float>* sums)
{
    constexpr std::size_t tile_floats = tile_rows * lanes_of<V>;
    constexpr std::size_t bins_in_registers = lanes == 16 || HWY_ARCH_ARM_A64 ? 8 : 4;
    constexpr std::size_t lookahead = 4096; // floats: enough to hide main memory's latency
    const float* end = range.first_window + (range.windows - 1) * range.stride + plan.window_floats;
    lane_summer<V> summer(reinterpret_cast<float*>(sums));
    HWY_ALIGN float weighed[tile_floats];

    for (std::size_t window = 0; window < range.windows; ++window) {
        for (std::size_t i = 0; i < range.tiles; ++i) {
            const std::size_t offset = (range.first_tile + i) * tile_floats;
            const std::size_t floats = std::min(tile_floats, plan.window_floats - offset);
            const float* from = range.first_window + window * range.stride + offset;
            const bool gap_next =
                range.stride > plan.window_floats && offset + floats == plan.window_floats;
            const float* next =
                gap_next ? from - offset + range.stride : from + lookahead + cache_line_floats;
            const bool tapered = plan.weights != nullptr;
            if (tapered) {
                weigh(from, end, plan.weights + offset, floats, weighed);
            }
            const tile<V> rows(tapered ? weighed : from, floats,
                               tapered ? weighed + tile_floats : end, next);
            if constexpr (std::is_same_v<V, grid_vec>) {
                if (rows.rows >= plan.grid_from_rows) {
                    sum_on_grid(plan, rows, summer);
                    continue;
                }
            }
            sum_directly<bins_in_registers>(plan, rows, 0, summer);
        }
    }
    summer.flush();
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
