// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bin_group.h"
#include "correlator.h"

#include <optional>

namespace gr::goertzel::kernel::detail {

//! The mean power of the back-to-back windows that fit in each hop.
class averaged_bins
{
public:
    //! The shape must be tabulated. No call asks for more than `most_frames`.
    averaged_bins(const bin_set& bins, std::int64_t hop, std::size_t most_frames);

    //! The most frames that one call of `measure` takes.
    std::size_t batch() const { return d_frame_batch; }

    std::size_t workspace_floats() const { return d_group ? d_group->workspace_floats() : 0; }

    //! Powers [frame][bin], valid until the next call. The first frame ends just before `end`,
    //! which is sample `end_index` of the stream.
    const double*
    measure(const float* end, std::int64_t end_index, std::size_t frames, float* workspace);

private:
    void average(
        const float* end, std::size_t frames, std::size_t windows, double* means, float* workspace);
    void add_correlated(const float* first, std::size_t frames, std::size_t windows, double* sums);
    void add_grouped(const float* first, std::size_t windows, double* sums, float* workspace);

    const simd_kernels* d_simd;
    std::size_t d_bins;
    std::int64_t d_length;
    std::int64_t d_hop;
    std::size_t d_width;
    std::size_t d_window_batch;
    std::size_t d_frame_batch = 1;
    std::vector<double> d_means;

    std::optional<bin_group> d_group; // or, for one bin:
    std::optional<correlator> d_correlator;
    aligned_array<cfloat> d_amplitudes;
    std::vector<float> d_powers;
};

} // namespace gr::goertzel::kernel::detail
