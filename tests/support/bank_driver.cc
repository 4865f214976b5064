// SPDX-License-Identifier: GPL-3.0-or-later
// The bank's kernel as a program that needs no GNU Radio library, for another processor.
// bank_driver.py speaks to it: a job's line and its samples go in, and the vectors come out.
#include <gnuradio/goertzel/kernel/bank.h>

#include <cstdlib>
#include <cstring>
#include <iostream>

using namespace gr::goertzel;

namespace {

std::size_t allocations = 0;

template <class T>
T read_word()
{
    T value{};
    std::cin >> value;
    return value;
}

template <class T>
std::vector<T> read_array(std::size_t count)
{
    std::vector<T> values(count);
    std::cin.read(reinterpret_cast<char*>(values.data()), count * sizeof(T));
    return values;
}

struct job
{
    double samp_rate;
    std::vector<double> freqs;
    std::vector<std::int64_t> lengths;
    bank_options options;
    std::size_t samples;
};

template <class In, class Out>
std::vector<Out> analyze(const job& job, const std::vector<In>& samples, std::size_t chunk)
{
    kernel::bank<In, Out> bank(job.samp_rate, job.freqs, job.lengths, job.options);
    std::vector<Out> vectors(bank.frames_for(samples.size()) * bank.bins());
    const std::size_t allocations_before = allocations;
    Out* out = vectors.data();
    for (std::size_t first = 0; first < samples.size(); first += chunk) {
        out += bank.process(&samples[first], std::min(chunk, samples.size() - first), out) *
               bank.bins();
    }
    if (allocations != allocations_before) {
        std::cerr << "process() allocated memory\n";
        std::exit(1);
    }
    return vectors;
}

template <class In, class Out>
int run(const job& job)
{
    constexpr std::size_t odd_chunk = 997;
    const std::vector<In> samples = read_array<In>(job.samples);
    const std::vector<Out> whole = analyze<In, Out>(job, samples, samples.size());
    const std::vector<Out> chunked = analyze<In, Out>(job, samples, odd_chunk);
    const std::size_t bytes = whole.size() * sizeof(Out);
    if (bytes > 0 && std::memcmp(whole.data(), chunked.data(), bytes) != 0) {
        std::cerr << "the result depends on how the input is cut\n";
        return 1;
    }
    std::cout << "vectors\n";
    std::cout.write(reinterpret_cast<const char*>(whole.data()), bytes);
    return 0;
}

} // namespace

void* operator new(std::size_t size)
{
    ++allocations;
    return std::malloc(size);
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

//! The host's GNU Radio makes the windows.
std::vector<float>
gr::fft::window::build(win_type type, int ntaps, double param, bool /*normalize*/)
{
    std::cout.precision(17);
    std::cout << "window " << type << ' ' << ntaps << ' ' << param << std::endl;
    return read_array<float>(ntaps);
}

int main(int count, char** arguments)
{
    if (count < 2) {
        for (const std::string& target : kernel::detail::simd_targets()) {
            std::cout << target << '\n';
        }
        return 0;
    }
    kernel::detail::force_simd_target(arguments[1]);

    job job{};
    const auto types = read_word<std::string>();
    const auto bins = read_word<std::size_t>();
    job.samples = read_word<std::size_t>();
    job.samp_rate = read_word<double>();
    job.options.hop = read_word<std::int64_t>();
    job.options.output = static_cast<output_type>(read_word<int>());
    job.options.average = read_word<bool>();
    job.options.compensate = read_word<bool>();
    job.options.predecimate = read_word<bool>();
    job.options.window = static_cast<gr::fft::window::win_type>(read_word<int>());
    if (const auto param = read_word<std::string>(); param != "None") {
        job.options.window_param = std::stod(param);
    }
    std::cin.ignore(); // the line's end
    job.freqs = read_array<double>(bins);
    job.lengths = read_array<std::int64_t>(bins);

    using complex = std::complex<float>;
    if (types[0] == 'f') {
        return types[1] == 'f' ? run<float, float>(job) : run<float, complex>(job);
    }
    return types[1] == 'f' ? run<complex, float>(job) : run<complex, complex>(job);
}
