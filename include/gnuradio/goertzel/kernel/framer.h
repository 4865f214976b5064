// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>

namespace gr::goertzel::kernel {

//! Where frames end: the first after `first_end` samples, then one every `hop`.
class frame_clock
{
public:
    frame_clock(std::int64_t first_end, std::int64_t hop) : d_first_end(first_end), d_hop(hop) {}

    std::int64_t hop() const { return d_hop; }

    //! The number of frames that the stream's first `samples` complete.
    std::int64_t frames_in(std::int64_t samples) const
    {
        return samples < d_first_end ? 0 : (samples - d_first_end) / d_hop + 1;
    }

    //! The index of the first sample after the frame.
    std::int64_t end_of(std::int64_t frame) const { return d_first_end + frame * d_hop; }

private:
    std::int64_t d_first_end;
    std::int64_t d_hop;
};

/*!
 * \brief Presents a chunked stream as whole frames, each in one piece of memory.
 *
 * A frame is the `span` samples before its end, or as many as the stream has. Only frames that
 * straddle chunks are copied. Work on whole frames cannot depend on how the input was cut.
 */
template <class T>
class framer
{
public:
    framer(frame_clock clock, std::int64_t span)
        : d_clock(clock), d_span(span),
          // Left uninitialised, so that pages which are never needed cost no memory.
          d_storage(new std::byte[2 * span * sizeof(T)])
    {
    }

    const frame_clock& clock() const { return d_clock; }

    //! The number of frames that `count` more samples complete.
    std::size_t frames_for(std::size_t count) const
    {
        return d_clock.frames_in(d_position + count) - d_frame;
    }

    /*!
     * Calls `visit(end, end_index, frames)` for each run of completed frames. The first of the run
     * ends just before `end`, which is sample `end_index` of the stream.
     */
    template <class Visitor>
    void feed(const T* samples, std::size_t count, Visitor visit)
    {
        const std::int64_t stop = d_position + count;
        const std::int64_t last = d_clock.frames_in(stop);
        const std::int64_t straddling =
            d_position == 0 ? 0 : std::min(last, d_clock.frames_in(d_position + d_span - 1));

        if (d_frame < straddling) {
            hold(samples, d_clock.end_of(straddling - 1));
            const std::int64_t end = d_clock.end_of(d_frame);
            visit(held() + (end - d_held_from), end, straddling - d_frame);
            d_frame = straddling;
        }
        if (d_frame < last) {
            const std::int64_t end = d_clock.end_of(d_frame);
            visit(samples + (end - d_position), end, last - d_frame);
            d_frame = last;
        }
        hold(samples, stop);
        d_position = stop;
    }

private:
    T* held() { return reinterpret_cast<T*>(d_storage.get()); }

    //! Holds the stream from the next frame's start up to `stop`.
    void hold(const T* chunk, std::int64_t stop)
    {
        const std::int64_t start = std::max<std::int64_t>(0, d_clock.end_of(d_frame) - d_span);
        if (start >= d_held_to) {
            d_held_from = d_held_to = std::min(start, stop);
        } else if (stop - d_held_from > 2 * d_span) {
            std::copy(held() + (start - d_held_from), held() + (d_held_to - d_held_from), held());
            d_held_from = start;
        }
        std::copy(chunk + (d_held_to - d_position), chunk + (stop - d_position),
                  held() + (d_held_to - d_held_from));
        d_held_to = stop;
    }

    frame_clock d_clock;
    std::int64_t d_span;
    std::unique_ptr<std::byte[]> d_storage;
    std::int64_t d_position = 0;
    std::int64_t d_frame = 0;
    std::int64_t d_held_from = 0;
    std::int64_t d_held_to = 0;
};

} // namespace gr::goertzel::kernel
