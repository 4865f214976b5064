// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>

#include <vector>

namespace gr::goertzel {

//! A block whose frequencies may change while it runs, also through its message port `freqs`.
class GOERTZEL_API tunable
{
public:
    virtual ~tunable() = default;

    //! There must be as many as before.
    virtual void set_freqs(const std::vector<double>& freqs) = 0;
    virtual void set_samp_rate(double samp_rate) = 0;
    virtual std::vector<double> freqs() = 0;
    virtual double samp_rate() = 0;
};

} // namespace gr::goertzel
