// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>
#include <gnuradio/goertzel/bank_options.h>
#include <gnuradio/goertzel/kernel/framer.h>

#include <complex>
#include <string>
#include <vector>

namespace gr::goertzel::kernel {

//! The name of the Highway target that the kernels use on this machine, such as "AVX2".
GOERTZEL_API std::string simd_target();

namespace detail {
class bank_plan;
//! For tests: the targets that this machine can run, and the one for new kernels ("" for the best).
GOERTZEL_API std::vector<std::string> simd_targets();
GOERTZEL_API void force_simd_target(const std::string& name);
} // namespace detail

//! The compensated Goertzel bank. `In` and `Out` are float or std::complex<float>.
template <class In, class Out>
class GOERTZEL_API bank
{
public:
    //! `lengths` holds one length, or one for each frequency.
    bank(double samp_rate,
         const std::vector<double>& freqs,
         const std::vector<std::int64_t>& lengths,
         const bank_options& options = {});
    ~bank();

    std::size_t bins() const { return d_freqs.size(); }
    double samp_rate() const { return d_samp_rate; }
    const std::vector<double>& freqs() const { return d_freqs; }
    const frame_clock& clock() const { return d_framer.clock(); }

    //! Every later output uses the new frequencies over its whole window. Their number is fixed.
    void retune(double samp_rate, const std::vector<double>& freqs);

    //! The number of vectors that `process` will write for `count` more samples.
    std::size_t frames_for(std::size_t count) const { return d_framer.frames_for(count); }

    //! Takes all `count` samples, and returns the number of vectors written. Allocates nothing.
    std::size_t process(const In* samples, std::size_t count, Out* vectors);

private:
    double d_samp_rate;
    std::vector<double> d_freqs;
    std::vector<std::int64_t> d_lengths;
    bank_options d_options;
    framer<In> d_framer;
    std::unique_ptr<detail::bank_plan> d_plan;
};

} // namespace gr::goertzel::kernel
