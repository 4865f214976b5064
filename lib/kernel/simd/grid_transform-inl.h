// SPDX-License-Identifier: GPL-3.0-or-later
// A tile's spectrum on the grid: a real FFT in each lane, padded with zeros to twice its length.
//
// Point k is the sum of x[row] e^(-j pi k (row - rows / 2) / rows). The first pass transforms each
// column, which is every eighth row. The second joins the eight columns, in place. Both are small
// enough for 16 registers.
// Highway includes this once for each target.
#if defined(GOERTZEL_GRID_TRANSFORM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_GRID_TRANSFORM_INL_H
#undef GOERTZEL_GRID_TRANSFORM_INL_H
#else
#define GOERTZEL_GRID_TRANSFORM_INL_H
#endif

#include "cosine_transform-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

struct complex_vec
{
    vec8 real;
    vec8 imaginary;
};

HWY_INLINE complex_vec plus(complex_vec a, complex_vec b)
{
    return {hn::Add(a.real, b.real), hn::Add(a.imaginary, b.imaginary)};
}

HWY_INLINE complex_vec minus(complex_vec a, complex_vec b)
{
    return {hn::Sub(a.real, b.real), hn::Sub(a.imaginary, b.imaginary)};
}

//! a + size b
HWY_INLINE complex_vec plus(complex_vec a, vec8 size, complex_vec b)
{
    return {hn::MulAdd(size, b.real, a.real), hn::MulAdd(size, b.imaginary, a.imaginary)};
}

HWY_INLINE complex_vec minus(complex_vec a, vec8 size, complex_vec b)
{
    return {hn::NegMulAdd(size, b.real, a.real), hn::NegMulAdd(size, b.imaginary, a.imaginary)};
}

//! a + j size b
HWY_INLINE complex_vec plus_j(complex_vec a, vec8 size, complex_vec b)
{
    return {hn::NegMulAdd(size, b.imaginary, a.real), hn::MulAdd(size, b.real, a.imaginary)};
}

HWY_INLINE complex_vec minus_j(complex_vec a, vec8 size, complex_vec b)
{
    return {hn::MulAdd(size, b.imaginary, a.real), hn::NegMulAdd(size, b.real, a.imaginary)};
}

template <std::size_t Rows>
class grid_transform
{
public:
    HWY_INLINE explicit grid_transform(const grid_constants& constants) : d_constants(constants) {}

    //! [grid_margin + k][real, imaginary]
    HWY_INLINE const vec8* grid() const { return d_grid; }

    //! `weights` may be null. A tile from `upcoming` on is fetched meanwhile.
    HWY_NOINLINE void run(const float* samples, const float* weights, const float* upcoming)
    {
        // A column's results lie where the second pass will put its own: half of them mirrored.
#pragma GCC unroll 1
        for (std::size_t column = 0; column < half_radix; ++column) {
            transform_column<1>(samples, weights, column, point(period * column));
        }
#pragma GCC unroll 1
        for (std::size_t column = 0; column < half_radix; ++column) {
            transform_column<-1>(samples, weights, half_radix + column,
                                 point(period * (column + 1)));
        }
        for (std::size_t k = 0; k <= height; k += height) {
            join_columns(k, d_ends[k / height], d_ends[k / height] + grid_radix, 2);
            prefetch(upcoming, 0);
        }
#pragma GCC unroll 1
        for (std::size_t k = 1; k < height; ++k) {
            join_columns(k, point(k), point(period - k), 2 * period);
            prefetch(upcoming, k);
        }
        for (std::size_t k = 1; k <= grid_margin; ++k) {
            conjugate(point(k), point(0) - 2 * k);
            conjugate(point(Rows - k), point(Rows + k));
        }
    }

private:
    static constexpr auto tag = tag_of<vec8>;
    static constexpr std::size_t row_floats = lanes_of<vec8>;
    static constexpr std::size_t half_radix = grid_radix / 2;
    static constexpr std::size_t height = Rows / grid_radix; // of a column
    static constexpr std::size_t period = 2 * height;        // of a column's spectrum
    static constexpr std::size_t skip = max_grid_rows / Rows;

