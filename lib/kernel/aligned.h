// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <new>

namespace gr::goertzel::kernel::detail {

template <class T>
using aligned_array = hwy::AlignedFreeUniquePtr<T[]>;

template <class T>
aligned_array<T> aligned_zeros(std::size_t count)
{
    aligned_array<T> array = hwy::AllocateAligned<T>(count);
    if (!array) {
        throw std::bad_alloc();
    }
    std::fill_n(array.get(), count, T{});
    return array;
}

//! The quotient, rounded up.
constexpr std::size_t parts_in(std::size_t total, std::size_t part)
{
    return (total + part - 1) / part;
}

} // namespace gr::goertzel::kernel::detail
