// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>
#include <gnuradio/sync_block.h>

namespace gr::goertzel {

/*!
 * \brief Magnitudes to 0 and 1, with a threshold that follows the signal's level.
 *
 * The threshold is (1 + low_level) / 2 / mean_level times the moving average. An optional
 * second output gives it for plotting.
 */
class GOERTZEL_API ema_slicer_fb : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<ema_slicer_fb>;

    /*!
     * \param samp_rate magnitudes a second
     * \param time_constant_s of the moving average
     * \param low_level the reduced carrier, as a share of the full one
     * \param mean_level the keyed carrier's mean, as a share of the full one
     * \param hysteresis the dead band's width, as a share of the threshold
     */
    static sptr make(double samp_rate,
                     double time_constant_s = 5,
                     double low_level = 0.15,
                     double mean_level = 0.8725,
                     double hysteresis = 0);

    virtual void set_time_constant_s(double time_constant_s) = 0;
    virtual void set_low_level(double low_level) = 0;
    virtual void set_mean_level(double mean_level) = 0;
    virtual void set_hysteresis(double hysteresis) = 0;
};

} // namespace gr::goertzel
