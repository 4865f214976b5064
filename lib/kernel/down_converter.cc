// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/goertzel/kernel/down_converter.h>

#include "checks.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/down_converter.cc"
#include <hwy/foreach_target.h> // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::goertzel::kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;

// Reads the table, and writes, up to one vector past `count`.
void mix_span(const float* input,
              bool is_complex,
              std::size_t count,
              const float* table_real,
              const float* table_imag,
              std::complex<float> phasor,
              float* real,
              float* imag)
{
    const Floats d;
    const std::size_t lanes = hn::Lanes(d);
    const std::size_t width = is_complex ? 2 : 1;
    const auto phasor_real = hn::Set(d, phasor.real());
    const auto phasor_imag = hn::Set(d, phasor.imag());
    std::array<float, 32> tail{};
    for (std::size_t i = 0; i < count; i += lanes) {
        const float* from = input + width * i;
        if (count - i < lanes) { // through the same instructions, so that it rounds the same
            std::copy_n(from, width * (count - i), tail.begin());
            from = tail.data();
        }
        auto x = hn::Zero(d);
        auto y = hn::Zero(d);
        if (is_complex) {
            hn::LoadInterleaved2(d, from, x, y);
        } else {
            x = hn::LoadU(d, from);
        }
        const auto a = hn::LoadU(d, table_real + i);
        const auto b = hn::LoadU(d, table_imag + i);
        const auto cosine = hn::NegMulAdd(b, phasor_imag, hn::Mul(a, phasor_real));
        const auto sine = hn::MulAdd(b, phasor_real, hn::Mul(a, phasor_imag));
        hn::StoreU(hn::NegMulAdd(y, sine, hn::Mul(x, cosine)), d, real + i);
        hn::StoreU(hn::MulAdd(y, cosine, hn::Mul(x, sine)), d, imag + i);
    }
}

// `length` is a multiple of two vectors.
void decimate_planes(const float* real,
                     const float* imag,
                     const float* taps,
                     std::size_t length,
                     std::size_t decimation,
                     std::size_t count,
                     float* out_real,
                     float* out_imag)
{
    const Floats d;
    const std::size_t lanes = hn::Lanes(d);
    for (std::size_t m = 0; m < count; ++m, real += decimation, imag += decimation) {
        auto real_even = hn::Zero(d);
        auto imag_even = hn::Zero(d);
        auto real_odd = hn::Zero(d);
        auto imag_odd = hn::Zero(d);
        for (std::size_t i = 0; i < length; i += 2 * lanes) {
            const auto even = hn::LoadU(d, taps + i);
            const auto odd = hn::LoadU(d, taps + i + lanes);
            real_even = hn::MulAdd(even, hn::LoadU(d, real + i), real_even);
            imag_even = hn::MulAdd(even, hn::LoadU(d, imag + i), imag_even);
            real_odd = hn::MulAdd(odd, hn::LoadU(d, real + i + lanes), real_odd);
            imag_odd = hn::MulAdd(odd, hn::LoadU(d, imag + i + lanes), imag_odd);
        }
        out_real[m] = hn::GetLane(hn::SumOfLanes(d, hn::Add(real_even, real_odd)));
        out_imag[m] = hn::GetLane(hn::SumOfLanes(d, hn::Add(imag_even, imag_odd)));
    }
}

} // namespace gr::goertzel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::goertzel::kernel {

namespace {

HWY_EXPORT(mix_span);
HWY_EXPORT(decimate_planes);

constexpr std::size_t span = 512;
constexpr std::size_t batch = 8 * span; // mixed and filtered while it is in the cache
constexpr std::size_t two_vectors = 32; // floats, on the widest target

std::complex<float> turn_back(double cycles)
{
    return std::complex<float>(std::polar(1.0, -2 * M_PI * cycles));
}

} // namespace

void down_converter::planes::make_room(std::size_t count)
{
    const std::size_t needed = size + count + two_vectors;
    if (real.size() < needed) {
        real.resize(needed);
        imag.resize(needed);
    }
}

void down_converter::planes::drop_front(std::size_t count)
{
    if (count > 0) {
        std::copy(real.data() + count, real.data() + size, real.data());
        std::copy(imag.data() + count, imag.data() + size, imag.data());
        size -= count;
    }
}

