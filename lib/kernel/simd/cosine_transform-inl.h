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

//! cos(pi i / (4 N)) up to a right angle, by Taylor's series, since std::cos is not constexpr.
template <std::size_t N>
struct cosine_table
{
    constexpr cosine_table()
    {
        for (std::size_t i = 0; i <= 2 * N; ++i) {
            const double x = pi * i / (4 * N);
            double sum = 1;
            for (int power = 20; power > 0; power -= 2) {
                sum = 1 - sum * x * x / (power * (power - 1));
            }
            at[i] = static_cast<float>(sum);
        }
    }

    float at[2 * N + 1] = {};
};

template <std::size_t N>
constexpr cosine_table<N> cosines;

template <std::size_t N, std::ptrdiff_t Stride, class V>
HWY_INLINE void dct4(const V* x, V* y);

//! y[k Stride] = sum of x[n] cos(pi (n + 1/2) k / N)
template <std::size_t N, std::ptrdiff_t Stride, class V>
HWY_INLINE void dct2(const V* x, V* y)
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
        dct2<N / 2, 2 * Stride>(sums, y);
        dct4<N / 2, 2 * Stride>(differences, y + Stride);
    }
}

//! y[k Stride] = sum of x[n] cos(pi (n + 1/2) (k + 1/2) / N), by rotations, which are stable.
template <std::size_t N, std::ptrdiff_t Stride, class V>
HWY_INLINE void dct4(const V* x, V* y)
{
    if constexpr (N == 1) {
        y[0] = hn::Mul(x[0], hn::Set(tag_of<V>, cosines<1>.at[1]));
    } else {
        constexpr std::size_t half = N / 2;
        V even[half];
        V odd[half];
#pragma GCC unroll 32
        for (std::size_t n = 0; n < half; ++n) {
            const V cosine = hn::Set(tag_of<V>, cosines<N>.at[2 * n + 1]);
            const V sine = hn::Set(tag_of<V>, cosines<N>.at[2 * N - 2 * n - 1]);
            const V low = x[n];
            const V high = x[N - 1 - n];
            even[n] = hn::MulAdd(low, cosine, hn::Mul(high, sine));
            odd[n] = n % 2 == 0 ? hn::NegMulAdd(high, cosine, hn::Mul(low, sine))
                                : hn::NegMulAdd(low, sine, hn::Mul(high, cosine));
        }
        V a[half];
        V b[half];
        dct2<half, 1>(even, a);
        dct2<half, 1>(odd, b);
        y[0] = a[0];
#pragma GCC unroll 32
        for (std::size_t k = 1; k < half; ++k) {
            y[static_cast<std::ptrdiff_t>(2 * k - 1) * Stride] = hn::Add(a[k], b[half - k]);
            y[static_cast<std::ptrdiff_t>(2 * k) * Stride] = hn::Sub(a[k], b[half - k]);
        }
        y[static_cast<std::ptrdiff_t>(N - 1) * Stride] = b[0];
    }
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
