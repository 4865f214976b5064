// SPDX-License-Identifier: GPL-3.0-or-later
// From DFT sums to amplitudes: the compensation, and the phase at the stream's start.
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

//! Multiplies by e^(-j angle), with angles in 2^-32 of a turn.
HWY_INLINE void turn_back(const std::int32_t* angles, vec& real, vec& imaginary)
{
    const hn::RebindToSigned<widest> di;
    const auto angle = hn::LoadU(di, angles);
    // Drop half a turn where that leaves under a quarter, and flip the sign instead.
    const auto doubled = hn::ShiftLeft<1>(angle);
    const vec flip = hn::And(hn::BitCast(d, hn::Xor(angle, doubled)), hn::SignBit(d));
    const vec x = hn::Mul(hn::ConvertTo(d, doubled), hn::Set(d, 3.14159265358979F * 0x1p-32F));
    const vec t = hn::Neg(hn::Mul(x, x));
    const vec cosine = hn::Xor(series<0>(t), flip);
    const vec sine = hn::Xor(hn::Mul(x, series<1>(t)), flip);

    const vec turned = hn::MulAdd(real, cosine, hn::Mul(imaginary, sine));
    imaginary = hn::NegMulAdd(real, sine, hn::Mul(imaginary, cosine));
    real = turned;
}

inline void finish(const finish_plan& plan,
                   std::size_t count,
                   bool phased,
                   std::uint64_t start,
                   std::complex<float>* values)
{
    if (phased) {
        for (std::size_t i = 0; i < count; ++i) {
            plan.angles[i] =
                static_cast<std::int32_t>((plan.steps[i] * start + plan.phases[i]) >> 32);
        }
    }
    for (std::size_t i = 0; i < count; i += lanes) {
        auto* floats = reinterpret_cast<float*>(values + i);
        const vec low = hn::LoadU(d, floats);
        const vec high = hn::LoadU(d, floats + lanes);
        const vec a = hn::ConcatEven(d, high, low);
        const vec b = hn::ConcatOdd(d, high, low);
        vec real = hn::MulAdd(a, hn::LoadU(d, plan.matrix[0] + i),
                              hn::Mul(b, hn::LoadU(d, plan.matrix[1] + i)));
        vec imaginary = hn::MulAdd(a, hn::LoadU(d, plan.matrix[2] + i),
                                   hn::Mul(b, hn::LoadU(d, plan.matrix[3] + i)));
        if (phased) {
            turn_back(plan.angles + i, real, imaginary);
        }
        hn::StoreInterleaved2(real, imaginary, d, floats);
    }
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
