// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/goertzel/api.h>
#include <gnuradio/goertzel/bank_options.h>
#include <gnuradio/goertzel/tunable.h>

namespace gr::goertzel {

/*!
 * \brief A bank of compensated Goertzel filters: a stream to a vector of one value a frequency.
 *
 * A tone of amplitude M reads magnitude M. Complex outputs carry its phase at the stream's first
 * sample. A tag moves to the first output whose window ends after it.
 */
template <class In, class Out>
class GOERTZEL_API bank : virtual public gr::block, public tunable
{
public:
    using sptr = std::shared_ptr<bank>;

    /*!
     * \param samp_rate in Hz
     * \param freqs in Hz; one above Nyquist means its alias
     * \param lengths one window length in samples, or one for each frequency
     * \param options the hop, the window and so on
     */
    static sptr make(double samp_rate,
                     const std::vector<double>& freqs,
                     const std::vector<std::int64_t>& lengths,
                     const bank_options& options = {});
};

using bank_ff = bank<float, float>;
using bank_fc = bank<float, gr_complex>;
using bank_cf = bank<gr_complex, float>;
using bank_cc = bank<gr_complex, gr_complex>;

} // namespace gr::goertzel
