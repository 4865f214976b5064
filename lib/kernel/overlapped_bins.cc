// SPDX-License-Identifier: GPL-3.0-or-later
#include "overlapped_bins.h"

#include <cstring>

namespace gr::goertzel::kernel::detail {

namespace {

std::size_t terms_of(const window_shape& shape) { return 2 * shape.cosines.size() - 1; }

std::size_t columns_of(const bin_set& bins) { return bins.steps.size() * terms_of(bins.shape); }

//! How far a term lies below its bin: by 0, 1, -1, 2, -2 and so on times the first cosine.
turns shift_of(const window_shape& shape, std::size_t term)
{
    const turns size = (term + 1) / 2 * shape.cosine_step();
    return term % 2 == 1 ? size : -size;
}

bool can_slide(const window_shape& shape, std::int64_t hop)
{
    return !shape.cosines.empty() && shape.decimation == 1 && shape.length > hop;
}

//! Roughly: the delay lines, the matrices and the head's taps.
double bytes_for(const bin_set& bins, std::int64_t hop)
{
    constexpr double for_block = 2 * sizeof(cfloat);
    constexpr double for_stage = 4096;
    constexpr double for_bin_in_stage = 100;
    constexpr double for_head_float = 3 * sizeof(float);
    const std::size_t blocks = bins.shape.length / hop;
    const std::size_t stages = sliding_sum::stages_for(blocks) + 2; // with the input and the output
    return terms_of(bins.shape) * stages * for_stage +
           columns_of(bins) * (blocks * for_block + stages * for_bin_in_stage) +
           bins.shape.length % hop * bins.shape.width * for_head_float;
}

} // namespace

std::vector<bool> overlapped_bins::choose(const std::vector<bin_set>& sets, std::int64_t hop)
{
    constexpr double most_bytes = 128 << 20;
    // For each column and frame, in the units of window_cost.
    constexpr double stage_cost = 0.5;
    constexpr double gather_cost = 2;

    std::vector<bool> chosen(sets.size());
    std::size_t columns = 0;
    for (const bin_set& bins : sets) {
        columns += can_slide(bins.shape, hop) ? columns_of(bins) : 0;
    }
    if (columns == 0) {
        return chosen;
    }
    const std::size_t width = sets[0].shape.width;
    const double column_cost =
        window_cost(hop * width, width, false, columns) / columns + gather_cost;
    double bytes = 0;
    for (std::size_t i = sets.size(); i-- > 0;) { // the longest gain most
        const window_shape& shape = sets[i].shape;
        if (!can_slide(shape, hop) || bytes + bytes_for(sets[i], hop) > most_bytes) {
            continue;
        }
        const std::size_t bins = sets[i].steps.size();
        const bool weighted = shape.cosines.size() > 1;
        const std::size_t head = shape.length % hop * width;
        const double cost =
            columns_of(sets[i]) *
                (column_cost + stage_cost * sliding_sum::stages_for(shape.length / hop)) +
            (head > 0 ? window_cost(head, width, weighted, bins) : 0);
        chosen[i] = cost < window_cost(shape.floats(), width, weighted, bins);
        bytes += chosen[i] ? bytes_for(sets[i], hop) : 0;
    }
    return chosen;
}

overlapped_bins::overlapped_bins(const std::vector<bin_set>& sets,
                                 std::int64_t hop,
                                 std::size_t most_frames)
    : d_simd(&best_simd_kernels()), d_hop(hop), d_width(sets[0].shape.width)
{
    std::vector<turns> steps;
    std::size_t most_bins = 0;
    for (const bin_set& bins : sets) {
        most_bins = std::max(most_bins, bins.steps.size());
        for (std::size_t part = 0; part < terms_of(bins.shape); ++part) {
            for (const turns step : bins.steps) {
                steps.push_back(step - shift_of(bins.shape, part));
            }
        }
    }
    constexpr std::size_t line_values = 256; // a sliding sum's lines should share the L1 cache
    constexpr std::size_t fewest_frames = 4;
    d_columns = steps.size();
    d_batch =
        std::min(most_frames,
                 std::max<std::size_t>(1, line_values / most_bins / fewest_frames) * fewest_frames);
    d_blocks =
        make_window_sums({hop * d_width, d_width, nullptr, hop * d_width, d_batch, true}, steps);
    d_block_sums = aligned_zeros<cfloat>(d_batch * d_columns + max_lanes);
    d_head_sums = aligned_zeros<cfloat>(d_batch * most_bins + max_lanes);

    std::size_t column = 0;
    for (const bin_set& bins : sets) {
        d_groups.push_back(plan(bins, column));
        column += columns_of(bins);
    }
}

overlapped_bins::group overlapped_bins::plan(const bin_set& bins, std::size_t first_column) const
{
    const window_shape& shape = bins.shape;
    const std::size_t count = bins.steps.size();
    // Everything is phased to the centre of the window's newest block.
    const std::int64_t centre = shape.length - d_hop + d_blocks->centre();
    const double gain = shape.cosines[0];

    std::vector<term> terms;
    for (std::size_t part = 0; part < terms_of(shape); ++part) {
        const turns shift = shift_of(shape, part);
        std::vector<turns> block_steps;
        block_steps.reserve(count);
        for (const turns step : bins.steps) {
            block_steps.push_back((step - shift) * d_hop);
        }
        const cdouble weight = shape.cosines[(part + 1) / 2] / (2 * gain) * phasor(shift * centre);
        terms.push_back({first_column + part * count,
                         sliding_sum(block_steps, shape.length / d_hop, d_batch),
                         bin_matrices(std::vector<tone_fit>(count, {weight, 0}), d_batch)});
    }

    std::unique_ptr<window_sums> head;
    std::vector<tone_fit> head_weights(count);
    if (const std::size_t floats = shape.length % d_hop * d_width; floats > 0) {
        head = make_window_sums({floats, d_width, shape.table(), d_hop * d_width, d_batch, false},
                                bins.steps);
        for (std::size_t bin = 0; bin < count; ++bin) {
            head_weights[bin] = {phasor(bins.steps[bin] * (centre - head->centre())) / gain, 0};
        }
    }
    return {shape,
            count,
            std::move(terms),
            std::move(head),
            bin_matrices(head_weights, d_batch),
            finisher(bins.fits(centre, gain), bins.steps, d_hop, d_batch)};
}

void overlapped_bins::sum_blocks(const float* first, std::size_t blocks)
{
    group& only = d_groups[0]; // if it has every column, they need no sorting
    d_blocks->sum(first, blocks,
                  only.bins == d_columns ? only.terms[0].sum.input(blocks) : d_block_sums.get());
}

cfloat* overlapped_bins::slide(term& part, std::size_t bins, std::size_t frames)
{
    if (bins == d_columns) {
        return part.sum.sums(frames);
    }
    cfloat* to = part.sum.input(frames);
    const cfloat* from = &d_block_sums[part.first_column];
    if (bins == 1) {
        for (std::size_t frame = 0, columns = d_columns; frame < frames; ++frame) {
            std::memcpy(to + frame, from + frame * columns, sizeof(cfloat));
        }
    } else {
        for (std::size_t frame = 0; frame < frames; ++frame) {
            std::copy_n(from + frame * d_columns, bins, to + frame * bins);
        }
    }
    return part.sum.sums(frames);
}

// The sums keep nothing from before a window, so the first window alone gives them their state.
void overlapped_bins::fill_history(const float* end)
{
    std::size_t blocks = 0;
    for (const group& bins : d_groups) {
        blocks = std::max<std::size_t>(blocks, bins.shape.length / d_hop - 1);
    }
    while (blocks > 0) {
        const std::size_t count = std::min(blocks, d_batch);
        sum_blocks(end - (blocks + 1) * d_hop * d_width, count);
        for (group& bins : d_groups) {
            for (term& part : bins.terms) {
                slide(part, bins.bins, count);
            }
        }
        blocks -= count;
    }
}

void overlapped_bins::advance(const float* end, std::int64_t end_index, std::size_t frames)
{
    if (d_end == nullptr) {
        fill_history(end);
    }
    d_end = end;
    d_end_index = end_index;
    d_frames = frames;
    sum_blocks(end - d_hop * d_width, frames);
}

const cfloat* overlapped_bins::measure(std::size_t set, amplitude_request request)
{
    group& bins = d_groups[set];
    const std::size_t count = d_frames * bins.bins;
    cfloat* sums = slide(bins.terms[0], bins.bins, d_frames);
    for (auto part = bins.terms.begin() + 1; part != bins.terms.end(); ++part) {
        d_simd->multiply_add(part->weight.get(), slide(*part, bins.bins, d_frames), sums, count,
                             sums);
    }
    if (bins.head) {
        bins.head->sum(d_end - bins.shape.floats(), d_frames, d_head_sums.get());
        d_simd->multiply_add(bins.head_weight.get(), d_head_sums.get(), sums, count, sums);
    }
    return bins.finish.apply(sums, d_frames, d_end_index - bins.shape.length, request);
}

} // namespace gr::goertzel::kernel::detail
