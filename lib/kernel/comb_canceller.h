// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::goertzel::kernel {

/*!
 * \brief Subtracts evenly spaced lines that move as one, and spares a carrier at 0 Hz.
 *
 * Two loops follow the comb's offset and spacing, and LMS learns each line's amplitude. A line
 * that crosses the carrier stops learning, and is carried through by the others.
 */
class GOERTZEL_API comb_canceller
{
public:
    comb_canceller(double samp_rate, double offset_hz, double spacing_hz);

    //! In place. Returns the share of the power that is left.
    double process(std::complex<double>* samples, std::size_t count);

    double spacing_hz() const;
    //! The rms of the lines' amplitudes.
    double amplitude() const;

private:
    //! Second order. Its phase, in radians, is that at the next sample.
    struct loop
    {
        double phase = 0;
        double step = 0;
        void correct(double error, double gain, std::size_t count);
    };

    void cancel_chunk(std::complex<double>* samples, std::size_t count);
    void recentre();

    double d_samp_rate;
    int d_reach; // lines on each side of the middle one
    loop d_offset, d_spacing;
    std::vector<std::complex<double>> d_amplitudes;
    std::vector<double> d_chunks_learnt;
    std::vector<std::complex<double>> d_phasors, d_comb; // of one chunk: [line, sample], [sample]
};

} // namespace gr::goertzel::kernel
