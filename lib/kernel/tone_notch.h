// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::goertzel::kernel {

//! Turns down the bins that stand above both the noise and the sidebands of a carrier near 0 Hz.
class GOERTZEL_API tone_notch
{
public:
    //! For spectra in an FFT's order. `size` is a multiple of 32, and at least 128.
    tone_notch(std::size_t size, double bin_hz);

    //! The next frame's spectrum, in place.
    void process(std::complex<double>* spectrum);

    std::size_t size() const { return d_power.size(); }
    //! Each bin's power in the last frame, as it came.
    const std::vector<double>& power() const { return d_power; }
    //! The noise's mean power in a bin, beside the carrier.
    double noise() const;

private:
    std::vector<double> d_power, d_mean_power, d_floors, d_sidebands;
    std::size_t d_carrier_bins;
    int d_frames = 0;
};

} // namespace gr::goertzel::kernel
