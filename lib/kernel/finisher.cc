// SPDX-License-Identifier: GPL-3.0-or-later
#include "finisher.h"

#include <numeric>

namespace gr::goertzel::kernel::detail {

bin_matrices::bin_matrices(const std::vector<tone_fit>& maps, std::size_t batch)
{
    const std::size_t bins = maps.size();
    const std::size_t lanes = best_simd_kernels().direct.lanes;
    const std::size_t period =
        std::min(std::lcm(bins, lanes), parts_in(batch * bins, lanes) * lanes);
    d_entries = aligned_zeros<float>(4 * period);
    float* diagonal = d_entries.get();
    float* antidiagonal = diagonal + 2 * period;
    for (std::size_t i = 0; i < period; ++i) {
        const cdouble of_real = maps[i % bins](1);
        const cdouble of_imaginary = maps[i % bins]({0, 1});
        diagonal[2 * i] = of_real.real();
        diagonal[2 * i + 1] = of_imaginary.imag();
        antidiagonal[2 * i] = of_imaginary.real();
        antidiagonal[2 * i + 1] = of_real.imag();
    }
    d_matrices = {period, diagonal, antidiagonal};
}

finisher::finisher(const std::vector<tone_fit>& fits,
                   const std::vector<turns>& steps,
                   std::int64_t stride,
                   std::size_t batch)
    : d_simd(&best_simd_kernels()), d_bins(steps.size()), d_matrices(fits, batch),
      d_phases(d_matrices.get().period)
{
    const std::size_t period = d_phases.size();
    for (std::size_t i = 0; i < period; ++i) {
        const turns step = steps[i % d_bins];
        d_steps.push_back(step);
        d_offsets.push_back(step * stride * (i / d_bins));
        d_advances.push_back(step * stride * (period / d_bins));
    }
}

const cfloat*
finisher::apply(cfloat* sums, std::size_t windows, std::int64_t start, amplitude_request request)
{
    const std::size_t count = windows * d_bins;
    if (request.phased) {
        for (std::size_t i = 0, stop = std::min(count, d_phases.size()); i < stop; ++i) {
            d_phases[i] = d_steps[i] * start + d_offsets[i];
        }
    }
    const periodic_phases phases{d_phases.data(), d_advances.data()};
    const bool fits = request.destination != nullptr && count % d_simd->direct.lanes == 0;
    cfloat* values = fits ? request.destination : sums;
    d_simd->finish(d_matrices.get(), request.phased ? &phases : nullptr, sums, count, values);
    return values;
}

} // namespace gr::goertzel::kernel::detail
