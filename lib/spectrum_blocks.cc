// SPDX-License-Identifier: GPL-3.0-or-later
// The bank, the sliding DFT and the pre-decimator as blocks.
#include <gnuradio/goertzel/bank.h>
#include <gnuradio/goertzel/kernel/bank.h>
#include <gnuradio/goertzel/kernel/predecimator.h>
#include <gnuradio/goertzel/kernel/sliding_dft.h>
#include <gnuradio/goertzel/predecimator.h>
#include <gnuradio/goertzel/sliding_dft.h>
#include <gnuradio/io_signature.h>

#include <unistd.h>

#include <mutex>
#include <numeric>

namespace gr::goertzel {

namespace {

template <class In, class Out>
std::string suffixed(const std::string& name)
{
    return name + '_' + (std::is_same_v<In, float> ? 'f' : 'c') +
           (std::is_same_v<Out, float> ? 'f' : 'c');
}

io_signature::sptr one_port(std::size_t item_size) { return io_signature::make(1, 1, item_size); }

//! A number or a vector of them: bare, as the value of a pair, or in a dictionary.
std::vector<double> freqs_in(const pmt::pmt_t& message)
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

//! For kernels that take their input as it comes, so that a frame may outgrow any buffer.
class framed_block : virtual public gr::block
{
public:
    void forecast(int /*room*/, gr_vector_int& needed) override { needed[0] = 1; }

protected:
    explicit framed_block(const kernel::frame_clock& clock) : d_clock(clock)
    {
        // The scheduler makes the input buffer two declared hops long.
        constexpr std::int64_t longest_declared_hop = 1 << 18;
        set_relative_rate(1, std::min(clock.hop(), longest_declared_hop));
        set_tag_propagation_policy(TPP_DONT);
        d_tags.reserve(64);
    }

    template <class In, class Out, class Kernel>
    int feed(Kernel& kernel, const void* input, int available, void* output, int room)
    {
        const std::int64_t first = nitems_read(0);
        const std::int64_t frames = std::min<std::int64_t>(
            nitems_written(0) + room, d_clock.frames_in(first + available) + 1);
        const std::int64_t stop = std::min(first + available, d_clock.end_of(frames - 1));

        get_tags_in_range(d_tags, 0, first, stop);
        for (gr::tag_t& tag : d_tags) {
            tag.offset = d_clock.frames_in(tag.offset);
            add_item_tag(0, tag);
        }
        const int written =
            kernel.process(static_cast<const In*>(input), stop - first, static_cast<Out*>(output));
        consume_each(stop - first);
        return written;
    }

private:
    kernel::frame_clock d_clock;
    std::vector<gr::tag_t> d_tags;
};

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

template <class In, class Out>
typename bank<In, Out>::sptr bank<In, Out>::make(double samp_rate,
                                                 const std::vector<double>& freqs,
                                                 const std::vector<std::int64_t>& lengths,
                                                 const bank_options& options)
{
    return gnuradio::make_block_sptr<bank_impl<In, Out>>(
        std::make_unique<kernel::bank<In, Out>>(samp_rate, freqs, lengths, options));
}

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

template <class T>
typename predecimator<T>::sptr predecimator<T>::make(std::int64_t decimation,
                                                     predecimator_mode mode)
{
    return gnuradio::make_block_sptr<predecimator_impl<T>>(
        kernel::predecimator<T>(decimation, mode));
}

template class bank<float, float>;
template class bank<float, gr_complex>;
template class bank<gr_complex, float>;
template class bank<gr_complex, gr_complex>;
template class sliding_dft<float>;
template class sliding_dft<gr_complex>;
template class predecimator<float>;
template class predecimator<gr_complex>;

} // namespace gr::goertzel
