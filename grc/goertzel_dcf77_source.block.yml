id: goertzel_dcf77_source
label: DCF77 Simulator
category: '[Goertzel]'
flags: [python]

parameters:
- id: type
  label: Output Type
  dtype: enum
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [f, c]
  hide: part
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: carrier_hz
  label: Carrier (Hz)
  dtype: real
  default: '77500'
- id: cn0_db_hz
  label: C/N0 (dB-Hz)
  dtype: real
  default: '50'
- id: start
  label: Start Time
  dtype: string
  default: ''
  hide: ${ 'none' if start else 'part' }
- id: duration_s
  label: Duration (s)
  dtype: real
  default: '0'
  hide: ${ 'none' if duration_s else 'part' }
- id: amplitude
  label: Amplitude
  dtype: real
  default: '0.5'
  hide: part
- id: frequency_error_hz
  label: Frequency Error (Hz)
  category: Errors
  dtype: real
  default: '0'
  hide: part
- id: drift_hz_per_s
  label: Drift (Hz/s)
  category: Errors
  dtype: real
  default: '0'
  hide: part
- id: clock_error_ppm
  label: Clock Error (ppm)
  category: Errors
  dtype: real
  default: '0'
  hide: part
- id: phase_code
  label: Phase Code
  category: Signal
  dtype: bool
  default: 'True'
  hide: part
- id: mirrored
  label: Mirrored
  category: Signal
  dtype: bool
  default: 'False'
  hide: part
- id: leap_second
  label: Leap Second Day
  category: Signal
  dtype: string
  default: ''
  hide: part
- id: seed
  label: Seed
  category: Signal
  dtype: int
  default: '0'
  hide: part

outputs:
- domain: stream
  dtype: ${ type }

asserts:
- ${ 10 <= samp_rate <= 1e9 }
- ${ amplitude > 0 }
- ${ cn0_db_hz >= -100 }
- ${ duration_s >= 0 }
- ${ abs(clock_error_ppm) <= 1e5 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.dcf77_source_${type.suffix}(samp_rate=${samp_rate}, carrier_hz=${carrier_hz},
    start=${start}, duration_s=${duration_s}, amplitude=${amplitude}, cn0_db_hz=${cn0_db_hz},
    frequency_error_hz=${frequency_error_hz}, drift_hz_per_s=${drift_hz_per_s},
    clock_error_ppm=${clock_error_ppm}, phase_code=${phase_code}, mirrored=${mirrored},
    leap_second=${leap_second}, seed=${seed})
  callbacks:
  - set_amplitude(${amplitude})
  - set_cn0_db_hz(${cn0_db_hz})
  - set_frequency_error_hz(${frequency_error_hz})

documentation: |-
  DCF77 with its amplitude and phase codes, in white noise. It runs as fast as it can; the Time Simulator keeps real time, and has other stations too.

  Output:
      Real samples, as from an ADC, or complex ones, as from a radio.

  Parameters:
      Carrier: its frequency in the samples. Above half the rate it aliases, as in band-pass sampling.
      C/N0: the full carrier's power over the noise density.
      Start Time: of the first sample, such as 2026-03-29T01:58:00+01:00. Empty is now.
      Duration: 0 never ends.
      Frequency Error, Drift: added to the carrier.
      Clock Error: a true second takes this much more of the samples' seconds.
      Phase Code: off is like an emulator.
      Mirrored: swaps the sidebands.
      Leap Second Day: the UTC day that ends with one, such as 2016-12-31.
      Seed: for the noise and the third-party bits.

file_format: 1
