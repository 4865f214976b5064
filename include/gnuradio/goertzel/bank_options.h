// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fft/window.h>

#include <cstdint>
#include <optional>

namespace gr::goertzel {

constexpr std::int64_t max_length = 1 << 26;
constexpr std::int64_t max_bins = 1 << 16;

//! What a float output holds for a tone of amplitude M: M^2, M or 20 log10 M.
enum class output_type : std::uint8_t
{
    POWER,
    MAGNITUDE,
    DB
};

struct bank_options
{
    //! Samples from one output to the next; by default the longest length.
    std::optional<std::int64_t> hop;
    //! Complex outputs ignore it.
    output_type output = output_type::POWER;
    //! Average the power of each bin's back-to-back windows in a hop. Float outputs only.
    bool average = false;
    //! Remove the leakage of a real tone's mirror image.
    bool compensate = true;
    fft::window::win_type window = fft::window::WIN_RECTANGULAR;
    //! The shape of a Kaiser, exponential, Gaussian or Tukey window, as in gr::fft::window.
    std::optional<double> window_param;
    //! Pre-decimate bins near 0 Hz or Nyquist, which lets aliases in.
    bool predecimate = false;
};

} // namespace gr::goertzel
