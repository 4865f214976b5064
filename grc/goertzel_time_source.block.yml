id: goertzel_time_source
label: Time Simulator
category: '[Goertzel]'
flags: [python, throttle]

parameters:
- id: type
  label: Output Type
  dtype: enum
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [f, c]
    size: [gr.sizeof_float, gr.sizeof_gr_complex]
  hide: part
- id: station
  label: Station
  dtype: string
  default: dcf77
  options: [dcf77, msf, wwvb, jjy40, jjy60, als162]
  option_labels: [DCF77, MSF, WWVB, JJY 40 kHz, JJY 60 kHz, ALS162]
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: carrier_hz
  label: Carrier (Hz)
  dtype: raw
  default: None
  hide: ${ 'part' if carrier_hz is None else 'none' }
- id: cn0_db_hz
  label: C/N0 (dB-Hz)
  dtype: real
  default: '50'
- id: speed
  label: Speed
  dtype: real
  default: '1'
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
- id: dut1_s
  label: DUT1 (s)
  category: Signal
  dtype: real
  default: '0'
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
- ${ station in ('dcf77', 'msf', 'wwvb', 'jjy40', 'jjy60', 'als162') }
- ${ carrier_hz is None or abs(carrier_hz) < float('inf') }
- ${ 0 < speed <= 1e6 }
- ${ abs(dut1_s) <= 0.8 }
- ${ 10 <= samp_rate <= 1e9 }
- ${ amplitude > 0 }
- ${ cn0_db_hz >= -100 }
- ${ duration_s >= 0 }
- ${ abs(clock_error_ppm) <= 1e5 }
- ${ seed >= 0 }

templates:
  imports: |-
    from gnuradio import blocks
    from gnuradio import goertzel
  make: |-
    <% own = f'self.{id}' %>\
    gr.hier_block2('${id}', gr.io_signature(0, 0, 0), gr.io_signature(1, 1, ${type.size}))
    ${own}.source = goertzel.time_source_${type.suffix}(
        samp_rate=${samp_rate}, station=${station}, carrier_hz=${carrier_hz},
        start=${start}, duration_s=${duration_s}, amplitude=${amplitude}, cn0_db_hz=${cn0_db_hz},
        frequency_error_hz=${frequency_error_hz}, drift_hz_per_s=${drift_hz_per_s},
        clock_error_ppm=${clock_error_ppm}, phase_code=${phase_code}, mirrored=${mirrored},
        leap_second=${leap_second}, dut1_s=${dut1_s}, seed=${seed})
    ${own}.throttle = blocks.throttle(${type.size}, (${samp_rate}) * (${speed}))
    ${own}.connect(${own}.source, ${own}.throttle, ${own})
  callbacks:
  - self.${id}.source.set_station(${station})
  - self.${id}.source.set_amplitude(${amplitude})
  - self.${id}.source.set_cn0_db_hz(${cn0_db_hz})
  - self.${id}.source.set_frequency_error_hz(${frequency_error_hz})
  - self.${id}.throttle.set_sample_rate((${samp_rate}) * (${speed}))

documentation: |-
  DCF77, MSF, WWVB, JJY or ALS162 in white noise. It keeps its own pace, so it needs no Throttle.

  Output:
      Real samples, as from an ADC, or complex ones, as from a radio.

  Parameters:
      Station: choose one, or type the name of a variable that holds 'dcf77', 'msf', 'wwvb', 'jjy40', 'jjy60' or 'als162'. A change takes effect with the next second.
      Carrier: its frequency in the samples. None is the station's for Float, and 0 for Complex. Above half the rate it aliases, as in band-pass sampling.
      C/N0: the full carrier's power over the noise density.
      Speed: 1 is real time.
      Start Time: of the first sample, such as 2026-03-29T01:58:00+01:00. Empty is now.
      Duration: 0 never ends.
      Frequency Error, Drift: added to the carrier.
      Clock Error: a true second takes this much more of the samples' seconds.
      Phase Code: DCF77's chips and WWVB's reversals. Off is like an emulator.
      Mirrored: swaps the sidebands.
      Leap Second Day: the UTC day that ends with one, such as 2016-12-31.
      DUT1: what MSF and WWVB send.
      Seed: for the noise and the third-party bits.

file_format: 1
