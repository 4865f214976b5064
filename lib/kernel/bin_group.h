// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "finisher.h"
#include "window_shape.h"
#include "window_sums.h"

namespace gr::goertzel::kernel::detail {

//! Bins that share a window shape.
struct bin_set
{
    window_shape shape;
    std::vector<turns> steps;
    bool compensate;
    bool prefetches = false; // whether it is the first set to read most samples

    //! For sums that are phased to `centre`, and are yet to be multiplied by `gain`.
    std::vector<tone_fit> fits(std::int64_t centre, double gain = 1) const;
};

//! Measures a set of bins afresh in each window. Windows are `stride` samples apart.
class bin_group
{
public:
    //! The shape must be tabulated.
    bin_group(const bin_set& bins, std::int64_t stride);

    //! The most windows that one call of `measure` takes.
    std::size_t batch() const { return d_batch; }

    //! The floats that `measure` needs in `workspace`.
    std::size_t workspace_floats() const;

    /*!
     * Amplitudes [window][bin], valid until the next call. `samples` is sample `start` of the
     * stream.
     */
    const cfloat* measure(const float* samples,
                          std::int64_t start,
                          std::size_t windows,
                          amplitude_request request,
                          float* workspace);

private:
    const simd_kernels* d_simd;
    window_shape d_shape;
    std::int64_t d_stride;
    std::size_t d_batch;
    std::unique_ptr<window_sums> d_sums;
    finisher d_finisher;
    aligned_array<cfloat> d_values;
};

} // namespace gr::goertzel::kernel::detail
