// SPDX-License-Identifier: GPL-3.0-or-later
// Windows too short to fill the lanes with samples: each lane is a bin's real or imaginary part.
// Highway includes this once for each target.
#if defined(GOERTZEL_SHORT_WINDOWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_SHORT_WINDOWS_INL_H
#undef GOERTZEL_SHORT_WINDOWS_INL_H
#else
#define GOERTZEL_SHORT_WINDOWS_INL_H
#endif

#include "lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

//! Windows of `steps` values. Folded, a value is two floats: one for the real lanes, and one for
//! the imaginary. Otherwise it is one float for both.
struct short_input
{
    const float* first;
    std::size_t windows;
    std::size_t stride;
    std::size_t steps;
};

template <bool Folded>
HWY_INLINE vec broadcast_step(const float* value)
{
    if constexpr (Folded) {
        std::uint64_t pair;
        hwy::CopyBytes<sizeof(pair)>(value, &pair);
        return hn::BitCast(d, hn::Set(hn::Repartition<std::uint64_t, widest>(), pair));
    } else {
        return hn::Set(d, *value);
    }
}

//! Sums the windows from `window` on, `Windows` at a time, for `Vectors` vectors of bins.
template <bool Folded, std::size_t Vectors, std::size_t Windows>
HWY_INLINE void sum_vectors_of_bins(const tile_plan& plan,
                                    const short_input input,
                                    std::size_t vector,
                                    std::size_t window,
                                    cfloat* sums)
{
    const std::size_t bins = plan.bins;
    const float* factors = plan.lane_factors + vector * input.steps * lanes;
    for (; window + Windows <= input.windows; window += Windows) {
        const float* from = input.first + window * input.stride;
        vec totals[Windows * Vectors];
#pragma GCC unroll 8
        for (vec& total : totals) {
            total = hn::Zero(d);
        }
        for (std::size_t step = 0; step < input.steps; ++step) {
            const float* value = from + step * (Folded ? 2 : 1);
#pragma GCC unroll 2
            for (std::size_t v = 0; v < Vectors; ++v) {
                const vec factor = load_once<vec>(factors + (v * input.steps + step) * lanes);
#pragma GCC unroll 8
                for (std::size_t i = 0; i < Windows; ++i) {
                    vec& total = totals[i * Vectors + v];
                    total =
                        hn::MulAdd(factor, broadcast_step<Folded>(value + i * input.stride), total);
                }
            }
        }
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Windows * Vectors; ++i) {
            cfloat* to = sums + (window + i / Vectors) * bins + (vector + i % Vectors) * lanes / 2;
            hn::StoreU(totals[i], d, reinterpret_cast<float*>(to));
        }
    }
    if constexpr (Windows > 1) {
        sum_vectors_of_bins<Folded, Vectors, 1>(plan, input, vector, window, sums);
    }
}

template <bool Folded>
HWY_INLINE void sum_all_bins(const tile_plan& plan, const short_input input, cfloat* sums)
{
    // The last vector goes first, because its spare lanes spill into the next window's sums.
    std::size_t vectors = (2 * plan.bins + lanes - 1) / lanes;
    for (; vectors >= 2; vectors -= 2) {
        sum_vectors_of_bins<Folded, 2, 4>(plan, input, vectors - 2, 0, sums);
    }
    if (vectors == 1) {
        sum_vectors_of_bins<Folded, 1, 8>(plan, input, 0, 0, sums);
    }
}

inline void sum_short_windows(const tile_plan& plan, const tile_range& range, cfloat* sums)
{
    sum_all_bins<false>(plan, {range.first_window, range.windows, range.stride, plan.window_floats},
                        sums);
}

//! Writes the sum and the difference of the samples at each distance from sample floats / 2, for
//! distances up to floats / 2. An even window has no sample at the last of them above its centre.
HWY_INLINE void fold_window(const float* from, std::size_t floats, float* pairs)
{
    constexpr std::size_t lookahead = 2048; // floats: enough to hide main memory's latency
    constexpr auto tag = tag_of<vec8>;
    constexpr std::size_t row = lanes_of<vec8>;
    const float* centre = from + floats / 2;
    const std::size_t last = (floats + 1) / 2 - row; // it may overlap the vector before
    for (std::size_t next = 0; next < last + row; next += row) {
        const std::size_t distance = std::min(next, last);
        const vec8 high = load_once<vec8>(centre + distance);
        const vec8 low = hn::Reverse(tag, hn::LoadU(tag, centre - distance - (row - 1)));
        hn::StoreInterleaved2(hn::Add(high, low), hn::Sub(high, low), tag, pairs + 2 * distance);
        prefetch_line(from + lookahead + 2 * next);
    }
    if (floats % 2 == 0) {
        pairs[floats] = from[0];
        pairs[floats + 1] = -from[0];
    }
}

inline void sum_folded_windows(const tile_plan& plan, const tile_range& range, cfloat* sums)
{
    constexpr std::size_t batch = 8;
    constexpr std::size_t stride = 2 * max_short_steps + cache_line_floats;
    HWY_ALIGN float pairs[batch * stride];
    for (std::size_t first = 0; first < range.windows; first += batch) {
        const std::size_t count = std::min(batch, range.windows - first);
        for (std::size_t i = 0; i < count; ++i) {
            fold_window(range.first_window + (first + i) * range.stride, plan.window_floats,
                        pairs + i * stride);
        }
        sum_all_bins<true>(plan, {pairs, count, stride, plan.window_floats / 2 + 1},
                           sums + first * plan.bins);
    }
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
