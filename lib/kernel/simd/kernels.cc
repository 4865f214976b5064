// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the kernels for every SIMD target, and picks one at run time.
#include <gnuradio/goertzel/kernel/bank.h>

#include <stdexcept>

// The kernels keep arrays of vectors, which scalable targets forbid, and need four lanes even in
// the fallback. The GCC bug that makes Highway shun that fallback is in 16-bit integer code.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#define HWY_BROKEN_EMU128 0

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/simd/kernels.cc"
#include <hwy/foreach_target.h>

#include "correlator-inl.h"
#include "finish-inl.h"
#include "grid-inl.h"
#include "group_means-inl.h"
#include "short_windows-inl.h"
#include "tiles-inl.h"

namespace gr::goertzel::kernel::detail::HWY_NAMESPACE {

const simd_kernels* target_kernels()
{
    static const simd_kernels kernels{hwy::TargetName(HWY_TARGET),
                                      {lanes, sum_tiles},
                                      {lanes_of<vec8>, sum_on_grid},
                                      {lanes, sum_short_windows},
                                      {lanes, sum_folded_windows},
                                      {lanes_of<vec8>, correlate<vec8>},
                                      {lanes_of<vec4>, correlate<vec4>},
                                      finish,
                                      multiply_add,
                                      sum_powers,
                                      group_means};
    return &kernels;
}

} // namespace gr::goertzel::kernel::detail::HWY_NAMESPACE

#if HWY_ONCE
namespace gr::goertzel::kernel {

namespace detail {

HWY_EXPORT(target_kernels);

namespace {

std::vector<std::int64_t> usable_targets()
{
    // Highway 1.0 denies NEON on a Raspberry Pi, which lacks AES, though the kernels run there.
    static const std::int64_t usable = (hwy::SupportedTargets() | HWY_STATIC_TARGET) & HWY_TARGETS;
    std::vector<std::int64_t> targets;
    for (std::int64_t rest = usable; rest != 0; rest &= rest - 1) {
        targets.push_back(rest & -rest);
    }
    return targets;
}

} // namespace

const simd_kernels& best_simd_kernels() { return *HWY_DYNAMIC_DISPATCH(target_kernels)(); }

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const std::int64_t target : usable_targets()) {
        names.emplace_back(hwy::TargetName(target));
    }
    return names;
}

void force_simd_target(const std::string& name)
{
    for (const std::int64_t target : usable_targets()) {
        if (name.empty() || name == hwy::TargetName(target)) {
            hwy::GetChosenTarget().Update(target);
            return;
        }
    }
    throw std::invalid_argument("this machine has no SIMD target named " + name);
}

} // namespace detail

std::string simd_target() { return detail::best_simd_kernels().name; }

} // namespace gr::goertzel::kernel
#endif