    HWY_INLINE vec8* point(std::size_t k) { return d_grid + 2 * (grid_margin + k); }

    static HWY_INLINE void conjugate(const vec8* from, vec8* to)
    {
        to[0] = from[0];
        to[1] = hn::Neg(from[1]);
    }

    static HWY_INLINE void prefetch(const float* upcoming, std::size_t part)
    {
        constexpr std::size_t floats = grid_radix * row_floats;
        for (std::size_t line = 0; line < floats; line += cache_line_floats) {
            prefetch_line(upcoming + part * floats + line);
        }
    }

    //! Folds a column about its centre. The differences alternate in sign, which makes their
    //! cosine sum at pi - theta the imaginary part at theta.
    template <bool Weighted>
    HWY_INLINE void fold(const float* samples,
                         const float* weights,
                         std::size_t column,
                         vec8* sums,
                         vec8* differences) const
    {
#pragma GCC unroll 16
        for (std::size_t pair = 0; pair < height / 2; ++pair) {
            const std::size_t low_row = column + (height / 2 - 1 - pair) * grid_radix;
            const std::size_t high_row = column + (height / 2 + pair) * grid_radix;
            vec8 low = hn::LoadU(tag, samples + low_row * row_floats);
            vec8 high = load_once<vec8>(samples + high_row * row_floats);
            if constexpr (Weighted) {
                low = hn::Mul(low, hn::LoadU(tag, weights + low_row * row_floats));
                high = hn::Mul(high, hn::LoadU(tag, weights + high_row * row_floats));
            }
            low = hn::Mul(low, hn::Set(tag, d_constants.taper[low_row * skip]));
            const vec8 taper = hn::Set(tag, d_constants.taper[high_row * skip]);
            sums[pair] = hn::MulAdd(high, taper, low);
            differences[pair] =
                pair % 2 == 0 ? hn::NegMulAdd(high, taper, low) : hn::MulSub(high, taper, low);
        }
    }

    template <std::ptrdiff_t Direction>
    HWY_INLINE void
    transform_column(const float* samples, const float* weights, std::size_t column, vec8* first)
    {
        vec8 sums[height / 2];
        vec8 differences[height / 2];
        if (weights != nullptr) {
            fold<true>(samples, weights, column, sums, differences);
        } else {
            fold<false>(samples, weights, column, sums, differences);
        }
        constexpr std::ptrdiff_t next = 2 * Direction;
        vec8* last = first + next * static_cast<std::ptrdiff_t>(height) + 1;
        // Two columns share the places of their spectra's ends, so those move aside.
        dct2<height / 2, 2 * next>(sums, first);
        d_ends[0][2 * column] = *first;
        dct4<height / 2, 2 * next>(sums, first + next);
        dct2<height / 2, -2 * next>(differences, last);
        d_ends[1][2 * column + 1] = *last;
        dct4<height / 2, -2 * next>(differences, last - next);
        d_ends[0][2 * column + 1] = d_ends[1][2 * column] = hn::Zero(tag);
    }

    static HWY_INLINE complex_vec load(const vec8* value)
    {
        return {in_register(value[0]), in_register(value[1])};
    }

    //! Times 1 + j tangent, or its conjugate.
    template <bool Forwards>
    static HWY_INLINE complex_vec turned(const vec8* from, float tangent)
    {
        const complex_vec value = load(from);
        return Forwards ? plus_j(value, hn::Set(tag, tangent), value)
                        : minus_j(value, hn::Set(tag, tangent), value);
    }

