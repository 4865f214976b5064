// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::goertzel::kernel {

//! A Kalman filter for a carrier's phase, frequency and drift, in radians and samples.
struct phase_loop
{
    double phase = 0; // predicted for the next sample
    double frequency = 0;
    double drift = 0;
    // The covariance, in units of one measurement's variance.
    double pp = 0, pf = 0, pd = 0, ff = 0, fd = 0, dd = 0;

    //! As sure as a least-squares fit to `count` samples is of their first.
    void set_covariance_of_fit(double count)
    {
        pf = pd = fd = 0;
        pp = 9 / count;
        ff = 192 / std::pow(count, 3);
        dd = 720 / std::pow(count, 5);
    }

    double phase_gain() const { return pp / (pp + 1); }

    double phase_after(double samples) const
    {
        return phase + (frequency + drift / 2 * samples) * samples;
    }

    //! Takes one sample's phase error, and predicts the next. The noises are the process's.
    void step(double error, double frequency_noise, double drift_noise)
    {
        const double kp = pp / (pp + 1);
        const double kf = pf / (pp + 1);
        const double kd = pd / (pp + 1);
        phase += kp * error;
        frequency += kf * error;
        drift += kd * error;
        dd -= kd * pd;
        fd -= kf * pd;
        ff -= kf * pf;
        pd -= kp * pd;
        pf -= kp * pf;
        pp -= kp * pp;

        phase = phase_after(1);
        frequency += drift;
        pp += 2 * pf + pd + ff + fd + dd / 4;
        pf += pd + ff + 1.5 * fd + dd / 2;
        pd += fd + dd / 2;
        ff += 2 * fd + dd + frequency_noise;
        fd += dd;
        dd += drift_noise;
    }
};

} // namespace gr::goertzel::kernel
