// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/bank.h>
#include <gnuradio/goertzel/kernel/bank.h>

#include "framed_impl.h"
#include "ports_impl.h"
#include "tunable_impl.h"

namespace gr::goertzel {

namespace {

template <class In, class Out>
class bank_impl final : public tuned<bank<In, Out>, kernel::bank<In, Out>>, public framed_block
{
public:
    explicit bank_impl(std::unique_ptr<kernel::bank<In, Out>> kernel)
        : gr::block(suffixed<In, Out>("bank"),
                    one_port(sizeof(In)),
                    one_port(sizeof(Out) * kernel->bins())),
          bank_impl::tuned(std::move(kernel)), framed_block(this->d_kernel->clock())
    {
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(this->d_mutex);
        return feed<In, Out>(*this->d_kernel, inputs[0], available[0], outputs[0], room);
    }
};

} // namespace

template <class In, class Out>
typename bank<In, Out>::sptr bank<In, Out>::make(double samp_rate,
                                                 const std::vector<double>& freqs,
                                                 const std::vector<std::int64_t>& lengths,
                                                 const bank_options& options)
{
    return gnuradio::make_block_sptr<bank_impl<In, Out>>(
        std::make_unique<kernel::bank<In, Out>>(samp_rate, freqs, lengths, options));
}

template class bank<float, float>;
template class bank<float, gr_complex>;
template class bank<gr_complex, float>;
template class bank<gr_complex, gr_complex>;

} // namespace gr::goertzel
