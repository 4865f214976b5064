// SPDX-License-Identifier: GPL-3.0-or-later
// The pre-decimator's inner loops.
// Highway includes this once for each target.
#if defined(GOERTZEL_GROUP_MEANS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_GROUP_MEANS_INL_H
#undef GOERTZEL_GROUP_MEANS_INL_H
#else
#define GOERTZEL_GROUP_MEANS_INL_H
#endif

#include "lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

//! Lane by lane. Runs are short, and joined by Kahan's method, so long groups stay exact.
HWY_INLINE vec sum_rows(const float* from, std::size_t floats, const float* end)
{
    const std::size_t last = (floats - 1) / lanes * lanes;
    vec total = load_first<vec>(from + last, floats - last, end);
    vec lost = hn::Zero(d);
    std::size_t i = 0;
    constexpr std::size_t run = 16 * lanes;
    for (; i + run <= last; i += run) {
        vec sum = hn::LoadU(d, from + i);
        for (std::size_t row = lanes; row < run; row += lanes) {
            sum = hn::Add(sum, hn::LoadU(d, from + i + row));
        }
        sum = hn::Add(sum, lost);
        const vec next = hn::Add(total, sum);
        lost = hn::Sub(sum, hn::Sub(next, total));
        total = next;
    }
    for (; i < last; i += lanes) {
        lost = hn::Add(lost, hn::LoadU(d, from + i));
    }
    return hn::Add(total, lost);
}

inline void group_means(const float* samples,
                        std::size_t groups,
                        std::size_t decimation,
                        std::size_t width,
                        bool alternate,
                        float* means)
{
    HWY_ALIGN float weights[lanes];
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        const bool negative = alternate && (lane & width) != 0;
        weights[lane] = (negative ? -1.F : 1.F) / decimation;
    }
    const vec weight = hn::Load(d, weights);
    const vec zero = hn::Zero(d);
    const std::size_t floats = decimation * width;
    const float* end = samples + groups * floats;

    constexpr std::size_t batch = 256;
    HWY_ALIGN float sums[2 * batch];
    for (std::size_t first = 0; first < groups; first += batch) {
        const std::size_t count = std::min(batch, groups - first);
        const float* from = samples + first * floats;
        lane_summer<vec> summer(sums);
        if (width == 2) {
            for (std::size_t i = 0; i < count; ++i) {
                const vec sum = hn::Mul(sum_rows(from + i * floats, floats, end), weight);
                summer.push(hn::OddEven(zero, sum), hn::OddEven(sum, zero));
            }
        } else {
            for (std::size_t i = 0; i < count; i += 2) {
                const std::size_t next = std::min(i + 1, count - 1);
                summer.push(hn::Mul(sum_rows(from + i * floats, floats, end), weight),
                            hn::Mul(sum_rows(from + next * floats, floats, end), weight));
            }
        }
        summer.flush();
        std::copy_n(sums, count * width, means + first * width);
    }
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
