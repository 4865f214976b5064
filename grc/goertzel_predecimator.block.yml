id: goertzel_predecimator
label: Pre-decimator
category: '[Goertzel]'
flags: [python]

parameters:
- id: type
  label: Type
  dtype: enum
  default: float
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [ff, cc]
  hide: part
- id: decimation
  label: Decimation
  dtype: int
  default: '4'
- id: mode
  label: Mode
  dtype: enum
  default: MOVING_AVERAGE
  options: [MOVING_AVERAGE, ALTERNATING_SUM]
  option_labels: [Moving Average, Alternating Sum]

inputs:
- domain: stream
  dtype: ${ type }

outputs:
- domain: stream
  dtype: ${ type }

asserts:
- ${ 1 <= decimation <= 2**26 }

templates:
  imports: from gnuradio import goertzel
  make: goertzel.predecimator_${type.suffix}(decimation=${decimation}, mode=goertzel.${mode})

documentation: |-
  The cheapest decimator: the mean of each group of samples. It filters little, so other signals alias in.

  Input:
      Real or complex samples.

  Output:
      One sample for each group. A tone lands on its alias at the lower rate; goertzel.predecimated_tone(samp_rate, freq, decimation, mode) gives its new frequency and gain.

  Parameters:
      Decimation: samples in a group.
      Mode: Moving Average keeps what is near 0 Hz. Alternating Sum subtracts every second sample of a group, and keeps what is near Nyquist.

file_format: 1
