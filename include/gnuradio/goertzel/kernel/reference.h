// SPDX-License-Identifier: GPL-3.0-or-later
// The algorithm as Zaplata and Kasal give it, in double precision and without SIMD.
#pragma once

#include <gnuradio/goertzel/api.h>

#include <cstdint>

namespace gr::goertzel::kernel {

//! Equations 10 and 12 to 14. Q_M3 is infinite at a quarter of the rate; C * Q_M3 is finite.
struct paper_coefficients
{
    double c;
    double q_m1;
    double q_m2;
    double c_q_m3;
};

GOERTZEL_API paper_coefficients reference_coefficients(double samp_rate,
                                                       double freq,
                                                       std::int64_t length,
                                                       bool compensate = true);

//! The power in one window, by equations 23 and 24.
GOERTZEL_API double
reference_power(const paper_coefficients& coefficients, const double* window, std::int64_t length);

} // namespace gr::goertzel::kernel
