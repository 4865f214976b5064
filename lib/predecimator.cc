// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/predecimator.h>
#include <gnuradio/goertzel/predecimator.h>

#include "framed_impl.h"
#include "ports_impl.h"

namespace gr::goertzel {

namespace {

template <class T>
class predecimator_impl final : public predecimator<T>, public framed_block
{
public:
    explicit predecimator_impl(kernel::predecimator<T> kernel)
        : gr::block(suffixed<T, T>("predecimator"), one_port(sizeof(T)), one_port(sizeof(T))),
          framed_block(kernel.clock()), d_kernel(std::move(kernel))
    {
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        return feed<T, T>(d_kernel, inputs[0], available[0], outputs[0], room);
    }

private:
    kernel::predecimator<T> d_kernel;
};

} // namespace

template <class T>
typename predecimator<T>::sptr predecimator<T>::make(std::int64_t decimation,
                                                     predecimator_mode mode)
{
    return gnuradio::make_block_sptr<predecimator_impl<T>>(
        kernel::predecimator<T>(decimation, mode));
}

template class predecimator<float>;
template class predecimator<gr_complex>;

} // namespace gr::goertzel
