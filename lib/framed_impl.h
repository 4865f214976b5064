// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/goertzel/kernel/framer.h>

namespace gr::goertzel {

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

} // namespace gr::goertzel
