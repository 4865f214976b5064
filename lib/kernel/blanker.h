// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>

#include <complex>
#include <cstddef>
#include <deque>
#include <vector>

namespace gr::goertzel::kernel {

//! Zeroes impulses while they are still short, and samples that are not finite.
class GOERTZEL_API blanker
{
public:
    //! `memory` blocks must span a second: a carrier that returns from a long drop is no impulse.
    explicit blanker(std::size_t memory);

    //! One block, in place. T is float, or complex of float or double.
    template <class T>
    void process(T* samples, std::size_t count);

private:
    std::size_t d_memory;
    std::deque<double> d_medians;
    std::vector<double> d_powers;
};

} // namespace gr::goertzel::kernel
