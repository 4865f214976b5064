// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/reference.h>

#include "tone.h"

namespace gr::goertzel::kernel {

paper_coefficients
reference_coefficients(double samp_rate, double freq, std::int64_t length, bool compensate)
{
    detail::checked_freqs(samp_rate, {freq});
    const double n = require_within("length", length, 1, max_length);
    const detail::turns step = detail::turns_per_sample(freq, samp_rate);
    const double omega = detail::radians(step);
    const double c = 2 * std::cos(omega);
    const detail::cdouble a = detail::phasor_sum(-2 * step, length); // equation 5

    // The coefficients grow without bound towards 0 Hz and Nyquist, where the amplitude is Y/N.
    const bool at_edge = compensate ? detail::is_at_edge(n, a) : 2 * step == 0;
    if (at_edge || !compensate) {
        const double q = (at_edge ? 1 : 4) / (n * n);
        return {c, q, q, c * q};
    }
    const double both = std::norm(a) + n * n;
    const double scale = 4 / std::pow(std::norm(a) - n * n, 2);
    return {c, scale * (both - 2 * a.real() * n),
            scale *
                (both - 2 * n * (a.real() * std::cos(2 * omega) + a.imag() * std::sin(2 * omega))),
            scale * (c * both - 2 * n * (c * a.real() + 2 * a.imag() * std::sin(omega)))};
}

double
reference_power(const paper_coefficients& coefficients, const double* window, std::int64_t length)
{
    double newest = 0;
    double before = 0;
    for (std::int64_t n = 0; n < length; ++n) {
        const double next = window[n] + coefficients.c * newest - before;
        before = newest;
        newest = next;
    }
    return coefficients.q_m1 * newest * newest + coefficients.q_m2 * before * before -
           coefficients.c_q_m3 * newest * before;
}

} // namespace gr::goertzel::kernel
