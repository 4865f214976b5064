// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/bank.h>

#include "bank_plan.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace gr::goertzel::kernel {

namespace detail {

namespace {

constexpr std::int64_t max_hop = std::int64_t{1} << 40;

std::vector<std::int64_t> length_of_each(std::size_t bins, const std::vector<std::int64_t>& lengths)
{
    if (lengths.size() != 1 && lengths.size() != bins) {
        throw std::invalid_argument("length must be one number, or one for each of the " +
                                    std::to_string(bins) + " freqs, not " +
                                    std::to_string(lengths.size()));
    }
    for (const std::int64_t length : lengths) {
        require_within("length", length, 1, max_length);
    }
    return lengths.size() == 1 ? std::vector<std::int64_t>(bins, lengths[0]) : lengths;
}

//! The options with the hop filled in.
bank_options checked(bank_options options, const std::vector<std::int64_t>& lengths, bool phased)
{
    const std::set<std::int64_t> distinct(lengths.begin(), lengths.end());
    options.hop = require_within("hop", options.hop.value_or(*distinct.rbegin()), 1,
                                 options.average ? max_length : max_hop);
    require_within("output", static_cast<int>(options.output), 0,
                   static_cast<int>(output_type::DB));
    if (options.average && phased) {
        throw std::invalid_argument("average needs a float output: power, magnitude or dB");
    }
    if (is_tapered(options.window)) {
        require_within("with a window, the sum of each different length",
                       std::accumulate(distinct.begin(), distinct.end(), std::int64_t{0}), 1,
                       2.0 * max_length);
    }
    return options;
}

template <class In>
framer<In> make_framer(const std::vector<std::int64_t>& lengths, const bank_options& options)
{
    const std::int64_t longest = *std::max_element(lengths.begin(), lengths.end());
    const std::int64_t hop = options.hop.value_or(longest);
    return {frame_clock(longest, hop), options.average ? std::max(longest, hop) : longest};
}

} // namespace

} // namespace detail

using detail::cfloat;

template <class In, class Out>
bank<In, Out>::bank(double samp_rate,
                    const std::vector<double>& freqs,
                    const std::vector<std::int64_t>& lengths,
                    const bank_options& options)
    : d_samp_rate(samp_rate), d_freqs(detail::checked_freqs(samp_rate, freqs)),
      d_lengths(detail::length_of_each(freqs.size(), lengths)),
      d_options(detail::checked(options, d_lengths, std::is_same_v<Out, cfloat>)),
      d_framer(detail::make_framer<In>(d_lengths, d_options))
{
    retune(samp_rate, freqs);
}

template <class In, class Out>
bank<In, Out>::~bank() = default;

template <class In, class Out>
void bank<In, Out>::retune(double samp_rate, const std::vector<double>& freqs)
{
    d_plan = std::make_unique<detail::bank_plan>(
        samp_rate, detail::checked_freqs(samp_rate, freqs, bins()), d_lengths, d_options,
        detail::floats_in<In>, d_plan.get());
    d_samp_rate = samp_rate;
    d_freqs = freqs;
}

template <class In, class Out>
std::size_t bank<In, Out>::process(const In* samples, std::size_t count, Out* vectors)
{
    std::size_t written = 0;
    d_framer.feed(samples, count, [&](const In* end, std::int64_t end_index, std::int64_t frames) {
        d_plan->run(reinterpret_cast<const float*>(end), end_index, frames,
                    vectors + written * bins());
        written += frames;
    });
    return written;
}

template class bank<float, float>;
template class bank<float, cfloat>;
template class bank<cfloat, float>;
template class bank<cfloat, cfloat>;

} // namespace gr::goertzel::kernel
