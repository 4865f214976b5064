// SPDX-License-Identifier: GPL-3.0-or-later
// A few bins that share a window, summed directly; kernels.h describes the method.
// Highway includes this once for each target.
#if defined(GOERTZEL_TILES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_TILES_INL_H
#undef GOERTZEL_TILES_INL_H
#else
#define GOERTZEL_TILES_INL_H
#endif

#include "lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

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

    HWY_INLINE V low(std::size_t pair) const { return load_once<V>(centre - (pair + 1) * row); }
    HWY_INLINE V high(std::size_t pair) const { return load_once<V>(centre + pair * row); }

    // Rows are read from both ends inwards, which the processor's own prefetcher cannot follow.
    HWY_INLINE void prefetch(std::size_t step) const
    {
        for (std::size_t line = 0; line < 2 * row; line += cache_line_floats) {
            prefetch_line(upcoming + 2 * step * row + line);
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
    return merge_sums(hn::MulAdd(cosine_sum, real, hn::Mul(sine_sum, imaginary)),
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
            const V high = rows.high(pair);
            const V low = rows.low(pair);
            sum = hn::Add(high, low);
            difference = hn::Sub(high, low);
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

//! Where a tile of a window lies.
struct tile_place
{
    HWY_INLINE tile_place(const tile_plan& plan,
                          const tile_range& range,
                          std::size_t window,
                          std::size_t tile,
                          std::size_t tile_floats,
                          std::size_t lookahead)
        : offset((range.first_tile + tile) * tile_floats),
          floats(std::min(tile_floats, plan.window_floats - offset)),
          from(range.first_window + window * range.stride + offset),
          upcoming(range.stride > plan.window_floats && offset + floats == plan.window_floats
                       ? from - offset + range.stride
                       : from + lookahead + cache_line_floats)
    {
    }

    std::size_t offset;
    std::size_t floats;
    const float* from;
    const float* upcoming; // input that is needed soon
};

inline void sum_tiles(const tile_plan& plan, const tile_range& range, cfloat* sums)
{
    constexpr std::size_t tile_floats = tile_rows * lanes;
    constexpr std::size_t bins_in_registers = lanes == 16 || HWY_ARCH_ARM_A64 ? 8 : 4;
    constexpr std::size_t lookahead = 4096; // floats: enough to hide main memory's latency
    const float* end = range.first_window + (range.windows - 1) * range.stride + plan.window_floats;
    lane_summer<vec> summer(reinterpret_cast<float*>(sums));
    HWY_ALIGN float weighed[tile_floats];

    for (std::size_t window = 0; window < range.windows; ++window) {
        for (std::size_t i = 0; i < range.tiles; ++i) {
            const tile_place place(plan, range, window, i, tile_floats, lookahead);
            const bool tapered = plan.weights != nullptr;
            if (tapered) {
                weigh(place.from, end, plan.weights + place.offset, place.floats, weighed);
            }
            const tile<vec> rows(tapered ? weighed : place.from, place.floats,
                                 tapered ? weighed + tile_floats : end, place.upcoming);
            sum_directly<bins_in_registers>(plan, rows, 0, summer);
        }
    }
    summer.flush();
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
