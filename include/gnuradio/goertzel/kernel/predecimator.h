// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>
#include <gnuradio/goertzel/kernel/framer.h>
#include <gnuradio/goertzel/predecimator_mode.h>

namespace gr::goertzel::kernel {

namespace detail {
struct simd_kernels;
}

//! The mean of each group of samples; in an alternating sum the sign restarts with each group.
template <class T>
class GOERTZEL_API predecimator
{
public:
    predecimator(std::int64_t decimation, predecimator_mode mode);

    const frame_clock& clock() const { return d_framer.clock(); }

    //! Takes all `count` samples, and returns the number of means written.
    std::size_t process(const T* samples, std::size_t count, T* means);

private:
    framer<T> d_framer;
    predecimator_mode d_mode;
    const detail::simd_kernels* d_simd;
};

} // namespace gr::goertzel::kernel
