// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tone.h"

#include <memory>

namespace gr::goertzel::kernel::detail {

//! What bins must have in common to be summed together.
struct window_shape
{
    std::int64_t length;
    std::size_t width; // floats in a sample
    std::int64_t decimation = 1;
    bool alternate = false;
    //! One for each decimated float, then max_lanes zeros; null for a rectangular window.
    std::shared_ptr<const std::vector<float>> weights{};
    double weight_sum = 0;

    //! Sets `decimation` and `alternate` to suit a bin.
    void choose_predecimator(turns step);

    //! Sets `weights` and `weight_sum`.
    void weigh(const bank_options& options);
};

//! Whether the type needs weights. Refuses an unknown one.
bool is_tapered(fft::window::win_type window);

} // namespace gr::goertzel::kernel::detail
