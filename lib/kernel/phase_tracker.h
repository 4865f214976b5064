// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phase_loop.h"

#include <gnuradio/goertzel/api.h>

#include <array>
#include <bitset>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

namespace gr::goertzel::kernel {

/*!
 * \brief Follows a keyed carrier's phase, as narrowly as its oscillator allows.
 *
 * Loops of many bandwidths run side by side, and the one that has been predicting best is
 * believed. A smoother then fits parabolas to the phases that it measured. Samples come about 64
 * a second and are numbered from 0; phases are in radians, and frequencies in radians a sample.
 */
class GOERTZEL_API phase_tracker
{
public:
    using complex = std::complex<double>;
    static constexpr std::size_t block = 16;
    static constexpr std::size_t second = 4 * block;

    //! A carrier that `reverses` gets Costas loops. At least `memory` samples are kept.
    phase_tracker(bool reverses, std::size_t memory);

    //! One block.
    void push(const complex* samples);
    //! Starts the loops `blocks` back, on a line with this phase and frequency there.
    void restart(std::size_t blocks, double phase, double frequency, double amplitude);

    //! The newest samples; fewer if there are not so many.
    std::vector<complex> newest(std::size_t count) const;
    //! The carrier's mean amplitude lately, or 0 if it is not there.
    double level() const { return d_level; }
    //! The same over the newest `count` samples, significant or not.
    double level_over(std::size_t count) const;
    //! The variance of one sample.
    double noise() const { return d_noise; }
    double frequency() const { return d_loops[d_best].state.frequency; }
    //! A strong carrier outruns every loop, so only a short smoother can tell its phase.
    bool is_wandering() const { return d_wandering; }

    /*!
     * \brief Turns the carrier to phase 0 in a faster stream, in place.
     *
     * `samples` has `factor` for each sample of the block that begins at `first`. If that block
     * was not followed, they become zeros. Returns whether the phase jumped in it.
     */
    bool derotate(std::int64_t first, complex* samples, std::size_t factor) const;

private:
    static constexpr std::size_t loops = 11;
    static constexpr std::size_t hindsight = 2 * second; // in choosing the loop to smooth

    struct record
    {
        complex value;
        double in_phase = 0; // against the prediction, so noise averages to 0
        double sum = 0;      // of `in_phase`, up to here
        double residual = 0; // the size of the change from the last sample, where keying is least
        double jumps = 0;    // their sum so far
        // As each loop measured it: unwrapped, and without the jumps.
        std::array<double, loops> phases{};
        std::bitset<loops> breaks; // that loop's phases do not follow on from the sample before
        // Of the loop that was best.
        std::size_t best = 0;
        double frequency = 0;
        double reach = 0; // of the smoother; 0 if the sample was not followed
    };
    struct hypothesis
    {
        phase_loop state;
        double log_likelihood = 0;
        double symbol = 0; // a Costas loop's recent in-phase mean
        double frequency_noise = 0, drift_noise = 0;
    };

    void follow_block(std::size_t first);
    void follow(record& sample);
    void choose_loop(std::size_t index);
    void copy_best_loop(std::size_t to, std::size_t index);
    std::size_t find_jump(std::size_t first, double& angle);
    void measure_noise();
    void measure_level();
    double sum_before(std::size_t index) const;
    double newest_mean(std::size_t count) const;
    double to_level(double in_phase) const;
    double smoothed_phase(const record& guide, std::size_t index, double position) const;

    bool d_reverses;
    std::size_t d_memory;
    std::vector<record> d_records;
    std::int64_t d_dropped = 0;
    std::size_t d_followed = 0; // samples since the restart

    std::array<hypothesis, loops> d_loops;
    std::size_t d_best = 0;
    double d_amplitude = 0; // the last level that was not 0
    double d_level = 0;
    double d_noise = 0, d_measured_noise = 0;
    double d_jumps = 0;
    double d_coherence = 1; // the mean cosine of a strong carrier's phase errors
    bool d_wandering = false;
    complex d_previous = 0;
    std::deque<double> d_jump_scores;
};

} // namespace gr::goertzel::kernel
