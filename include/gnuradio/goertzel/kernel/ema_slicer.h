// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::goertzel::kernel {

//! Slices keyed magnitudes at a fixed share of their exponential moving average.
class GOERTZEL_API ema_slicer
{
public:
    ema_slicer(double samp_rate,
               double time_constant_s,
               double low_level,
               double mean_level,
               double hysteresis);

    void set_time_constant_s(double time_constant_s);
    void set_low_level(double low_level);
    void set_mean_level(double mean_level);
    void set_hysteresis(double hysteresis);

    //! `thresholds` may be null. A sample that is not finite repeats the last output.
    void process(const float* magnitudes, std::size_t count, std::uint8_t* bits, float* thresholds);

private:
    void follow(double magnitude);

    double d_samp_rate;
    double d_span = 1; // samples; 1/alpha once settled
    double d_low_level = 0;
    double d_mean_level = 1;
    double d_hysteresis = 0;

    double d_average = 0;
    double d_fast_average = 0;
    double d_averaged = 0; // samples in the average, up to d_span
    double d_far_run = 0;  // successive samples far from the fast average
    bool d_high = false;
};

} // namespace gr::goertzel::kernel
