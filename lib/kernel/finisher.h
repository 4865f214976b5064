// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "aligned.h"
#include "tone.h"

namespace gr::goertzel::kernel::detail {

//! A map for each bin, laid out for arrays [window][bin] of up to `batch` windows.
class bin_matrices
{
public:
    bin_matrices(const std::vector<tone_fit>& maps, std::size_t batch);

    const periodic_matrices& get() const { return d_matrices; }

private:
    aligned_array<float> d_entries;
    periodic_matrices d_matrices{};
};

struct amplitude_request
{
    bool phased = false;           // otherwise only the amplitudes' sizes mean anything
    cfloat* destination = nullptr; // where they are wanted, with no room to spare, if anywhere
};

//! Turns DFT sums into amplitudes, with their phase at the stream's start.
class finisher
{
public:
    //! Each of `fits` gives the phase at a window's start. Windows are `stride` samples apart.
    finisher(const std::vector<tone_fit>& fits,
             const std::vector<turns>& steps,
             std::int64_t stride,
             std::size_t batch);

    //! For windows from sample `start` on. Returns the amplitudes, which replace the sums unless
    //! they can go straight to their destination.
    const cfloat*
    apply(cfloat* sums, std::size_t windows, std::int64_t start, amplitude_request request);

private:
    const simd_kernels* d_simd;
    std::size_t d_bins;
    bin_matrices d_matrices;
    // For each value of a period:
    std::vector<turns> d_steps;
    std::vector<turns> d_offsets; // its phase, were the first window to start at sample 0
    std::vector<turns> d_advances;
    std::vector<turns> d_phases;
};

} // namespace gr::goertzel::kernel::detail
