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
// For kernels whose cost grows with the lanes: at most 8, and at most 4.
using vec8 = hn::Vec<hn::CappedTag<float, 8>>;
using vec4 = hn::Vec<hn::CappedTag<float, 4>>;

template <class V>
constexpr hn::DFromV<V> tag_of{};
template <class V>
constexpr std::size_t lanes_of = hn::MaxLanes(tag_of<V>);

constexpr widest d;
constexpr std::size_t lanes = lanes_of<vec>;
static_assert(lanes >= 4, "a row must hold an even number of complex samples");

constexpr std::size_t cache_line_floats = 16;

//! Into L2: requests for L1 get only half of main memory's bandwidth.
HWY_INLINE void prefetch_line(const float* address) { __builtin_prefetch(address, 0, 2); }

//! For a value with several uses. On x86, GCC would load it anew for each, and loads are scarce.
template <class V>
HWY_INLINE V in_register(V value)
{
#if HWY_ARCH_X86 && HWY_TARGET != HWY_EMU128
    __asm__("" : "+v"(value.raw));
#endif
    return value;
}

//! Several windows are read at offsets from one pointer. GCC would keep and step one for each.
HWY_INLINE const float* common_base(const float* pointer)
{
    __asm__("" : "+r"(pointer));
    return pointer;
}

template <class V>
HWY_INLINE V load_once(const float* from)
{
    return in_register(hn::LoadU(tag_of<V>, from));
}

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

/*!
 * One step towards a vector of the sums of many vectors' lanes, in order. `a` and `b` each hold the
 * partial sums of `Count` vectors.
 */
template <std::size_t Count = 1, class V>
HWY_INLINE V merge_sums(V a, V b)
{
    constexpr auto tag = tag_of<V>;
    if constexpr (lanes_of<V> != 8) {
        return hn::Add(hn::ConcatEven(tag, b, a), hn::ConcatOdd(tag, b, a));
    } else if constexpr (Count == 1) { // AVX2 is slow to move lanes between halves: do that last
        return hn::Add(hn::InterleaveLower(tag, a, b), hn::InterleaveUpper(tag, a, b));
    } else if constexpr (Count == 2) {
        const hn::Repartition<double, hn::DFromV<V>> pairs;
        const auto low = hn::BitCast(pairs, a);
        const auto high = hn::BitCast(pairs, b);
        return hn::Add(hn::BitCast(tag, hn::InterleaveLower(pairs, low, high)),
                       hn::BitCast(tag, hn::InterleaveUpper(pairs, low, high)));
    } else {
        return hn::Add(hn::ConcatUpperLower(tag, b, a), hn::ConcatLowerUpper(tag, b, a));
    }
}

//! Each of `pairs` is merge_sums(first, second). Half as many as the lanes give whole sums.
template <std::size_t Count, class V>
HWY_INLINE V add_tree(const V* pairs)
{
    if constexpr (Count == 1) {
        return pairs[0];
    } else {
        return merge_sums<Count>(add_tree<Count / 2>(pairs),
                                 add_tree<Count / 2>(pairs + Count / 2));
    }
}

//! Sums the lanes of many pairs of vectors, far more cheaply than one vector at a time.
template <class V>
class lane_summer
{
public:
    explicit lane_summer(float* sums) : d_sums(sums) {}

    HWY_INLINE void push(V first, V second) { queue(merge_sums(first, second)); }

    //! Each of `pairs` is merge_sums(first, second). Whole batches stay in registers.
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
