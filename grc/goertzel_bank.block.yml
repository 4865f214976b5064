id: goertzel_bank
label: Goertzel Bank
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
    suffix: [f, c]
  hide: part
- id: output
  label: Output
  dtype: enum
  default: POWER
  options: [POWER, MAGNITUDE, DB, COMPLEX]
  option_labels: [Power, Magnitude, dB, Complex]
  option_attributes:
    suffix: [f, f, f, c]
    dtype: [float, float, float, complex]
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
  dtype: real_vector
  default: '256'
- id: hop
  label: Hop
  dtype: real
  default: '0'
  hide: ${ 'none' if hop else 'part' }
- id: window
  label: Window
  dtype: enum
  default: WIN_RECTANGULAR
  options: [WIN_RECTANGULAR, WIN_HANN, WIN_HAMMING, WIN_BLACKMAN, WIN_BLACKMAN_HARRIS, WIN_NUTTALL,
    WIN_FLATTOP, WIN_BARTLETT, WIN_KAISER]
  option_labels: [Rectangular, Hann, Hamming, Blackman, Blackman-Harris, Nuttall, Flat Top,
    Bartlett, Kaiser]
  hide: ${ 'part' if window == 'WIN_RECTANGULAR' else 'none' }
- id: window_param
  label: Kaiser Beta
  dtype: real
  default: '6.76'
  hide: ${ 'part' if window == 'WIN_KAISER' else 'all' }
- id: average
  label: Average
  category: Advanced
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if output == 'COMPLEX' else 'part' }
- id: compensate
  label: Compensate
  category: Advanced
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if type == 'complex' else 'part' if compensate else 'none' }
- id: predecimate
  label: Pre-decimate
  category: Advanced
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part

inputs:
- domain: stream
  dtype: ${ type }
- {domain: message, id: freqs, optional: true}

outputs:
- domain: stream
  dtype: ${ output.dtype }
  vlen: ${ len(freqs) }

asserts:
- ${ samp_rate > 0 }
- ${ 1 <= len(freqs) <= 65536 }
- ${ len(length) in (1, len(freqs)) }
- ${ all(1 <= n <= 2**26 and abs(n - round(n)) < 1e-6 for n in length) }
- ${ window == 'WIN_RECTANGULAR' or min(length) >= 4 }
- ${ 0 <= hop <= (2**26 if average else 2**40) and abs(hop - round(hop)) < 1e-6 }
- ${ 0 <= window_param <= 100 }

templates:
  imports: |-
    from gnuradio import goertzel
    from gnuradio.fft import window
  make: |-
    goertzel.bank_${type.suffix}${output.suffix}(
        samp_rate=${samp_rate},
        freqs=${freqs},
        length=${length},
        hop=(${hop}) or None,
    % if str(output) != 'COMPLEX':
        output=goertzel.${output},
        average=${average},
    % endif
        compensate=${compensate},
        window=window.${window},
    % if str(window) == 'WIN_KAISER':
        window_param=${window_param},
    % endif
        predecimate=${predecimate})
  callbacks:
  - set_samp_rate(${samp_rate})
  - set_freqs(${freqs})

documentation: |-
  Measures the tones at any set of frequencies. A tone of amplitude M reads magnitude M and power M², also between DFT bins and with any window.

  For a ready-made scale, add an Import block with "from gnuradio import goertzel" and a Variable such as scale = goertzel.log_scale(samp_rate, 50, 10000, 16). Then use scale.freqs and scale.lengths here. The others are base2_scale, linear_scale, mel_scale and note_scale. QT GUI Spectrum Bars draws the result.

  Input:
      Real or complex samples. The message port takes new frequencies, as many as before.

  Output:
      A vector of one value for each frequency, every hop, from when the longest window is full. Complex values carry the tone's phase at the first sample, so a steady tone gives a steady output.

  Parameters:
      Frequencies: one above Nyquist means its alias. They may change while running.
      Length: samples in a window; one number, or one for each frequency. A bin is Sample Rate / Length wide.
      Hop: samples from one vector to the next; 0 is the longest length. All windows end at that instant.
      Average: average the power of all of a bin's back-to-back windows in a hop.
      Compensate: remove the leakage of a real tone's mirror image.
      Pre-decimate: decimate for bins near 0 Hz or Nyquist, as a microcontroller would. It lets aliases in.

file_format: 1
