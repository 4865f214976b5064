// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/goertzel/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace gr::goertzel::kernel {

/*!
 * \brief A phase-continuous oscillator, then decimating filters, with no delay.
 *
 * Each filter is centred on its output, so output m lies at input m times the decimation.
 * The result does not depend on how the input is cut.
 */
class GOERTZEL_API down_converter
{
public:
    using samples = std::vector<std::complex<float>>;
    //! A decimation and an odd number of symmetric taps.
    using stage_design = std::pair<int, std::vector<float>>;

    explicit down_converter(const std::vector<stage_design>& stages);

    //! The frequency that is moved to 0, from the next input sample on.
    void set_frequency(double cycles_per_sample);

    //! The oscillator's phase at the next input sample, in cycles.
    double phase() const;
    void set_phase(double cycles);

    //! Appends to `output` the samples whose filters are now full.
    void process(const float* input, std::size_t count, samples& output);
    void process(const std::complex<float>* input, std::size_t count, samples& output);

    //! Ends the stream: appends the samples that lie within the input but are still owed.
    void flush(samples& output);

private:
    // Real and imaginary parts lie apart, so that real taps need no shuffles.
    struct planes
    {
        std::vector<float> real, imag;
        std::size_t size = 0;
        void make_room(std::size_t count);
        void drop_front(std::size_t count);
    };
    struct stage
    {
        std::size_t decimation;
        std::vector<float> taps;
    };

    void convert(const float* input, bool is_complex, std::size_t count, samples& output);
    void run_filters(samples& output);
    void advance_phase();

    std::vector<stage> d_stages;
    std::vector<planes> d_queues; // one before each stage, and one after the last
    std::uint64_t d_decimation = 1;
    std::uint64_t d_consumed = 0;
    std::uint64_t d_produced = 0;

    // The oscillator is a table of one span, turned by an exact phasor, so no error builds up.
    planes d_table;
    double d_frequency = 0;
    double d_span_phase = 0; // cycles, at the start of the span
    std::complex<float> d_span_phasor = 1;
    std::size_t d_span_used = 0;
};

} // namespace gr::goertzel::kernel
