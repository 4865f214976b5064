id: goertzel_throttle
label: Throttle (any 3.10)
category: '[Goertzel]'
flags: [python, throttle]

parameters:
- id: type
  label: Type
  dtype: enum
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    size: [gr.sizeof_float, gr.sizeof_gr_complex]
  hide: part
- id: samples_per_second
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate

inputs:
- domain: stream
  dtype: ${ type }

outputs:
- domain: stream
  dtype: ${ type }

asserts:
- ${ samples_per_second > 0 }

templates:
  imports: from gnuradio import blocks
  make: blocks.throttle(${type.size}, ${samples_per_second})
  callbacks:
  - set_sample_rate(${samples_per_second})

documentation: |-
  GNU Radio's throttle, for a flowgraph that must open cleanly in every 3.10. Companion has two blocks for it: 3.10.5 lacks the new one, and 3.10.12 warns of the old one.

  Input:
      Samples from a source that runs as fast as it can.

  Output:
      The same, no faster than the rate.

  Parameters:
      Sample Rate: samples a second of the computer's clock.

file_format: 1
