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

using widest = hn::CappedTag<float, max_lanes>;
using vec = hn::Vec<widest>;

template <class V>
constexpr hn::DFromV<V> tag_of{};
template <class V>
constexpr std::size_t lanes_of = hn::MaxLanes(tag_of<V>);

constexpr widest d;
constexpr std::size_t lanes = lanes_of<vec>;
static_assert(lanes >= 4, "a row must hold an even number of complex samples");

//! The first `count` floats, then zeros. Reads nothing from `end` on.
template <class V>
HWY_INLINE V load_first(const float* from, std::size_t count, const float* end)
{
    if (HWY_LIKELY(end - from >= static_cast<std::ptrdiff_t>(lanes_of<V>))) {
        return hn::IfThenElseZero(hn::FirstN(tag_of<V>, count), hn::LoadU(tag_of<V>, from));
    }
    HWY_ALIGN float padded[lanes_of<V>] = {};
    std::copy_n(from, count, padded);
    return hn::Load(tag_of<V>, padded);
}

//! The sums of neighbouring lanes: a's in the lower half and b's in the upper.
template <class V>
HWY_INLINE V add_neighbours(V a, V b)
{
    return hn::Add(hn::ConcatEven(tag_of<V>, b, a), hn::ConcatOdd(tag_of<V>, b, a));
}

template <std::size_t Count, class V>
HWY_INLINE V add_tree(const V* vectors)
{
    if constexpr (Count == 1) {
        return vectors[0];
    } else {
        return add_neighbours(add_tree<Count / 2>(vectors),
                              add_tree<Count / 2>(vectors + Count / 2));
    }
}

//! Sums the lanes of many pairs of vectors, far more cheaply than one vector at a time.
template <class V>
class lane_summer
{
public:
    explicit lane_summer(float* sums) : d_sums(sums) {}

    HWY_INLINE void push(V first, V second) { queue(add_neighbours(first, second)); }

    //! Each of `pairs` is add_neighbours(first, second). Whole batches stay in registers.
    template <std::size_t Count>
    HWY_INLINE void push(const V (&pairs)[Count])
    {
        if (Count % batch == 0 && d_count == 0) {
#pragma GCC unroll 8
            for (std::size_t i = 0; i + batch <= Count; i += batch) {
                write(pairs + i);
            }
        } else {
#pragma GCC unroll 8
            for (const V pair : pairs) {
                queue(pair);
            }
        }
    }

    //! Writes what is pending, and zeros up to a whole vector.
    HWY_INLINE void flush()
    {
        while (d_count != 0) {
            queue(hn::Zero(tag_of<V>));
        }
    }

private:
    static constexpr std::size_t batch = lanes_of<V> / 2;

    HWY_INLINE void write(const V* pairs)
    {
        hn::StoreU(add_tree<batch>(pairs), tag_of<V>, d_sums);
        d_sums += lanes_of<V>;
    }

    HWY_INLINE void queue(V pair)
    {
        d_pending[d_count] = pair;
        if (++d_count == batch) {
            write(d_pending);
            d_count = 0;
        }
    }

    float* d_sums;
    std::size_t d_count = 0;
    V d_pending[batch];
};

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
