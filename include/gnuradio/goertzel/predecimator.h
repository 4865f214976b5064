// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/goertzel/api.h>
#include <gnuradio/goertzel/predecimator_mode.h>

namespace gr::goertzel {

//! \brief The mean of each `decimation` samples, with equal or alternating signs.
template <class T>
class GOERTZEL_API predecimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<predecimator>;

    static sptr make(std::int64_t decimation,
                     predecimator_mode mode = predecimator_mode::MOVING_AVERAGE);
};

using predecimator_ff = predecimator<float>;
using predecimator_cc = predecimator<gr_complex>;

} // namespace gr::goertzel
