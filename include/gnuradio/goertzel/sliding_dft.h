// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fft/window.h>
#include <gnuradio/goertzel/api.h>
#include <gnuradio/goertzel/tunable.h>
#include <gnuradio/sync_block.h>

namespace gr::goertzel {

//! \brief The bank's complex vector for every sample, at a cost independent of the length.
template <class In>
class GOERTZEL_API sliding_dft : virtual public gr::sync_block, public tunable
{
public:
    using sptr = std::shared_ptr<sliding_dft>;

    /*!
     * \param samp_rate in Hz
     * \param freqs in Hz; one above Nyquist means its alias
     * \param length of the window, in samples
     * \param compensate remove the leakage of a real tone's mirror image
     * \param window rectangular, Hann or Hamming
     */
    static sptr make(double samp_rate,
                     const std::vector<double>& freqs,
                     std::int64_t length,
                     bool compensate = true,
                     fft::window::win_type window = fft::window::WIN_RECTANGULAR);
};

using sliding_dft_fc = sliding_dft<float>;
using sliding_dft_cc = sliding_dft<gr_complex>;

} // namespace gr::goertzel
