// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>
#include <gnuradio/goertzel/bank_options.h>

#include <complex>
#include <vector>

namespace gr::goertzel::kernel {

namespace detail {
struct sliding_bin;
}

//! The bank's complex output for every sample, with zeros before the stream's start.
template <class In>
class GOERTZEL_API sliding_dft
{
public:
    sliding_dft(double samp_rate,
                const std::vector<double>& freqs,
                std::int64_t length,
                bool compensate = true,
                fft::window::win_type window = fft::window::WIN_RECTANGULAR);
    ~sliding_dft();

    std::size_t bins() const { return d_freqs.size(); }
    double samp_rate() const { return d_samp_rate; }
    const std::vector<double>& freqs() const { return d_freqs; }

    //! Every later output uses the new frequencies over its whole window. Their number is fixed.
    void retune(double samp_rate, const std::vector<double>& freqs);

    //! Writes `count` vectors. Allocates nothing.
    void process(const In* samples, std::size_t count, std::complex<float>* vectors);

private:
    double d_samp_rate;
    std::vector<double> d_freqs;
    bool d_compensate;
    double d_side_weight;      // of each neighbouring bin
    std::vector<In> d_history; // sample n is at n modulo the length
    std::vector<detail::sliding_bin> d_bins;
    std::int64_t d_position = 0;
    std::int64_t d_spoilt_until = 0;
};

} // namespace gr::goertzel::kernel
