// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "window_sums.h"

namespace gr::goertzel::kernel::detail {

//! The sums of one bin that has a window to itself.
class correlator final : public window_sums
{
public:
    //! Whether a window fills a vector, and its taps and its float sums stay small.
    static bool takes(std::size_t floats, bool weighted);

    //! `fit` is built into the taps, so that the sums can be amplitudes at no cost.
    correlator(const window_run& run, turns step, tone_fit fit = {1, 0});

    //! After every `windows` windows, the next starts `stride` floats after the first of them.
    void group_windows(std::size_t windows, std::size_t stride);

    void sum(const float* first_window, std::size_t windows, cfloat* sums) override;

private:
    correlator_kernel d_kernel;
    std::vector<std::size_t> d_starts;
    std::vector<correlator_segment> d_segments;
    std::vector<float> d_row_factors;
    aligned_array<float> d_taps;
};

} // namespace gr::goertzel::kernel::detail
