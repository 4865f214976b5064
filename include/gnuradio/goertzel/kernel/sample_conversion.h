// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::goertzel::kernel {

//! out = (in - zero) * scale, for 8 and 16 bits. Returns how many values were at T's limits.
template <class T>
GOERTZEL_API std::size_t
integers_to_floats(const T* in, std::size_t count, float zero, float scale, float* out);

} // namespace gr::goertzel::kernel
