// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>

#include <complex>
#include <cstddef>
#include <deque>
#include <vector>

namespace gr::goertzel::kernel {

/*!
 * \brief Removes a line of constant envelope that dominates the band and wanders, however fast.
 *
 * All else shows as ripple on the line's envelope. That ripple, doubled and given the line's
 * phase, is the rest of the band plus its image about the line. It costs 3 dB, so it acts only
 * on a line that moves too fast for a notch.
 */
class GOERTZEL_API wander_canceller
{
public:
    explicit wander_canceller(double samp_rate);

    //! One block of about a quarter of a second, in place.
    void process(std::complex<double>* samples, std::size_t count);

    //! Of the line that was removed from the last block, or 0.
    double amplitude() const { return d_active ? d_amplitude : 0; }

private:
    bool moves_fast(const std::complex<double>* samples, std::size_t count);

    double d_samp_rate;
    double d_amplitude = 0;
    double d_held_amplitude = 0;
    bool d_active = false;
    int d_hold = 0;
    std::deque<double> d_frequencies_hz, d_moves_hz;
    std::vector<double> d_magnitudes;
};

} // namespace gr::goertzel::kernel