down_converter::down_converter(const std::vector<stage_design>& stages)
    : d_queues(stages.size() + 1)
{
    for (const auto& [decimation, taps] : stages) {
        if (taps.size() % 2 == 0) {
            refuse("the number of taps", "odd", taps.size());
        }
        require_within("decimation", decimation, 1, taps.size());
        const std::size_t padding = two_vectors - taps.size() % two_vectors;
        std::vector<float> padded(padding);
        padded.insert(padded.end(), taps.begin(), taps.end());

        // Zeros before the stream put the middle tap on its first sample.
        planes& queue = d_queues[d_stages.size()];
        queue.make_room(padded.size());
        queue.size = padding + taps.size() / 2;
        d_stages.push_back({static_cast<std::size_t>(decimation), std::move(padded)});
        d_decimation *= decimation;
    }
    d_table.make_room(span);
    set_frequency(0);
}

void down_converter::advance_phase()
{
    d_span_phase = std::remainder(d_span_phase + d_frequency * d_span_used, 1.0);
    d_span_phasor = turn_back(d_span_phase);
    d_span_used = 0;
}

void down_converter::set_frequency(double cycles_per_sample)
{
    require_finite("cycles_per_sample", cycles_per_sample);
    advance_phase();
    d_frequency = std::remainder(cycles_per_sample, 1.0);
    const std::complex<double> step = std::polar(1.0, -2 * M_PI * d_frequency);
    std::complex<double> phasor = 1;
    for (std::size_t i = 0; i < span; ++i, phasor *= step) {
        d_table.real[i] = phasor.real();
        d_table.imag[i] = phasor.imag();
    }
}

double down_converter::phase() const { return d_span_phase + d_frequency * d_span_used; }

void down_converter::set_phase(double cycles)
{
    d_span_phase = require_finite("cycles", cycles);
    d_span_used = 0;
    advance_phase();
}

void down_converter::process(const float* input, std::size_t count, samples& output)
{
    d_consumed += count;
    convert(input, false, count, output);
}

void down_converter::process(const std::complex<float>* input, std::size_t count, samples& output)
{
    d_consumed += count;
    convert(reinterpret_cast<const float*>(input), true, count, output);
}

void down_converter::flush(samples& output)
{
    const std::uint64_t total = (d_consumed + d_decimation - 1) / d_decimation;
    const std::array<float, span> zeros{};
    while (d_produced < total) {
        convert(zeros.data(), false, zeros.size(), output);
    }
    output.resize(output.size() - (d_produced - total));
    d_produced = total;
}

void down_converter::convert(const float* input,
                             bool is_complex,
                             std::size_t count,
                             samples& output)
{
    planes& mixed = d_queues.front();
    std::size_t unfiltered = 0;
    while (count > 0) {
        const std::size_t run = std::min(count, span - d_span_used);
        mixed.make_room(run);
        HWY_DYNAMIC_DISPATCH(mix_span)
        (input, is_complex, run, &d_table.real[d_span_used], &d_table.imag[d_span_used],
         d_span_phasor, &mixed.real[mixed.size], &mixed.imag[mixed.size]);
        mixed.size += run;
        input += is_complex ? 2 * run : run;
        count -= run;
        d_span_used += run;
        if (d_span_used == span) {
            advance_phase();
        }
        unfiltered += run;
        if (unfiltered >= batch || count == 0) {
            run_filters(output);
            unfiltered = 0;
        }
    }
}

void down_converter::run_filters(samples& output)
{
    for (std::size_t i = 0; i < d_stages.size(); ++i) {
        const auto& [decimation, taps] = d_stages[i];
        planes& from = d_queues[i];
        planes& to = d_queues[i + 1];
        if (from.size < taps.size()) {
            return;
        }
        const std::size_t count = (from.size - taps.size()) / decimation + 1;
        to.make_room(count);
        HWY_DYNAMIC_DISPATCH(decimate_planes)
        (from.real.data(), from.imag.data(), taps.data(), taps.size(), decimation, count,
         &to.real[to.size], &to.imag[to.size]);
        to.size += count;
        from.drop_front(count * decimation);
    }
    planes& last = d_queues.back();
    const std::size_t start = output.size();
    output.resize(start + last.size);
    for (std::size_t i = 0; i < last.size; ++i) {
        output[start + i] = {last.real[i], last.imag[i]};
    }
    d_produced += last.size;
    last.size = 0;
}

} // namespace gr::goertzel::kernel
#endif
