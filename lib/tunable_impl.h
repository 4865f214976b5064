// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <unistd.h>

#include <mutex>
#include <numeric>

namespace gr::goertzel {

//! A number or a vector of them: bare, as the value of a pair, or in a dictionary.
inline std::vector<double> freqs_in(const pmt::pmt_t& message)
{
    if (pmt::is_number(message)) {
        return {pmt::to_double(message)};
    }
    if (pmt::is_f64vector(message)) {
        return pmt::f64vector_elements(message);
    }
    if (pmt::is_f32vector(message)) {
        const std::vector<float> freqs = pmt::f32vector_elements(message);
        return {freqs.begin(), freqs.end()};
    }
    if (pmt::is_vector(message) || pmt::is_tuple(message)) {
        const pmt::pmt_t tuple = pmt::to_tuple(message);
        std::vector<double> freqs(pmt::length(message));
        for (std::size_t i = 0; i < freqs.size(); ++i) {
            freqs[i] = pmt::to_double(pmt::tuple_ref(tuple, i));
        }
        return freqs;
    }
    if (pmt::is_pair(message)) {
        if (!pmt::is_pair(pmt::car(message))) {
            return freqs_in(pmt::cdr(message));
        }
        const pmt::pmt_t single = pmt::dict_ref(message, pmt::mp("freq"), pmt::PMT_NIL);
        return freqs_in(pmt::dict_ref(message, pmt::mp("freqs"), single));
    }
    throw std::invalid_argument("it holds no frequencies");
}

//! Gives a block a kernel, with setters and a message port that are safe while it runs.
template <class Block, class Kernel>
class tuned : public Block
{
public:
    void set_freqs(const std::vector<double>& freqs) override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel->retune(d_kernel->samp_rate(), freqs);
    }

    void set_samp_rate(double samp_rate) override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel->retune(samp_rate, d_kernel->freqs());
    }

    std::vector<double> freqs() override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->freqs();
    }

    double samp_rate() override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->samp_rate();
    }

protected:
    explicit tuned(std::unique_ptr<Kernel> kernel) : d_kernel(std::move(kernel))
    {
        // A buffer is whole pages of whole vectors. Ask for that, or GNU Radio prints a warning.
        const long page = sysconf(_SC_PAGESIZE);
        this->set_min_output_buffer(
            0, page / std::gcd(page, this->output_signature()->sizeof_stream_item(0)));

        const pmt::pmt_t port = pmt::mp("freqs");
        this->message_port_register_in(port);
        this->set_msg_handler(port, [this](const pmt::pmt_t& message) {
            try {
                set_freqs(freqs_in(message));
            } catch (const std::exception& error) {
                this->d_logger->warn("ignored a message on freqs: {}", error.what());
            }
        });
    }

    std::mutex d_mutex;
    std::unique_ptr<Kernel> d_kernel;
};

} // namespace gr::goertzel
