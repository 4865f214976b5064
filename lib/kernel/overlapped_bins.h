// SPDX-License-Identifier: GPL-3.0-or-later
// Windows that overlap by several hops, at a cost that hardly grows with their length.
//
// The stream is cut into blocks of one hop, and each block's DFT sums are taken once. A window is a
// run of whole blocks, joined by a sliding sum, after a head that is shorter than a hop. Each
// cosine of the window's shape is two more rectangular bins, one on either side.
#pragma once

#include "bin_group.h"
#include "sliding_sum.h"

namespace gr::goertzel::kernel::detail {

class overlapped_bins
{
public:
    //! Which of the sets gain by this method, as far as a limit on memory allows.
    static std::vector<bool> choose(const std::vector<bin_set>& sets, std::int64_t hop);

    //! Each shape must be tabulated as far as length % hop.
    overlapped_bins(const std::vector<bin_set>& sets, std::int64_t hop, std::size_t most_frames);

    //! The most frames that one call of `advance` takes.
    std::size_t batch() const { return d_batch; }

    //! Takes the next frames. The first ends just before `end`, which is sample `end_index` of the
    //! stream, and its whole window must be there. Then `measure` each set once.
    void advance(const float* end, std::int64_t end_index, std::size_t frames);

    //! Amplitudes [frame][bin], valid until the next call.
    const cfloat* measure(std::size_t set, amplitude_request request);

private:
    //! A set's bins, all moved by one multiple of the first cosine's frequency.
    struct term
    {
        std::size_t first_column; // of the blocks' sums
        sliding_sum sum;
        bin_matrices weight; // relative to the unmoved term, which comes first
    };

    struct group
    {
        window_shape shape;
        std::size_t bins;
        std::vector<term> terms;
        std::unique_ptr<window_sums> head; // or null
        bin_matrices head_weight;
        finisher finish;
    };

    group plan(const bin_set& bins, std::size_t first_column) const;
    void sum_blocks(const float* first, std::size_t blocks);
    cfloat* slide(term& part, std::size_t bins, std::size_t frames);
    void fill_history(const float* end);

    const simd_kernels* d_simd;
    std::int64_t d_hop;
    std::size_t d_width;
    std::size_t d_columns;
    std::size_t d_batch;
    std::unique_ptr<window_sums> d_blocks;
    aligned_array<cfloat> d_block_sums; // [frame][column]
    aligned_array<cfloat> d_head_sums;
    std::vector<group> d_groups;

    const float* d_end = nullptr;
    std::int64_t d_end_index = 0;
    std::size_t d_frames = 0;
};

} // namespace gr::goertzel::kernel::detail
