// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors, partial loads and sums across lanes.
// Highway includes this once for each target.
#if defined(GOERTZEL_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_LANES_INL_H
#undef GOERTZEL_LANES_INL_H
#else
#define GOERTZEL_LANES_INL_H
#endif

#include "kernels.h"

#include <hwy/highway.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<float, max_lanes>;
using vec = hn::Vec<tag>;
constexpr tag d;
constexpr std::size_t lanes = hn::MaxLanes(d);
static_assert(lanes >= 4, "a row must hold an even number of complex samples");

//! The first `count` floats, then zeros. Reads nothing from `end` on.
HWY_INLINE vec load_first(const float* from, std::size_t count, const float* end)
{
    if (HWY_LIKELY(end - from >= static_cast<std::ptrdiff_t>(lanes))) {
        return hn::IfThenElseZero(hn::FirstN(d, count), hn::LoadU(d, from));
    }
    HWY_ALIGN float padded[lanes] = {};
    std::copy_n(from, count, padded);
    return hn::Load(d, padded);
}

//! The sums of neighbouring lanes: a's in the lower half and b's in the upper.
HWY_INLINE vec add_neighbours(vec a, vec b)
{
    return hn::Add(hn::ConcatEven(d, b, a), hn::ConcatOdd(d, b, a));
}

template <std::size_t Count>
HWY_INLINE vec add_tree(const vec* vectors)
{
    if constexpr (Count == 1) {
        return vectors[0];
    } else {
        return add_neighbours(add_tree<Count / 2>(vectors),
                              add_tree<Count / 2>(vectors + Count / 2));
    }
}

//! Sums the lanes of many pairs of vectors, far more cheaply than one vector at a time.
class lane_summer
{
public:
    explicit lane_summer(float* sums) : d_sums(sums) {}

    HWY_INLINE void push(vec first, vec second) { queue(add_neighbours(first, second)); }

    //! Each of `pairs` is add_neighbours(first, second). Whole batches stay in registers.
    template <std::size_t Count>
    HWY_INLINE void push(const vec (&pairs)[Count])
    {
        if (Count % batch == 0 && d_count == 0) {
#pragma GCC unroll 8
            for (std::size_t i = 0; i + batch <= Count; i += batch) {
                write(pairs + i);
            }
        } else {
#pragma GCC unroll 8
            for (const vec pair : pairs) {
                queue(pair);
            }
        }
    }

    //! Writes what is pending, and zeros up to a whole vector.
    HWY_INLINE void flush()
    {
        while (d_count != 0) {
            push(hn::Zero(d), hn::Zero(d));
        }
    }

private:
    static constexpr std::size_t batch = lanes / 2;

    HWY_INLINE void write(const vec* pairs)
    {
        hn::StoreU(add_tree<batch>(pairs), d, d_sums);
        d_sums += lanes;
    }

    HWY_INLINE void queue(vec pair)
    {
        d_pending[d_count] = pair;
        if (++d_count == batch) {
            write(d_pending);
            d_count = 0;
        }
    }

    float* d_sums;
    std::size_t d_count = 0;
    vec d_pending[batch];
};

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
