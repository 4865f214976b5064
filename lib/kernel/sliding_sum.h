// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "finisher.h"

namespace gr::goertzel::kernel::detail {

/*!
 * For each bin, S[k] = sum of x[k - i] e^(j step i) over i < terms.
 *
 * A sum of 2n terms is two sums of n, and one of n + 1 is a sum of n and an input. That makes a
 * chain of at most 2 log2(terms) multiply-adds. Nothing is subtracted or fed back, so nothing
 * drifts, and an input leaves no trace once it has left the sum.
 */
class sliding_sum
{
public:
    sliding_sum(const std::vector<turns>& steps, std::size_t terms, std::size_t batch);

    //! The number of multiply-adds for each result.
    static std::size_t stages_for(std::size_t terms);

    //! Where the next `frames` inputs [frame][bin] must be put. At most `batch`.
    cfloat* input(std::size_t frames) { return d_lines[0].extend(frames * d_bins); }

    //! The sums that end with those inputs. The caller may overwrite them.
    cfloat* sums(std::size_t frames);

private:
    //! The latest values, with `delay` earlier ones before them in memory.
    class delay_line
    {
    public:
        delay_line(std::size_t delay, std::size_t batch);

        //! Makes room for `count` more values.
        cfloat* extend(std::size_t count);

        cfloat* latest() const { return &d_values[d_start]; }
        const cfloat* delayed() const { return latest() - d_delay; }

    private:
        std::size_t d_delay;
        std::size_t d_capacity;
        aligned_array<cfloat> d_values;
        std::size_t d_start;
        std::size_t d_end;
    };

    struct stage
    {
        bin_matrices turn; // over its delay
        bool doubles;      // or else adds one input
    };

    const simd_kernels* d_simd;
    std::size_t d_bins;
    std::vector<stage> d_stages;
    std::vector<delay_line> d_lines; // into each stage, and out of the last
};

} // namespace gr::goertzel::kernel::detail
