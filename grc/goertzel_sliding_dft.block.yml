id: goertzel_sliding_dft
label: Sliding DFT
category: '[Goertzel]'
flags: [python]

parameters:
- id: type
  label: Input Type
  dtype: enum
  default: float
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [fc, cc]
  hide: part
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: freqs
  label: Frequencies (Hz)
  dtype: real_vector
  default: '[1000]'
- id: length
  label: Length
  dtype: real
  default: '256'
- id: window
  label: Window
  dtype: enum
  default: WIN_RECTANGULAR
  options: [WIN_RECTANGULAR, WIN_HANN, WIN_HAMMING]
  option_labels: [Rectangular, Hann, Hamming]
  hide: ${ 'part' if window == 'WIN_RECTANGULAR' else 'none' }
- id: compensate
  label: Compensate
  category: Advanced
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'part' if type == 'float' else 'all' }

inputs:
- domain: stream
  dtype: ${ type }
- {domain: message, id: freqs, optional: true}

outputs:
- domain: stream
  dtype: complex
  vlen: ${ len(freqs) }

asserts:
- ${ samp_rate > 0 }
- ${ 1 <= len(freqs) <= 65536 }
- ${ (1 if window == 'WIN_RECTANGULAR' else 4) <= length <= 2**26 }
- ${ abs(length - round(length)) < 1e-6 }

templates:
  imports: |-
    from gnuradio import goertzel
    from gnuradio.fft import window
  make: >-
    goertzel.sliding_dft_${type.suffix}(samp_rate=${samp_rate}, freqs=${freqs}, length=${length},
    compensate=${compensate}, window=window.${window})
  callbacks:
  - set_samp_rate(${samp_rate})
  - set_freqs(${freqs})

documentation: |-
  The Goertzel Bank's complex output for every sample, at a cost independent of the length. It neither drifts nor damps.

  Input:
      Real or complex samples. The message port takes new frequencies, as many as before.

  Output:
      For each sample, a vector of each tone's amplitude and phase over the window that ends there. The first Length - 1 vectors see zeros before the stream's start.

  Parameters:
      Frequencies: one above Nyquist means its alias. They may change while running.
      Length: samples in the window.
      Compensate: remove the leakage of a real tone's mirror image.

file_format: 1
