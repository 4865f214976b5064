// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/io_signature.h>

#include <string>
#include <type_traits>

namespace gr::goertzel {

//! A block's name with the letters of its stream types, such as bank_fc.
template <class In, class Out>
std::string suffixed(const std::string& name)
{
    return name + '_' + (std::is_same_v<In, float> ? 'f' : 'c') +
           (std::is_same_v<Out, float> ? 'f' : 'c');
}

inline io_signature::sptr one_port(std::size_t item_size)
{
    return io_signature::make(1, 1, item_size);
}

} // namespace gr::goertzel
