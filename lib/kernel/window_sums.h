// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "aligned.h"
#include "tone.h"

#include <memory>

namespace gr::goertzel::kernel::detail {

//! Equal windows at equal distances.
struct window_run
{
    std::size_t floats;
    std::size_t width;    // floats in a sample
    const float* weights; // [floats + max_lanes], or null for a rectangular window
    std::size_t stride;   // floats from one window to the next
    std::size_t batch;    // the most windows in one call
    bool prefetches;      // whether nothing else brings these samples into the cache first
};

//! Gives e^(j (phase - step n)) for each float of sample n in turn: times j for an imaginary part.
class float_phasors
{
public:
    float_phasors(turns step, std::size_t width, turns phase = 0)
        : d_samples(-step, phase), d_complex(width == 2)
    {
    }

    cdouble next()
    {
        d_value = d_imaginary_next ? cdouble(-d_value.imag(), d_value.real()) : d_samples.next();
        d_imaginary_next = d_complex && !d_imaginary_next;
        return d_value;
    }

private:
    oscillator d_samples;
    cdouble d_value;
    bool d_complex;
    bool d_imaginary_next = false;
};

//! Writes [pair][cos, sin] for folded rows whose phase advances by `theta`.
void write_row_factors(turns theta, std::size_t pairs, float* factors);

//! Half of an angle from -pi to pi.
inline turns half_of(turns angle) { return static_cast<std::int64_t>(angle) / 2; }

//! The DFT sums of bins that share a window.
class window_sums
{
public:
    virtual ~window_sums() = default;

    //! The sample of the window at which the sums' phase is taken.
    virtual std::int64_t centre() const { return 0; }

    //! Writes [window][bin], and up to max_lanes more.
    virtual void sum(const float* first_window, std::size_t windows, cfloat* sums) = 0;
};

//! Picks the fastest method. `run.weights` must outlive the result.
std::unique_ptr<window_sums> make_window_sums(const window_run& run,
                                              const std::vector<turns>& steps);

//! What that method takes for a window, roughly in processor cycles. Only ratios matter.
double window_cost(std::size_t floats, std::size_t width, bool weighted, std::size_t bins);

} // namespace gr::goertzel::kernel::detail
