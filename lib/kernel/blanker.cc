// SPDX-License-Identifier: GPL-3.0-or-later
#include "blanker.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

namespace gr::goertzel::kernel {

namespace {

// Times the median power. Gaussian noise passes either about once in 4000 samples.
constexpr double complex_threshold = 12;
constexpr double real_threshold = 30;
// An impulse's ringing is taken from this share of the threshold on, so many samples each way.
constexpr double skirt_share = 0.4;
constexpr std::size_t skirt_samples = 2;
constexpr std::size_t median_samples = 128;

template <class T>
double power(T sample)
{
    const double real = std::real(sample);
    const double imag = std::imag(sample);
    return real * real + imag * imag;
}

} // namespace

blanker::blanker(std::size_t memory) : d_memory(std::max<std::size_t>(memory, 1)) {}

template <class T>
void blanker::process(T* samples, std::size_t count)
{
    if (count == 0) {
        return;
    }
    d_powers.clear();
    for (std::size_t i = 0; i < count; i += count / median_samples | 1) {
        const double value = power(samples[i]);
        d_powers.push_back(std::isfinite(value) ? value : 0);
    }
    const auto middle = d_powers.begin() + d_powers.size() / 2;
    std::nth_element(d_powers.begin(), middle, d_powers.end());
    d_medians.push_back(*middle);
    if (d_medians.size() > d_memory) {
        d_medians.pop_front();
    }
    const double usual = *std::max_element(d_medians.begin(), d_medians.end());
    const double threshold = std::is_floating_point_v<T> ? real_threshold : complex_threshold;
    const double limit = usual > 0 ? threshold * usual : std::numeric_limits<double>::max();

    std::size_t skirt_end = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const double value = power(samples[i]);
        if (!(value <= limit)) {
            for (std::size_t j = i - std::min(i, skirt_samples); j < i; ++j) {
                if (power(samples[j]) > skirt_share * limit) {
                    samples[j] = 0;
                }
            }
            samples[i] = 0;
            skirt_end = i + 1 + skirt_samples;
        } else if (i < skirt_end && value > skirt_share * limit) {
            samples[i] = 0;
        }
    }
}

template GOERTZEL_API void blanker::process(float*, std::size_t);
template GOERTZEL_API void blanker::process(std::complex<float>*, std::size_t);
template GOERTZEL_API void blanker::process(std::complex<double>*, std::size_t);

} // namespace gr::goertzel::kernel
