id: goertzel_dcf77_tuner
label: DCF77 Tuner
category: '[Goertzel]'
flags: [python]

parameters:
- id: type
  label: Input Type
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [Complex, Float]
  option_attributes:
    suffix: [c, f]
  hide: part
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
  options: ['0']
  option_labels: [As the Source]
- id: carrier_hz
  label: Carrier (Hz)
  dtype: raw
  default: None
- id: search_hz
  label: Search Range (Hz)
  dtype: raw
  default: None
  hide: part

inputs:
- domain: stream
  dtype: ${ type }

outputs:
- {domain: stream, dtype: complex}
- {domain: message, id: status, optional: true}

asserts:
- ${ samp_rate == 0 or 200 <= samp_rate <= 100e6 }
- ${ carrier_hz is None or abs(carrier_hz) < float('inf') }
- ${ search_hz is None or search_hz > 0 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.dcf77_tuner_${type.suffix}(samp_rate=${samp_rate if samp_rate() else None},
    carrier_hz=${carrier_hz}, search_hz=${search_hz})

documentation: |-
  Finds DCF77's carrier by its keying, follows its drift, and brings it to 0 Hz. The DCF77 Receiver has one inside; use this block to build your own chain, or to record the baseband.

  Input:
      Real or IQ samples at any scale.

  Output:
      Complex baseband with no delay, flat to 1 kHz on each side, at 4 to 8 kHz (or the input's rate, if that is under 8 kHz). The block's baseband_rate gives the figure. It starts when the carrier is found, or after 30 s without one (up to 128 s while a line is in doubt). The tags carrier_hz and cn0_db_hz come once a second, and rx_rate at the start.
      status: a dictionary for each second of input, with locked, carrier_hz and cn0_db_hz.

  Parameters:
      Sample Rate: As the Source, which is 0, takes it from the input's rx_rate tag.
      Carrier: roughly where the carrier lies in the samples. Above Nyquist it means the alias, so 77500 suits an ADC at any rate. None searches the whole band.
      Search Range: how far to search on each side. 20000 suits a radio behind an upconverter. None is 1 % of the sample rate, from 500 Hz to 20 kHz.

file_format: 1
