// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tone.h"

#include <algorithm>
#include <memory>

namespace gr::goertzel::kernel::detail {

//! What bins must have in common to be summed together.
struct window_shape
{
    std::int64_t length;
    std::size_t width; // floats in a sample
    std::int64_t decimation = 1;
    bool alternate = false;
    //! For a cosine-sum window, w(n) = sum of cosines[k] cos(2 pi k n / (count() - 1)).
    std::vector<double> cosines{};
    //! One for each decimated float, then max_lanes zeros. Null if rectangular or not tabulated.
    std::shared_ptr<const std::vector<float>> weights{};
    double weight_sum = 0;

    std::int64_t count() const { return length / decimation; }
    std::size_t floats() const { return count() * width; }
    const float* table() const { return weights ? weights->data() : nullptr; }

    //! Sets `decimation` and `alternate` to suit a bin.
    void choose_predecimator(turns step);

    //! Sets `weight_sum`, and `weights` unless `cosines` describes the window.
    void weigh(const bank_options& options);

    //! Sets `weights` from `cosines`, for the first `samples` samples.
    void tabulate(std::int64_t samples);

    //! The angle by which the first cosine advances in a sample.
    turns cosine_step() const { return ~turns{0} / std::max<std::int64_t>(1, count() - 1); }

    //! From a bin's sum, phased to decimated sample `centre`, to its amplitude at the window's
    //! start.
    tone_fit fit(turns step, std::int64_t centre, bool compensate) const;

    //! The sum of w(n) e^(j step n).
    cdouble transform(turns step) const;
};

//! A window's cosines, or none if it is not a sum of a few.
std::vector<double> cosines_of(fft::window::win_type type);

//! Whether the type needs weights. Refuses an unknown one.
bool is_tapered(fft::window::win_type type);

} // namespace gr::goertzel::kernel::detail
