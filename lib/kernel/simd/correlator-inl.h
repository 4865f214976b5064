// SPDX-License-Identifier: GPL-3.0-or-later
// One bin alone. Several windows are summed side by side, and share each load of the taps.
// Highway includes this once for each target.
#if defined(GOERTZEL_CORRELATOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GOERTZEL_CORRELATOR_INL_H
#undef GOERTZEL_CORRELATOR_INL_H
#else
#define GOERTZEL_CORRELATOR_INL_H
#endif

#include "lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

//! The lanes' sums for a batch of windows.
template <class V, bool Prefetches>
class correlation
{
public:
    HWY_INLINE correlation(const std::size_t* starts, std::size_t lookahead)
        : d_lookahead(lookahead)
    {
#pragma GCC unroll 4
        for (std::size_t i = 0; i < batch; ++i) {
            d_starts[i] = starts[i];
        }
    }

    template <bool First>
    HWY_INLINE void add_row(const float* position, const float* taps)
    {
        position = common_base(position);
        const V real = hn::Load(tag, taps);
        const V imaginary = hn::Load(tag, taps + row);
#pragma GCC unroll 4
        for (std::size_t i = 0; i < batch; ++i) {
            const V samples = load_once<V>(position + d_starts[i]);
            prefetch(position + d_starts[i]);
            accumulate<First>(samples, real, d_reals[i]);
            accumulate<First>(samples, imaginary, d_imaginaries[i]);
        }
    }

    //! Starts the sums.
    HWY_INLINE void add_folded_rows(const correlator_segment& segment, const float* centre)
    {
        add_pair<true>(segment, centre, 0);
        for (std::size_t pair = 1; pair < segment.pairs; ++pair) {
            add_pair<false>(segment, centre, pair);
        }
        const float* taps = segment.taps;
#pragma GCC unroll 4
        for (std::size_t i = 0; i < batch; ++i) {
            const V cosine_sum = d_reals[i];
            const V sine_sum = d_imaginaries[i];
            d_reals[i] = hn::MulAdd(cosine_sum, hn::Load(tag, taps),
                                    hn::Mul(sine_sum, hn::Load(tag, taps + 2 * row)));
            d_imaginaries[i] = hn::MulAdd(cosine_sum, hn::Load(tag, taps + row),
                                          hn::Mul(sine_sum, hn::Load(tag, taps + 3 * row)));
        }
    }

    //! The first step in summing the lanes.
    HWY_INLINE void merge(V* pairs) const
    {
#pragma GCC unroll 4
        for (std::size_t i = 0; i < batch; ++i) {
            pairs[i] = merge_sums(d_reals[i], d_imaginaries[i]);
        }
    }

    static HWY_INLINE void write(const V* pairs, bool adds, cfloat* values)
    {
        auto* sums = reinterpret_cast<float*>(values);
#pragma GCC unroll 2
        for (std::size_t i = 0; i < batch; i += row / 2, sums += row) {
            const V sum = add_tree<row / 2>(pairs + i);
            hn::StoreU(adds ? hn::Add(sum, hn::LoadU(tag, sums)) : sum, tag, sums);
        }
    }

private:
    static constexpr auto tag = tag_of<V>;
    static constexpr std::size_t row = lanes_of<V>;
    static constexpr std::size_t batch = correlator_batch;

    HWY_INLINE void prefetch(const float* position) const
    {
        if constexpr (Prefetches) {
            prefetch_line(position + d_lookahead);
        }
    }

    template <bool First>
    static HWY_INLINE void accumulate(V value, V factor, V& sum)
    {
        if constexpr (First) {
            sum = hn::Mul(value, factor);
        } else {
            sum = hn::MulAdd(value, factor, sum);
        }
    }

    template <bool First>
    HWY_INLINE void
    add_pair(const correlator_segment& segment, const float* centre, std::size_t pair)
    {
        const float* high_row = common_base(centre + pair * row);
        const float* low_row = common_base(centre - (pair + 1) * row);
        const float* upcoming = centre - segment.pairs * row + 2 * pair * row; // in rising order
        const V cosine = hn::Set(tag, segment.row_factors[2 * pair]);
        const V sine = hn::Set(tag, segment.row_factors[2 * pair + 1]);
#pragma GCC unroll 4
        for (std::size_t i = 0; i < batch; ++i) {
            const V high = load_once<V>(high_row + d_starts[i]);
            const V low = load_once<V>(low_row + d_starts[i]);
            prefetch(upcoming + d_starts[i]);
            accumulate<First>(hn::Add(high, low), cosine, d_reals[i]);
            accumulate<First>(hn::Sub(high, low), sine, d_imaginaries[i]);
        }
    }

    std::size_t d_lookahead;
    std::size_t d_starts[batch];
    V d_reals[batch];
    V d_imaginaries[batch];
};

template <class V, bool Folded, bool Prefetches>
void correlate_batches(const correlator_segment segment,
                       const float* samples,
                       const std::size_t* starts,
                       std::size_t windows,
                       cfloat* sums)
{
    constexpr std::size_t row = lanes_of<V>;
    constexpr std::size_t size = correlator_batch;
    const float* taps = segment.taps + (Folded ? 4 * row : 0);
    const float* first_row = samples + segment.centre + segment.pairs * row;
    std::size_t last_starts[size]; // an incomplete batch repeats its last window
    // A batch's lanes are summed during the next, when they no longer keep the processor waiting.
    const V zero = hn::Zero(tag_of<V>);
    V pending[correlator_batch] = {zero, zero, zero, zero};
    std::size_t window = 0;
    for (; window < windows; window += size) {
        const std::size_t* own_starts = starts + window;
        if (HWY_UNLIKELY(window + size > windows)) {
            for (std::size_t i = 0; i < size; ++i) {
                last_starts[i] = starts[std::min(window + i, windows - 1)];
            }
            own_starts = last_starts;
        }
        correlation<V, Prefetches> batch(own_starts, segment.lookahead);
        if constexpr (Folded) {
            batch.add_folded_rows(segment, samples + segment.centre);
        }
        if (!Folded || segment.rows > 0) {
            batch.template add_row<!Folded>(samples + segment.last_row,
                                            taps + (segment.rows - 1) * 2 * row);
            for (std::size_t i = 0; i + 1 < segment.rows; ++i) {
                batch.template add_row<false>(first_row + i * row, taps + i * 2 * row);
            }
        }
        if (window > 0) {
            correlation<V, Prefetches>::write(pending, segment.adds, sums + window - size);
        }
        batch.merge(pending);
    }
    correlation<V, Prefetches>::write(pending, segment.adds, sums + window - size);
}

template <class V>
void correlate(const correlator_segment& segment,
               const float* samples,
               const std::size_t* starts,
               std::size_t windows,
               cfloat* sums)
{
    const bool prefetches = segment.lookahead != 0;
    auto loop = prefetches ? correlate_batches<V, false, true> : correlate_batches<V, false, false>;
    if (segment.pairs > 0) {
        loop = prefetches ? correlate_batches<V, true, true> : correlate_batches<V, true, false>;
    }
    loop(segment, samples, starts, windows, sums);
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
