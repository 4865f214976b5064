// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/predecimator.h>

#include "simd/kernels.h"
#include "tone.h"

namespace gr::goertzel::kernel {

template <class T>
predecimator<T>::predecimator(std::int64_t decimation, predecimator_mode mode)
    : d_framer({require_within("decimation", decimation, 1, max_length), decimation}, decimation),
      d_mode(mode), d_simd(&detail::best_simd_kernels())
{
    require_within("mode", static_cast<int>(mode), 0, 1);
}

template <class T>
std::size_t predecimator<T>::process(const T* samples, std::size_t count, T* means)
{
    const std::int64_t decimation = clock().hop();
    std::size_t written = 0;
    d_framer.feed(samples, count, [&](const T* end, std::int64_t, std::int64_t groups) {
        d_simd->group_means(reinterpret_cast<const float*>(end - decimation), groups, decimation,
                            detail::floats_in<T>, d_mode == predecimator_mode::ALTERNATING_SUM,
                            reinterpret_cast<float*>(means + written));
        written += groups;
    });
    return written;
}

template class predecimator<float>;
template class predecimator<detail::cfloat>;

} // namespace gr::goertzel::kernel
