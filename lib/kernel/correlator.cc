// SPDX-License-Identifier: GPL-3.0-or-later
#include "correlator.h"

namespace gr::goertzel::kernel::detail {

namespace {

constexpr std::size_t max_weighted_floats = 1 << 12;
constexpr std::size_t max_folded_floats = 1 << 15;
constexpr std::size_t fewest_folded_rows = 24; // below this, turning the lanes costs what it saves

correlator_kernel kernel_for(std::size_t floats)
{
    const simd_kernels& simd = best_simd_kernels();
    return floats >= simd.correlator.lanes ? simd.correlator : simd.narrow_correlator;
}

//! Cuts a window into segments of about a tile. Their pointers are left null.
std::vector<correlator_segment> segments_of(const window_run& run, std::size_t lanes)
{
    const bool folded = run.weights == nullptr && run.floats >= fewest_folded_rows * lanes;
    std::size_t pairs = folded ? run.floats / (2 * lanes) : 0;
    std::size_t rows = parts_in(run.floats, lanes) - 2 * pairs;
    std::vector<correlator_segment> segments;
    for (std::size_t start = 0; pairs + rows > 0;) {
        correlator_segment segment{};
        segment.adds = start > 0;
        segment.pairs = std::min(pairs, tile_pairs);
        pairs -= segment.pairs;
        segment.rows = pairs > 0 ? 0 : std::min(rows, tile_rows);
        rows -= segment.rows;
        segment.centre = start + segment.pairs * lanes;
        start += (2 * segment.pairs + segment.rows) * lanes;
        segment.last_row = std::min(start, run.floats) - lanes;
        segments.push_back(segment);
    }
    return segments;
}

} // namespace

bool correlator::takes(std::size_t floats, bool weighted)
{
    return floats >= kernel_for(floats).lanes &&
           floats <= (weighted ? max_weighted_floats : max_folded_floats);
}

correlator::correlator(const window_run& run, turns step, tone_fit fit)
    : d_kernel(kernel_for(run.floats)), d_starts(run.batch),
      d_segments(segments_of(run, d_kernel.lanes)), d_row_factors(2 * d_segments[0].pairs)
{
    const std::size_t lanes = d_kernel.lanes;
    const turns theta = step * (lanes / run.width);
    write_row_factors(theta, d_segments[0].pairs, d_row_factors.data());
    for (std::size_t window = 0; window < run.batch; ++window) {
        d_starts[window] = window * run.stride;
    }

    constexpr std::size_t lookahead_floats = 2048; // enough to hide main memory's latency
    const std::size_t lookahead =
        std::max(correlator_batch, lookahead_floats / run.floats) * run.stride;
    std::size_t tap_rows = 0;
    for (const correlator_segment& segment : d_segments) {
        tap_rows += (segment.pairs > 0 ? 2 : 0) + segment.rows;
    }
    d_taps = aligned_zeros<float>(tap_rows * 2 * lanes);
    float* taps = d_taps.get();
    const auto set_tap = [&](std::size_t lane, cdouble factor) {
        const cdouble tap = fit(factor);
        taps[lane] = tap.real();
        taps[lanes + lane] = tap.imag();
    };
    for (correlator_segment& segment : d_segments) {
        segment.row_factors = d_row_factors.data();
        segment.taps = taps;
        segment.lookahead = run.prefetches ? lookahead : 0;
        if (segment.pairs > 0) {
            for (const turns quadrature : {turns{0}, -(half_turn / 2)}) { // C - jS
                float_phasors phasors(step, run.width,
                                      quadrature + half_of(theta) -
                                          step * (segment.centre / run.width));
                for (std::size_t lane = 0; lane < lanes; ++lane) {
                    set_tap(lane, phasors.next());
                }
                taps += 2 * lanes;
            }
        }
        std::size_t next = segment.centre + segment.pairs * lanes;
        float_phasors phasors(step, run.width, -step * (next / run.width));
        for (std::size_t row = 0; row < segment.rows; ++row, taps += 2 * lanes) {
            // Where the last row overlaps the one before, its taps stay 0.
            const std::size_t start = std::min(next, segment.last_row);
            for (; next < start + lanes; ++next) {
                set_tap(next - start,
                        phasors.next() * (run.weights != nullptr ? run.weights[next] : 1.0));
            }
        }
    }
}

void correlator::group_windows(std::size_t windows, std::size_t stride)
{
    for (std::size_t window = windows; window < d_starts.size(); ++window) {
        d_starts[window] = d_starts[window - windows] + stride;
    }
}

void correlator::sum(const float* first_window, std::size_t windows, cfloat* sums)
{
    for (const correlator_segment& segment : d_segments) {
        d_kernel.sum(segment, first_window, d_starts.data(), windows, sums);
    }
}

} // namespace gr::goertzel::kernel::detail
