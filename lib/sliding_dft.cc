// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/sliding_dft.h>
#include <gnuradio/goertzel/sliding_dft.h>

#include "ports_impl.h"
#include "tunable_impl.h"

namespace gr::goertzel {

namespace {

template <class In>
class sliding_dft_impl final : public tuned<sliding_dft<In>, kernel::sliding_dft<In>>
{
public:
    explicit sliding_dft_impl(std::unique_ptr<kernel::sliding_dft<In>> kernel)
        : gr::sync_block(suffixed<In, gr_complex>("sliding_dft"),
                         one_port(sizeof(In)),
                         one_port(sizeof(gr_complex) * kernel->bins())),
          sliding_dft_impl::tuned(std::move(kernel))
    {
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(this->d_mutex);
        this->d_kernel->process(static_cast<const In*>(inputs[0]), count,
                                static_cast<gr_complex*>(outputs[0]));
        return count;
    }
};

} // namespace

template <class In>
typename sliding_dft<In>::sptr sliding_dft<In>::make(double samp_rate,
                                                     const std::vector<double>& freqs,
                                                     std::int64_t length,
                                                     bool compensate,
                                                     fft::window::win_type window)
{
    return gnuradio::make_block_sptr<sliding_dft_impl<In>>(
        std::make_unique<kernel::sliding_dft<In>>(samp_rate, freqs, length, compensate, window));
}

template class sliding_dft<float>;
template class sliding_dft<gr_complex>;

} // namespace gr::goertzel
