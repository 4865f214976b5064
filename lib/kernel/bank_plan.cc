// SPDX-License-Identifier: GPL-3.0-or-later
#include "bank_plan.h"

#include <cstring>

namespace gr::goertzel::kernel::detail {

namespace {

constexpr double least_power = 1e-30; // -300 dB stands for silence

double power_in(double power) { return power; }
double power_in(cfloat amplitude) { return power_of(amplitude); }

//! Calls `visit(convert)` with the function from a value to an output, so that loops do not branch.
template <class Out, class Visitor>
void with_conversion(output_type output, Visitor visit)
{
    if constexpr (std::is_same_v<Out, cfloat>) {
        visit([](const cfloat& value, cfloat& out) { std::memcpy(&out, &value, sizeof(out)); });
    } else if (output == output_type::POWER) {
        visit([](auto value, float& out) { out = power_in(value); });
    } else if (output == output_type::MAGNITUDE) {
        visit([](auto value, float& out) { out = std::sqrt(power_in(value)); });
    } else {
        visit([](auto value, float& out) {
            out = 10 * std::log10(std::max(power_in(value), least_power));
        });
    }
}

//! All sets read a stretch of input while it is in the cache: L1 if they work through it sample
//! by sample, or L2 if they need many frames to hide their calls.
std::size_t frames_in_stretch(std::size_t hop_floats, std::size_t sets, bool by_frame)
{
    constexpr std::size_t l1_floats = 1 << 12;
    constexpr std::size_t l2_floats = 1 << 15;
    constexpr std::size_t most_frames = 256;
    if (sets == 1) {
        return most_frames;
    }
    const std::size_t frames = (by_frame ? l2_floats : l1_floats) / hop_floats;
    return std::clamp(frames / correlator_batch * correlator_batch, correlator_batch, most_frames);
}

} // namespace

bank_plan::shape_key bank_plan::key_of(const window_shape& shape)
{
    return {shape.length, shape.decimation, shape.alternate};
}

bank_plan::bank_plan(double samp_rate,
                     const std::vector<double>& freqs,
                     const std::vector<std::int64_t>& lengths,
                     const bank_options& options,
                     std::size_t width,
                     const bank_plan* previous)
    : d_bins(freqs.size()), d_width(width), d_hop(options.hop.value_or(1)), d_output(options.output)
{
    std::map<shape_key, columns> members;
    for (std::size_t bin = 0; bin < d_bins; ++bin) {
        window_shape shape{lengths[bin], width};
        if (options.predecimate) {
            shape.choose_predecimator(turns_per_sample(freqs[bin], samp_rate));
        }
        members[key_of(shape)].push_back(bin);
    }

    const std::vector<double> cosines = cosines_of(options.window);
    std::vector<bin_set> sets;
    std::vector<columns> places;
    for (auto& [key, bins] : members) {
        const auto& [length, decimation, alternate] = key;
        bin_set set{{length, width, decimation, alternate, cosines}, {}, options.compensate};
        if (previous != nullptr && previous->d_shapes.count(key) != 0) {
            set.shape = previous->d_shapes.at(key);
        } else {
            set.shape.weigh(options);
        }
        for (const std::size_t bin : bins) {
            set.steps.push_back(turns_per_sample(freqs[bin], samp_rate));
        }
        sets.push_back(std::move(set));
        places.push_back(std::move(bins));
    }
    assign_methods(std::move(sets), std::move(places), options.average);
}

void bank_plan::assign_methods(std::vector<bin_set> sets, std::vector<columns> places, bool average)
{
    const std::vector<bool> overlaps = overlapped_bins::choose(sets, d_hop);
    const bool by_frame = !average || d_hop < sets.back().shape.length;
    d_stretch = frames_in_stretch(d_hop * d_width, sets.size(), by_frame);
    std::vector<bin_set> overlapped;
    std::size_t workspace = 0;
    for (std::size_t i = 0; i < sets.size(); ++i) {
        window_shape& shape = sets[i].shape;
        shape.tabulate(overlaps[i] ? shape.length % d_hop : shape.count());
        d_shapes.emplace(key_of(shape), shape);
        if (overlaps[i]) {
            overlapped.push_back(std::move(sets[i]));
            d_overlapped_places.push_back(std::move(places[i]));
        } else if (average && d_hop >= 2 * shape.length) {
            sets[i].prefetches = d_averaged.empty();
            d_averaged.push_back({{sets[i], d_hop, d_stretch}, std::move(places[i])});
            workspace = std::max(workspace, d_averaged.back().bins.workspace_floats());
        } else {
            sets[i].prefetches = d_averaged.empty() && i + 1 == sets.size();
            d_plain.push_back({{sets[i], d_hop}, shape.length, std::move(places[i])});
            workspace = std::max(workspace, d_plain.back().bins.workspace_floats());
        }
    }
    std::reverse(d_plain.begin(), d_plain.end()); // the longest first
    if (!overlapped.empty()) {
        d_overlapped.emplace(overlapped, d_hop, d_stretch);
    }
    d_workspace.resize(workspace);
}

amplitude_request bank_plan::request_for(cfloat* vectors) const
{
    return {true, d_shapes.size() == 1 ? vectors : nullptr};
}

template <class Value, class Out>
void bank_plan::write(const Value* values,
                      std::size_t frames,
                      const columns& places,
                      Out* vectors) const
{
    const std::size_t bins = d_bins;
    const std::size_t count = places.size();
    if constexpr (std::is_same_v<Value, Out>) {
        if (count == bins) {
            if (values != vectors) {
                std::copy_n(values, frames * bins, vectors);
            }
            return;
        }
    }
    with_conversion<Out>(d_output, [=, &places](auto convert) {
        if (count == bins) {
            for (std::size_t i = 0; i < frames * bins; ++i) {
                convert(values[i], vectors[i]);
            }
            return;
        }
        for (std::size_t i = 0; i < count; ++i) {
            Out* column = vectors + places[i];
            for (std::size_t frame = 0; frame < frames; ++frame) {
                convert(values[frame * count + i], column[frame * bins]);
            }
        }
    });
}

template <class Out>
void bank_plan::run_stretch(const float* end,
                            std::int64_t end_index,
                            std::size_t frames,
                            Out* vectors)
{
    const auto in_batches = [&](std::size_t batch, auto visit) {
        for (std::size_t first = 0; first < frames; first += batch) {
            visit(end + first * d_hop * d_width, end_index + first * d_hop,
                  std::min(batch, frames - first), vectors + first * d_bins);
        }
    };
    if (d_overlapped) {
        overlapped_bins& bins = *d_overlapped;
        in_batches(bins.batch(), [&](const float* at, std::int64_t index, std::size_t count,
                                     Out* out) {
            bins.advance(at, index, count);
            for (std::size_t set = 0; set < d_overlapped_places.size(); ++set) {
                write(bins.measure(set, request_for(out)), count, d_overlapped_places[set], out);
            }
        });
    }
    if constexpr (std::is_same_v<Out, float>) {
        for (averaged_set& set : d_averaged) {
            in_batches(set.bins.batch(),
                       [&](const float* at, std::int64_t index, std::size_t count, Out* out) {
                           write(set.bins.measure(at, index, count, d_workspace.data()), count,
                                 set.places, out);
                       });
        }
    }
    for (plain_set& set : d_plain) {
        in_batches(set.bins.batch(),
                   [&](const float* at, std::int64_t index, std::size_t count, Out* out) {
                       write(set.bins.measure(at - set.length * d_width, index - set.length, count,
                                              request_for(out), d_workspace.data()),
                             count, set.places, out);
                   });
    }
}

template <class Out>
void bank_plan::run(const float* end, std::int64_t end_index, std::size_t frames, Out* vectors)
{
    for (std::size_t first = 0; first < frames; first += d_stretch) {
        run_stretch(end + first * d_hop * d_width, end_index + first * d_hop,
                    std::min(d_stretch, frames - first), vectors + first * d_bins);
    }
}

template void bank_plan::run(const float*, std::int64_t, std::size_t, float*);
template void bank_plan::run(const float*, std::int64_t, std::size_t, cfloat*);

} // namespace gr::goertzel::kernel::detail