    //! Results i and i + 4 are even +- size odd. The second lies beyond theta = pi, so it is stored
    //! as its mirror image, which is its conjugate.
    HWY_INLINE void
    store(std::size_t k, std::size_t i, complex_vec even, float size, complex_vec odd)
    {
        const vec8 sizes = hn::Set(tag, size);
        vec8* lower = point(k + period * i);
        vec8* mirrored = point(period * (half_radix - i) - k);
        lower[0] = hn::MulAdd(sizes, odd.real, even.real);
        mirrored[0] = hn::NegMulAdd(sizes, odd.real, even.real);
        lower[1] = hn::MulAdd(sizes, odd.imaginary, even.imaginary);
        mirrored[1] = hn::MulSub(sizes, odd.imaginary, even.imaginary);
    }

    //! A DFT of eight points. The first four columns' values are at `low`, the others' at `high`.
    HWY_INLINE void
    join_columns(std::size_t k, const vec8* low, const vec8* high, std::size_t stride)
    {
        const grid_twiddles& twiddles = d_constants.twiddles[k * skip];
        const vec8 ratio = hn::Set(tag, twiddles.cosine_3_over_1);
        const complex_vec x1 = turned<true>(low + stride, twiddles.tangents[2]);
        const complex_vec x7 = turned<false>(high + 3 * stride, twiddles.tangents[2]);
        const complex_vec x3 = turned<true>(low + 3 * stride, twiddles.tangents[0]);
        const complex_vec x5 = turned<false>(high + stride, twiddles.tangents[0]);
        const complex_vec sum_15 = plus(x5, ratio, x1);
        const complex_vec difference_51 = minus(x5, ratio, x1);
        const complex_vec sum_37 = plus(x3, ratio, x7);
        const complex_vec difference_37 = minus(x3, ratio, x7);

        const complex_vec x2 = turned<true>(low + 2 * stride, twiddles.tangents[1]);
        const complex_vec x6 = turned<false>(high + 2 * stride, twiddles.tangents[1]);
        const complex_vec sum_26 = plus(x2, x6);
        const complex_vec difference_26 = minus(x2, x6);
        const complex_vec first = load(low);
        const vec8 cosine_4 = hn::Set(tag, twiddles.cosine_4);
        const complex_vec x0 =
            plus_j({hn::Mul(first.real, cosine_4), hn::Mul(first.imaginary, cosine_4)},
                   hn::Set(tag, twiddles.sine_4), first);
        const complex_vec x4 = load(high);
        const complex_vec sum_04 = plus(x0, x4);
        const complex_vec difference_04 = minus(x0, x4);

        const vec8 cosine_2 = hn::Set(tag, twiddles.cosine_2);
        store(k, 0, plus(sum_04, cosine_2, sum_26), twiddles.cosine_1, plus(sum_15, sum_37));
        store(k, 2, minus(sum_04, cosine_2, sum_26), twiddles.cosine_1,
              {hn::Sub(sum_15.imaginary, sum_37.imaginary), hn::Sub(sum_37.real, sum_15.real)});
        // The other odd parts are (j - 1) a - (j + 1) b and (j + 1) a + (1 - j) b.
        const complex_vec a = difference_51;
        const complex_vec b = difference_37;
        const complex_vec p = {hn::Sub(b.imaginary, a.real), hn::Add(a.imaginary, b.real)};
        const complex_vec q = {hn::Add(a.real, b.imaginary), hn::Sub(a.imaginary, b.real)};
        store(k, 1, minus_j(difference_04, cosine_2, difference_26), twiddles.diagonal_cosine_1,
              {hn::Sub(p.real, p.imaginary), hn::Neg(hn::Add(p.real, p.imaginary))});
        store(k, 3, plus_j(difference_04, cosine_2, difference_26), twiddles.diagonal_cosine_1,
              {hn::Sub(q.real, q.imaginary), hn::Add(q.real, q.imaginary)});
    }

    alignas(64) vec8 d_grid[2 * (Rows + 1 + 2 * grid_margin)];
    vec8 d_ends[2][2 * grid_radix]; // [0 or pi][column][real, imaginary]
    const grid_constants& d_constants;
};

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
