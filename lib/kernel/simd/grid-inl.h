// SPDX-License-Identifier: GPL-3.0-or-later
// Many bins that share a window: each interpolates the spectrum on a grid.
// Highway includes this once for each target.
#if defined(GOERTZEL_GRID_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_GRID_INL_H
#undef GOERTZEL_GRID_INL_H
#else
#define GOERTZEL_GRID_INL_H
#endif

#include "grid_transform-inl.h"
#include "tiles-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

//! Adds taps `Tap` to the end of its four, for a batch of bins.
template <int Tap>
HWY_INLINE void add_taps(
    const vec8* const* points, const vec8* taps, std::size_t first, vec8* reals, vec8* imaginaries)
{
#pragma GCC unroll 4
    for (std::size_t i = 0; i < grid_bin_batch; ++i) {
        const vec8 tap = hn::Broadcast<Tap>(taps[i]);
        const vec8* point = points[i] + 2 * (first + Tap);
        const bool starts = first + Tap == 0;
        reals[i] = starts ? hn::Mul(tap, point[0]) : hn::MulAdd(tap, point[0], reals[i]);
        imaginaries[i] =
            starts ? hn::Mul(tap, point[1]) : hn::MulAdd(tap, point[1], imaginaries[i]);
    }
    if constexpr (Tap < 3) {
        add_taps<Tap + 1>(points, taps, first, reals, imaginaries);
    }
}

//! Sums the lanes of a batch of bins.
HWY_INLINE void write_bins(const vec8* turned, const float* signs, float* sums)
{
    constexpr auto tag = tag_of<vec8>;
    constexpr std::size_t vector_bins = lanes_of<vec8> / 2;
#pragma GCC unroll 2
    for (std::size_t i = 0; i < grid_bin_batch; i += vector_bins) {
        hn::StoreU(hn::Xor(add_tree<vector_bins>(turned + i), hn::Load(tag, signs + 2 * i)), tag,
                   sums + 2 * i);
    }
}

HWY_NOINLINE inline void interpolate(const tile_plan& plan, const vec8* grid, float* sums)
{
    constexpr auto tag = tag_of<vec8>;
    constexpr std::size_t row = lanes_of<vec8>;
    const grid_plan on_grid = plan.grid;
    const float* factors = plan.lane_factors;
    // A batch's lanes are summed during the next, when they no longer keep the processor waiting.
    vec8 turned[grid_bin_batch] = {hn::Zero(tag), hn::Zero(tag), hn::Zero(tag), hn::Zero(tag)};
    std::size_t bin = 0;
    const auto write_last_batch = [&]() HWY_ATTR {
        const std::size_t first = 2 * (bin - grid_bin_batch);
        write_bins(turned, on_grid.signs + first, sums + first);
    };
    for (const std::size_t bins = plan.bins; bin < bins; bin += grid_bin_batch) {
        const vec8* points[grid_bin_batch];
        vec8 reals[grid_bin_batch];
        vec8 imaginaries[grid_bin_batch];
#pragma GCC unroll 2
        for (std::size_t first = 0; first < grid_taps; first += 4) {
            vec8 taps[grid_bin_batch]; // four in one load, since loads are what is scarce
#pragma GCC unroll 4
            for (std::size_t i = 0; i < grid_bin_batch; ++i) {
                points[i] = grid + std::size_t{2} * on_grid.first_points[bin + i];
                taps[i] = hn::LoadDup128(tag, on_grid.taps + (bin + i) * grid_taps + first);
            }
            add_taps<0>(points, taps, first, reals, imaginaries);
            if (first == 0 && bin > 0) {
                write_last_batch();
            }
        }
#pragma GCC unroll 4
        for (std::size_t i = 0; i < grid_bin_batch; ++i, factors += 2 * row) {
            const vec8 cosine = load_once<vec8>(factors);
            const vec8 sine = load_once<vec8>(factors + row);
            turned[i] = merge_sums(hn::NegMulAdd(imaginaries[i], sine, hn::Mul(reals[i], cosine)),
                                   hn::MulAdd(imaginaries[i], cosine, hn::Mul(reals[i], sine)));
        }
    }
    write_last_batch();
}

template <std::size_t Rows>
HWY_NOINLINE void sum_on_grid_of(const tile_plan& plan, const tile_range& range, cfloat* sums)
{
    constexpr std::size_t tile_floats = Rows * lanes_of<vec8>;
    grid_transform<Rows> transform(*plan.grid.constants);
    HWY_ALIGN float padded[tile_floats]; // the last tile, unless it is full
    if (const std::size_t rest = plan.window_floats % tile_floats; rest != 0) {
        std::fill(padded + rest, padded + tile_floats, 0);
    }
    for (std::size_t window = 0; window < range.windows; ++window) {
        for (std::size_t i = 0; i < range.tiles; ++i, sums += plan.bins) {
            const tile_place place(plan, range, window, i, tile_floats, tile_floats);
            const float* weights = plan.weights != nullptr ? plan.weights + place.offset : nullptr;
            if (place.floats == tile_floats) {
                transform.run(place.from, weights, place.upcoming);
            } else {
                if (weights != nullptr) {
                    weigh(place.from, place.from + place.floats, weights, place.floats, padded);
                } else {
                    std::copy_n(place.from, place.floats, padded);
                }
                transform.run(padded, nullptr, place.upcoming);
            }
            interpolate(plan, transform.grid(), reinterpret_cast<float*>(sums));
        }
    }
}

inline void sum_on_grid(const tile_plan& plan, const tile_range& range, cfloat* sums)
{
    static_assert(max_grid_rows == 4 * min_grid_rows);
    if (plan.grid.rows == min_grid_rows) {
        sum_on_grid_of<min_grid_rows>(plan, range, sums);
    } else if (plan.grid.rows == max_grid_rows) {
        sum_on_grid_of<max_grid_rows>(plan, range, sums);
    } else {
        sum_on_grid_of<2 * min_grid_rows>(plan, range, sums);
    }
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
