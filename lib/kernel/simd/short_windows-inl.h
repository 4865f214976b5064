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

//! Sums the windows from `window` on, `Windows` at a time, for one vector of bins.
template <std::size_t Windows>
HWY_INLINE void sum_vector_of_bins(const tile_plan& plan,
                                   const tile_range& range,
                                   const float* factors,
                                   std::size_t window,
                                   std::complex<float>* sums)
{
    for (; window + Windows <= range.windows; window += Windows) {
        const float* from = range.first_window + window * range.stride;
        vec totals[Windows];
#pragma GCC unroll 4
        for (std::size_t i = 0; i < Windows; ++i) {
            totals[i] = hn::Zero(d);
        }
        for (std::size_t n = 0; n < plan.window_floats; ++n) {
            const vec factor = hn::Load(d, factors + n * lanes);
#pragma GCC unroll 4
            for (std::size_t i = 0; i < Windows; ++i) {
                totals[i] = hn::MulAdd(factor, hn::Set(d, from[i * range.stride + n]), totals[i]);
            }
        }
#pragma GCC unroll 4
        for (std::size_t i = 0; i < Windows; ++i) {
            hn::StoreU(totals[i], d, reinterpret_cast<float*>(sums + (window + i) * plan.bins));
        }
    }
    if constexpr (Windows > 1) {
        sum_vector_of_bins<1>(plan, range, factors, window, sums);
    }
}

inline void
sum_short_windows(const tile_plan& plan, const tile_range& range, std::complex<float>* sums)
{
    // The last vector goes first, because its spare lanes spill into the next window's sums.
    constexpr std::size_t vector_bins = lanes / 2;
    for (std::size_t vector = (plan.bins + vector_bins - 1) / vector_bins; vector-- > 0;) {
        sum_vector_of_bins<short_window_batch>(
            plan, range, plan.lane_factors + vector * plan.window_floats * lanes, 0,
            sums + vector * vector_bins);
    }
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
