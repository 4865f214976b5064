// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "averaged_bins.h"
#include "overlapped_bins.h"

#include <map>
#include <tuple>

namespace gr::goertzel::kernel::detail {

//! A bank's bins sorted by window, each set with the method that suits it, for one tuning.
class bank_plan
{
public:
    //! `previous`, if any, lends its window tables.
    bank_plan(double samp_rate,
              const std::vector<double>& freqs,
              const std::vector<std::int64_t>& lengths,
              const bank_options& options,
              std::size_t width,
              const bank_plan* previous);

    //! The next frames. The first ends just before `end`, which is sample `end_index` of the
    //! stream.
    template <class Out>
    void run(const float* end, std::int64_t end_index, std::size_t frames, Out* vectors);

private:
    using shape_key = std::tuple<std::int64_t, std::int64_t, bool>;
    using columns = std::vector<std::size_t>; // the places of a set's bins in the output vector

    struct plain_set
    {
        bin_group bins;
        std::int64_t length;
        columns places;
    };

    struct averaged_set
    {
        averaged_bins bins;
        columns places;
    };

    static shape_key key_of(const window_shape& shape);
    void assign_methods(std::vector<bin_set> sets, std::vector<columns> places, bool average);
    static amplitude_request request_for(float* /*vectors*/) { return {}; }
    amplitude_request request_for(cfloat* vectors) const;

    template <class Out>
    void run_stretch(const float* end, std::int64_t end_index, std::size_t frames, Out* vectors);

    template <class Value, class Out>
    void write(const Value* values, std::size_t frames, const columns& places, Out* vectors) const;

    std::size_t d_bins;
    std::size_t d_width;
    std::int64_t d_hop;
    output_type d_output;
    std::size_t d_stretch = 0; // the frames that all sets take in turn
    std::map<shape_key, window_shape> d_shapes;
    std::vector<plain_set> d_plain;
    std::vector<averaged_set> d_averaged;
    std::optional<overlapped_bins> d_overlapped;
    std::vector<columns> d_overlapped_places;
    std::vector<float> d_workspace;
};

} // namespace gr::goertzel::kernel::detail
