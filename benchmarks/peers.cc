// SPDX-License-Identifier: GPL-3.0-or-later
// The peers' loops, in C++ so that they pay nothing for Python. _peers.py calls them.
#include <fftw3.h>
#include <gnuradio/fft/goertzel.h>

#include <cstddef>

extern "C"
{

    //! One gr::fft::goertzel for each bin, over each whole window.
    void run_goertzel(const float* samples,
                      std::size_t count,
                      int rate,
                      const double* freqs,
                      const int* lengths,
                      std::size_t bins,
                      gr_complex* out)
    {
        for (std::size_t bin = 0; bin < bins; ++bin) {
            gr::fft::goertzel filter(rate, lengths[bin], static_cast<float>(freqs[bin]));
            for (std::size_t start = 0; start + lengths[bin] <= count; start += lengths[bin]) {
                *out++ = filter.batch(samples + start);
            }
        }
    }

    //! FFTW at its best: a patient plan, aligned input read in place, one reused output.
    fftwf_plan plan_fft(float* samples, fftwf_complex* out, int length, int width, bool aligned)
    {
        fftwf_forget_wisdom();
        const unsigned flags = FFTW_PATIENT | (aligned ? 0 : FFTW_UNALIGNED);
        return width == 1 ? fftwf_plan_dft_r2c_1d(length, samples, out, flags)
                          : fftwf_plan_dft_1d(length, reinterpret_cast<fftwf_complex*>(samples),
                                              out, FFTW_FORWARD, flags);
    }

    void run_fft(fftwf_plan plan,
                 float* samples,
                 std::size_t count,
                 fftwf_complex* out,
                 int length,
                 int width)
    {
        for (std::size_t start = 0; start + length <= count; start += length) {
            if (width == 1) {
                fftwf_execute_dft_r2c(plan, samples + start, out);
            } else {
                fftwf_execute_dft(plan, reinterpret_cast<fftwf_complex*>(samples) + start, out);
            }
        }
    }
}
