// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/sample_conversion.h>

#include <algorithm>
#include <limits>
#include <type_traits>

namespace gr::goertzel::kernel {

template <class T>
std::size_t integers_to_floats(const T* in, std::size_t count, float zero, float scale, float* out)
{
    // A counter as narrow as the values lets the compiler vectorise at their full width.
    constexpr std::size_t run = 240;
    std::size_t clipped = 0;
    for (std::size_t first = 0; first < count; first += run) {
        const std::size_t last = std::min(count, first + run);
        std::make_unsigned_t<T> at_rails = 0;
        for (std::size_t i = first; i < last; ++i) {
            const T value = in[i];
            at_rails +=
                (value == std::numeric_limits<T>::min()) | (value == std::numeric_limits<T>::max());
            out[i] = (static_cast<float>(value) - zero) * scale;
        }
        clipped += at_rails;
    }
    return clipped;
}

template std::size_t integers_to_floats(const std::uint8_t*, std::size_t, float, float, float*);
template std::size_t integers_to_floats(const std::int8_t*, std::size_t, float, float, float*);
template std::size_t integers_to_floats(const std::uint16_t*, std::size_t, float, float, float*);
template std::size_t integers_to_floats(const std::int16_t*, std::size_t, float, float, float*);

} // namespace gr::goertzel::kernel
