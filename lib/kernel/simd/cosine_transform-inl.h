// SPDX-License-Identifier: GPL-3.0-or-later
// Fast cosine transforms, a separate one in each lane. They unroll into straight code.
// Highway includes this once for each target.
#if defined(GOERTZEL_COSINE_TRANSFORM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_COSINE_TRANSFORM_INL_H
#undef GOERTZEL_COSINE_TRANSFORM_INL_H
#else
#define GOERTZEL_COSINE_TRANSFORM_INL_H
#endif

#include "lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

template <std::size_t N, std::ptrdiff_t Stride, class V>
HWY_INLINE void dct4(const float* cosines, const V* x, V* y);

//! y[k Stride] = sum of x[n] cos(pi (n + 1/2) k / N)
template <std::size_t N, std::ptrdiff_t Stride, class V>
HWY_INLINE void dct2(const float* cosines, const V* x, V* y)
{
    if constexpr (N == 1) {
        y[0] = x[0];
    } else {
        V sums[N / 2];
        V differences[N / 2];
#pragma GCC unroll 32
        for (std::size_t n = 0; n < N / 2; ++n) {
            sums[n] = hn::Add(x[n], x[N - 1 - n]);
            differences[n] = hn::Sub(x[n], x[N - 1 - n]);
        }
        dct2<N / 2, 2 * Stride>(cosines, sums, y);
        dct4<N / 2, 2 * Stride>(cosines, differences, y + Stride);
    }
}

//! y[k Stride] = sum of x[n] cos(pi (n + 1/2) (k + 1/2) / N), by rotations, which are stable.
template <std::size_t N, std::ptrdiff_t Stride, class V>
HWY_INLINE void dct4(const float* cosines, const V* x, V* y)
{
    if constexpr (N == 1) {
        y[0] = hn::Mul(x[0], hn::Set(tag_of<V>, cosines[grid_steps]));
    } else {
        constexpr std::size_t half = N / 2;
        V even[half];
        V odd[half];
#pragma GCC unroll 32
        for (std::size_t n = 0; n < half; ++n) {
            const std::size_t angle = (2 * n + 1) * grid_steps / N;
            const V cosine = hn::Set(tag_of<V>, cosines[angle]);
            const V sine = hn::Set(tag_of<V>, cosines[2 * grid_steps - angle]);
            const V low = x[n];
            const V high = x[N - 1 - n];
            even[n] = hn::MulAdd(low, cosine, hn::Mul(high, sine));
            odd[n] = n % 2 == 0 ? hn::NegMulAdd(high, cosine, hn::Mul(low, sine))
                                : hn::NegMulAdd(low, sine, hn::Mul(high, cosine));
        }
        V a[half];
        V b[half];
        dct2<half, 1>(cosines, even, a);
        dct2<half, 1>(cosines, odd, b);
        y[0] = a[0];
#pragma GCC unroll 32
        for (std::size_t k = 1; k < half; ++k) {
            y[static_cast<std::ptrdiff_t>(2 * k - 1) * Stride] = hn::Add(a[k], b[half - k]);
            y[static_cast<std::ptrdiff_t>(2 * k) * Stride] = hn::Sub(a[k], b[half - k]);
        }
        y[static_cast<std::ptrdiff_t>(N - 1) * Stride] = b[0];
    }
}

// The grid's cost for each bin grows with the lanes, and wider grids outgrow the L1 cache.
using grid_vec = hn::Vec<hn::CappedTag<float, 8>>;

constexpr std::size_t quarter_points = grid_steps / 4;

//! A grid's transform after its first stage: four transforms, each small enough for the registers.
struct quarters
{
    grid_vec sums[quarter_points];
    grid_vec differences[quarter_points];
    grid_vec even[quarter_points];
    grid_vec odd[quarter_points];

    HWY_INLINE quarters() {} // GCC would not compile an implicit one for the NEON target

    //! Takes inputs n and tile_pairs - 1 - n.
    HWY_INLINE void set(std::size_t n, grid_vec low, grid_vec high, const grid_rotation& turn)
    {
        constexpr auto tag = tag_of<grid_vec>;
        const grid_vec tapered = hn::Mul(low, hn::Set(tag, turn.low));
        sums[n] = hn::MulAdd(high, hn::Set(tag, turn.high), tapered);
        differences[n] = hn::NegMulAdd(high, hn::Set(tag, turn.high), tapered);
        even[n] = hn::MulAdd(high, hn::Set(tag, turn.even_high),
                             hn::Mul(low, hn::Set(tag, turn.even_low)));
        odd[n] =
            hn::MulAdd(high, hn::Set(tag, turn.odd_high), hn::Mul(low, hn::Set(tag, turn.odd_low)));
    }
};

template <std::ptrdiff_t Stride, bool Shifted>
HWY_NOINLINE void quarter_transform(const float* HWY_RESTRICT cosines,
                                    const grid_vec* HWY_RESTRICT x,
                                    grid_vec* HWY_RESTRICT y)
{
    if constexpr (Shifted) {
        dct4<quarter_points, Stride>(cosines, x, y);
    } else {
        dct2<quarter_points, Stride>(cosines, x, y);
    }
}

//! grid[grid_margin + k] = sum of input[j] cos(pi (j + 1/2) k / grid_steps)
HWY_NOINLINE inline void fill_grid(const float* cosines, const quarters& input, grid_vec* grid)
{
    grid_vec* points = grid + grid_margin;
    quarter_transform<4, false>(cosines, input.sums, points);
    quarter_transform<4, true>(cosines, input.differences, points + 2);
    // The odd points are a DCT-IV, whose last stage is done in place.
    quarter_transform<4, false>(cosines, input.even, points + 1);
    quarter_transform<-4, false>(cosines, input.odd, points + grid_steps - 1);
    for (std::size_t k = 4; k < grid_steps; k += 4) {
        const grid_vec a = points[k + 1];
        const grid_vec b = points[k - 1];
        points[k - 1] = hn::Add(a, b);
        points[k + 1] = hn::Sub(a, b);
    }
    points[grid_steps] = hn::Zero(tag_of<grid_vec>);
    for (std::size_t k = 1; k <= grid_margin; ++k) {
        grid[grid_margin - k] = points[k];
        points[grid_steps + k] = hn::Neg(points[grid_steps - k]);
    }
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
