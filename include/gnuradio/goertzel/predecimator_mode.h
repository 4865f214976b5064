// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::goertzel {

//! A moving average keeps what is near 0 Hz, and an alternating sum what is near Nyquist.
enum class predecimator_mode : std::uint8_t
{
    MOVING_AVERAGE,
    ALTERNATING_SUM
};

} // namespace gr::goertzel
