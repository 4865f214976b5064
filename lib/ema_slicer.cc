// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/ema_slicer.h>
#include <gnuradio/goertzel/kernel/ema_slicer.h>
#include <gnuradio/io_signature.h>

namespace gr::goertzel {

namespace {

class ema_slicer_impl final : public ema_slicer_fb
{
public:
    explicit ema_slicer_impl(const kernel::ema_slicer& slicer)
        : sync_block("ema_slicer_fb",
                     io_signature::make(1, 1, sizeof(float)),
                     io_signature::makev(1, 2, {sizeof(std::uint8_t), sizeof(float)})),
          d_slicer(slicer)
    {
    }

    void set_time_constant_s(double time_constant_s) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_slicer.set_time_constant_s(time_constant_s);
    }

    void set_low_level(double low_level) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_slicer.set_low_level(low_level);
    }

    void set_mean_level(double mean_level) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_slicer.set_mean_level(mean_level);
    }

    void set_hysteresis(double hysteresis) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_slicer.set_hysteresis(hysteresis);
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_slicer.process(static_cast<const float*>(inputs[0]), count,
                         static_cast<std::uint8_t*>(outputs[0]),
                         outputs.size() > 1 ? static_cast<float*>(outputs[1]) : nullptr);
        return count;
    }

private:
    kernel::ema_slicer d_slicer;
};

} // namespace

ema_slicer_fb::sptr ema_slicer_fb::make(double samp_rate,
                                        double time_constant_s,
                                        double low_level,
                                        double mean_level,
                                        double hysteresis)
{
    return gnuradio::make_block_sptr<ema_slicer_impl>(
        kernel::ema_slicer(samp_rate, time_constant_s, low_level, mean_level, hysteresis));
}

} // namespace gr::goertzel
