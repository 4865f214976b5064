// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/bank.h>

#include "bin_group.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <tuple>

namespace gr::goertzel::kernel {

namespace detail {

namespace {

constexpr std::int64_t max_hop = std::int64_t{1} << 40;
constexpr double least_power = 1e-30; // -300 dB stands for silence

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

// In double precision, so that no float amplitude overflows or vanishes.
double power_of(cdouble amplitude)
{
    return amplitude.real() * amplitude.real() + amplitude.imag() * amplitude.imag();
}

float from_power(double power, output_type output)
{
    switch (output) {
    case output_type::MAGNITUDE:
        return std::sqrt(power);
    case output_type::DB:
        return 10 * std::log10(std::max(power, least_power));
    default:
        return power;
    }
}

} // namespace

//! The bins sorted into groups, for one tuning.
class bank_plan
{
public:
    //! `previous`, if any, lends its window tables.
    bank_plan(double samp_rate,
              const std::vector<double>& freqs,
              const std::vector<std::int64_t>& lengths,
              const bank_options& options,
              std::size_t width,
              const bank_plan* previous)
        : d_bins(freqs.size()), d_width(width), d_hop(options.hop.value_or(1)),
          d_output(options.output), d_average(options.average), d_powers(d_bins)
    {
        std::map<shape_key, std::vector<std::size_t>> members;
        std::vector<turns> steps;
        for (std::size_t bin = 0; bin < d_bins; ++bin) {
            steps.push_back(turns_per_sample(freqs[bin], samp_rate));
            window_shape shape{lengths[bin], width};
            if (options.predecimate) {
                shape.choose_predecimator(steps[bin]);
            }
            members[{shape.length, shape.decimation, shape.alternate}].push_back(bin);
        }
        for (auto& [key, bins] : members) {
            const auto& [length, decimation, alternate] = key;
            window_shape shape{length, width, decimation, alternate};
            if (previous != nullptr && previous->d_groups.count(key) != 0) {
                shape = previous->d_groups.at(key).sums.shape();
            } else {
                shape.weigh(options);
            }
            std::vector<turns> own_steps;
            for (const std::size_t bin : bins) {
                own_steps.push_back(steps[bin]);
            }
            const bool averaged = d_average && d_hop >= 2 * length;
            bin_group sums(shape, own_steps, averaged ? length : d_hop, options.compensate);
            d_workspace.resize(std::max(d_workspace.size(), sums.workspace_floats()));
            d_groups.emplace(key, group{std::move(sums), std::move(bins), averaged});
        }
    }

    //! The first frame ends just before `end`, which is sample `end_index` of the stream.
    template <class Out>
    void run(const float* end, std::int64_t end_index, std::int64_t frames, Out* vectors)
    {
        // All groups read a stretch of input while it is in the cache.
        constexpr std::int64_t cached_floats = 1 << 16;
        const std::int64_t hop_floats = d_hop * static_cast<std::int64_t>(d_width);
        const std::int64_t stretch =
            d_groups.size() == 1 ? frames : std::max<std::int64_t>(1, cached_floats / hop_floats);
        for (std::int64_t first = 0; first < frames; first += stretch) {
            const frame_run part{end + first * hop_floats, end_index + first * d_hop,
                                 std::min(stretch, frames - first)};
            for (auto& [key, bins] : d_groups) {
                if constexpr (std::is_same_v<Out, float>) {
                    if (bins.averaged) {
                        average(bins, part, vectors + first * d_bins);
                        continue;
                    }
                }
                measure(bins, part, vectors + first * d_bins);
            }
        }
    }

private:
    using shape_key = std::tuple<std::int64_t, std::int64_t, bool>;

    struct group
    {
        bin_group sums;
        std::vector<std::size_t> columns;
        bool averaged;
    };

    struct frame_run
    {
        const float* end;
        std::int64_t end_index;
        std::int64_t frames;
    };

    void convert(const cfloat* amplitudes, std::size_t count, cfloat* out) const
    {
        std::copy_n(amplitudes, count, out);
    }

    void convert(const cfloat* amplitudes, std::size_t count, float* out) const
    {
        if (d_output == output_type::POWER) { // a loop of its own can be vectorised
            std::transform(amplitudes, amplitudes + count, out, power_of);
            return;
        }
        for (std::size_t i = 0; i < count; ++i) {
            out[i] = from_power(power_of(amplitudes[i]), d_output);
        }
    }

    //! Windows from `offset` samples after the end of the run's first frame on.
    const cfloat* amplitudes(
        group& bins, const frame_run& run, std::int64_t offset, std::size_t count, bool phased)
    {
        return bins.sums.measure(run.end + offset * static_cast<std::int64_t>(d_width),
                                 run.end_index + offset, count, phased, d_workspace.data());
    }

    template <class Out>
    void measure(group& bins, const frame_run& run, Out* vectors)
    {
        const std::int64_t batch = bins.sums.batch();
        for (std::int64_t first = 0; first < run.frames; first += batch) {
            const std::size_t count = std::min(batch, run.frames - first);
            const cfloat* values = amplitudes(bins, run, first * d_hop - bins.sums.shape().length,
                                              count, std::is_same_v<Out, cfloat>);
            Out* out = vectors + first * d_bins;
            if (d_groups.size() == 1) {
                convert(values, count * d_bins, out);
                continue;
            }
            for (std::size_t frame = 0; frame < count; ++frame, out += d_bins) {
                for (const std::size_t column : bins.columns) {
                    convert(values++, 1, out + column);
                }
            }
        }
    }

    void average(group& bins, const frame_run& run, float* vectors)
    {
        const std::int64_t length = bins.sums.shape().length;
        const std::int64_t batch = bins.sums.batch();
        const std::size_t size = bins.columns.size();
        for (std::int64_t frame = 0; frame < run.frames; ++frame) {
            // The first frame may have less than a hop behind it.
            const std::int64_t windows = std::min(d_hop, run.end_index + frame * d_hop) / length;
            std::fill_n(d_powers.begin(), size, 0);
            for (std::int64_t left = windows; left > 0; left -= batch) {
                const std::size_t count = std::min(batch, left);
                const cfloat* values =
                    amplitudes(bins, run, frame * d_hop - left * length, count, false);
                for (std::size_t window = 0; window < count; ++window) {
                    for (std::size_t i = 0; i < size; ++i) {
                        d_powers[i] += power_of(*values++);
                    }
                }
            }
            for (std::size_t i = 0; i < size; ++i) {
                vectors[frame * d_bins + bins.columns[i]] =
                    from_power(d_powers[i] / windows, d_output);
            }
        }
    }

    std::size_t d_bins;
    std::size_t d_width;
    std::int64_t d_hop;
    output_type d_output;
    bool d_average;
    std::map<shape_key, group> d_groups;
    std::vector<float> d_workspace;
    std::vector<double> d_powers;
};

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
