// SPDX-License-Identifier: GPL-3.0-or-later
// From DFT sums to results: the compensation, the phase, sliding sums and averages.
// Highway includes this once for each target.
#if defined(GOERTZEL_FINISH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_FINISH_INL_H
#undef GOERTZEL_FINISH_INL_H
#else
#define GOERTZEL_FINISH_INL_H
#endif

#include "lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

//! The Taylor series of cos x (from Power 0) or of sin(x)/x (from Power 1), in t = -x^2.
template <int Power>
HWY_INLINE vec series(vec t, double coefficient = 1)
{
    const vec term = hn::Set(d, static_cast<float>(coefficient));
    if constexpr (Power >= 12) {
        return term;
    } else {
        return hn::MulAdd(series<Power + 2>(t, coefficient / ((Power + 1) * (Power + 2))), t, term);
    }
}

//! Angles are in 2^-32 of a turn.
HWY_INLINE void cosine_and_sine(hn::Vec<hn::RebindToSigned<widest>> angle, vec& cosine, vec& sine)
{
    // Drop half a turn where that leaves under a quarter, and flip the sign instead.
    const auto doubled = hn::ShiftLeft<1>(angle);
    const vec flip = hn::And(hn::BitCast(d, hn::Xor(angle, doubled)), hn::SignBit(d));
    const vec x = hn::Mul(hn::ConvertTo(d, doubled), hn::Set(d, static_cast<float>(pi * 0x1p-32)));
    const vec t = hn::Neg(hn::Mul(x, x));
    cosine = hn::Xor(series<0>(t), flip);
    sine = hn::Xor(hn::Mul(x, series<1>(t)), flip);
}

HWY_INLINE vec load_values(const cfloat* values)
{
    return load_once<vec>(reinterpret_cast<const float*>(values));
}

HWY_INLINE void store_values(vec values, cfloat* to)
{
    hn::StoreU(values, d, reinterpret_cast<float*>(to));
}

//! The matrices for one vector of complex values.
struct matrix_vec
{
    HWY_INLINE matrix_vec(const periodic_matrices& matrices, std::size_t first)
        : diagonal(hn::Load(d, matrices.diagonal + 2 * first)),
          antidiagonal(hn::Load(d, matrices.antidiagonal + 2 * first))
    {
    }

    HWY_INLINE vec times(vec values) const
    {
        return hn::MulAdd(values, diagonal, hn::Mul(hn::Reverse2(d, values), antidiagonal));
    }

    vec diagonal;
    vec antidiagonal;
};

constexpr std::size_t vector_values = lanes / 2;

inline void finish_phased(const periodic_matrices& matrices,
                          const periodic_phases& phases,
                          const cfloat* sums,
                          std::size_t count,
                          cfloat* values)
{
    const hn::Repartition<std::uint64_t, widest> d64;
    const std::size_t period = matrices.period;
    const vec conjugate = hn::OddEven(hn::SignBit(d), hn::Zero(d));
    for (std::size_t first = 0; first < std::min(period, count); first += lanes) {
        const std::size_t second = first + vector_values;
        const matrix_vec low_matrix(matrices, first);
        const matrix_vec high_matrix(matrices, second);
        auto low_phases = hn::LoadU(d64, phases.first + first);
        auto high_phases = hn::LoadU(d64, phases.first + second);
        for (std::size_t i = first; i < count; i += period) {
            // The phases' upper halves: one vector's in the even lanes, the other's in the odd.
            const vec angles = hn::OddEven(hn::BitCast(d, high_phases),
                                           hn::BitCast(d, hn::ShiftRight<32>(low_phases)));
            vec cosines;
            vec sines;
            cosine_and_sine(hn::BitCast(hn::RebindToSigned<widest>(), angles), cosines, sines);
            const vec low = low_matrix.times(load_values(sums + i));
            const vec high = high_matrix.times(load_values(sums + i + vector_values));
            store_values(hn::MulAdd(hn::Xor(hn::Reverse2(d, low), conjugate), hn::DupEven(sines),
                                    hn::Mul(low, hn::DupEven(cosines))),
                         values + i);
            store_values(hn::MulAdd(hn::Xor(hn::Reverse2(d, high), conjugate), hn::DupOdd(sines),
                                    hn::Mul(high, hn::DupOdd(cosines))),
                         values + i + vector_values);
            low_phases = hn::Add(low_phases, hn::LoadU(d64, phases.advance + first));
            high_phases = hn::Add(high_phases, hn::LoadU(d64, phases.advance + second));
        }
    }
}

inline void finish(const periodic_matrices& matrices,
                   const periodic_phases* phases,
                   const cfloat* sums,
                   std::size_t count,
                   cfloat* values)
{
    if (phases != nullptr) {
        finish_phased(matrices, *phases, sums, count, values);
        return;
    }
    const std::size_t period = matrices.period;
    for (std::size_t first = 0; first < std::min(period, count); first += vector_values) {
        const matrix_vec matrix(matrices, first);
        for (std::size_t i = first; i < count; i += period) {
            store_values(matrix.times(load_values(sums + i)), values + i);
        }
    }
}

inline void multiply_add(const periodic_matrices& matrices,
                         const cfloat* values,
                         const cfloat* addends,
                         std::size_t count,
                         cfloat* sums)
{
    const std::size_t period = matrices.period;
    for (std::size_t first = 0; first < std::min(period, count); first += lanes) {
        const matrix_vec halves[] = {{matrices, first}, {matrices, first + vector_values}};
        for (std::size_t i = first; i < count; i += period) {
#pragma GCC unroll 2
            for (std::size_t half = 0; half < 2; ++half) {
                const std::size_t at = i + half * vector_values;
                const vec value = load_values(values + at);
                const vec sum = hn::MulAdd(value, halves[half].diagonal, load_values(addends + at));
                store_values(hn::MulAdd(hn::Reverse2(d, value), halves[half].antidiagonal, sum),
                             sums + at);
            }
        }
    }
}

inline void sum_powers(const cfloat* values, std::size_t runs, std::size_t count, float* sums)
{
    // Two sums, so that neither waits for its own last result.
    const std::size_t whole = (count - 1) / lanes * lanes;
    const std::size_t rest = 2 * (count - whole);
    const auto low_mask = hn::FirstN(d, std::min(rest, lanes));
    const auto high_mask = hn::FirstN(d, rest - std::min(rest, lanes));
    for (std::size_t run = 0; run < runs; ++run, values += count) {
        vec low = hn::IfThenElseZero(low_mask, load_values(values + whole));
        vec high = hn::IfThenElseZero(high_mask, load_values(values + whole + vector_values));
        vec low_sum = hn::Mul(low, low);
        vec high_sum = hn::Mul(high, high);
        for (std::size_t i = 0; i < whole; i += lanes) {
            low = load_values(values + i);
            high = load_values(values + i + vector_values);
            low_sum = hn::MulAdd(low, low, low_sum);
            high_sum = hn::MulAdd(high, high, high_sum);
        }
        sums[run] = hn::GetLane(hn::SumOfLanes(d, hn::Add(low_sum, high_sum)));
    }
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
