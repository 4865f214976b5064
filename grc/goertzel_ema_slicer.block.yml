id: goertzel_ema_slicer
label: EMA Slicer
category: '[Goertzel]'
flags: [python]

parameters:
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '100'
- id: time_constant_s
  label: Time Constant (s)
  dtype: real
  default: '5'
- id: show_threshold
  label: Threshold Output
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: low_level
  label: Low Level
  category: Levels
  dtype: real
  default: '0.15'
  hide: part
- id: mean_level
  label: Mean Level
  category: Levels
  dtype: real
  default: '0.8725'
  hide: part
- id: hysteresis
  label: Hysteresis
  category: Levels
  dtype: real
  default: '0'
  hide: part

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: byte}
- domain: stream
  dtype: float
  label: threshold
  optional: true
  hide: ${ not show_threshold }

asserts:
- ${ samp_rate > 0 }
- ${ time_constant_s > 0 }
- ${ 0 <= low_level <= 1 }
- ${ 0.01 <= mean_level <= 1 }
- ${ 0 <= hysteresis <= 1 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.ema_slicer_fb(samp_rate=${samp_rate}, time_constant_s=${time_constant_s},
    low_level=${low_level}, mean_level=${mean_level}, hysteresis=${hysteresis})
  callbacks:
  - set_time_constant_s(${time_constant_s})
  - set_low_level(${low_level})
  - set_mean_level(${mean_level})
  - set_hysteresis(${hysteresis})

documentation: |-
  Turns a keyed carrier's magnitude into 0 and 1. The threshold follows the signal's level, so no gain needs setting. The defaults suit DCF77.

  Input:
      Magnitudes (not powers) at any scale, such as one bin of the Goertzel Bank.

  Output:
      1 for full carrier and 0 for reduced carrier; optionally the threshold, for plotting.

  Parameters:
      Sample Rate: magnitudes a second.
      Time Constant: of the moving average. It runs faster at the start and after a fade.
      Low Level: the reduced carrier, as a share of the full one.
      Mean Level: the keyed carrier's mean, as a share of the full one.
      Hysteresis: the width of the dead band, as a share of the threshold.

file_format: 1
