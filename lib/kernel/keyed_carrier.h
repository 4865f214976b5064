// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <deque>

namespace gr::goertzel::kernel {

//! The simulator's drifting carrier under an envelope made of steps.
class GOERTZEL_API keyed_carrier
{
public:
    //! `drift` is in cycles per sample squared.
    keyed_carrier(double phase_rad, double drift);

    //! Append a step that holds `envelope` until `end`, in samples from the first.
    void key(double end, std::complex<double> envelope);

    //! Each sample takes the envelope's mean over its own span, so edges may lie between samples.
    void generate(std::complex<float>* samples, std::size_t count, double cycles_per_sample);

private:
    struct step
    {
        double end;
        std::complex<double> envelope;
    };

    std::complex<double> mean_envelope();
    void restart_oscillator(double cycles_per_sample);

    std::deque<step> d_steps;
    std::uint64_t d_index = 0;
    double d_drift;
    double d_frequency = 0;
    std::uint64_t d_restart_index = 0;
    double d_restart_cycles;
    std::complex<double> d_phasor, d_turn, d_chirp;
};

} // namespace gr::goertzel::kernel
