id: goertzel_dcf77_receiver
label: DCF77 Receiver
category: '[Goertzel]'
flags: [python]

parameters:
- id: type
  label: Input Type
  dtype: enum
  options: [float, complex, pulses]
  option_labels: [Float, Complex, Module Pulses (Float)]
  option_attributes:
    suffix: [f, c, f]
    item: [float, complex, float]
  hide: part
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: carrier_hz
  label: Carrier (Hz)
  dtype: raw
  default: None
  hide: ${ 'all' if type == 'pulses' else 'none' }
- id: receiver
  label: Receiver
  dtype: enum
  options: [coherent, classic]
  option_labels: [Coherent, Classic]
- id: search_hz
  label: Search Range (Hz)
  dtype: raw
  default: None
  hide: ${ 'all' if type == 'pulses' else 'part' }
- id: seconds
  label: Second Events
  category: Outputs
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: part
- id: baseband
  label: Baseband Output
  category: Outputs
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if type == 'pulses' else 'part' }
- id: trace
  label: Trace Output
  category: Outputs
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part

inputs:
- domain: stream
  dtype: ${ type.item }

outputs:
- domain: stream
  dtype: complex
  label: baseband
  hide: ${ type == 'pulses' or not baseband }
- {domain: message, id: time, optional: true}
- domain: message
  id: status
  optional: true
  hide: ${ type == 'pulses' }
- domain: message
  id: trace
  optional: true
  hide: ${ not trace }

asserts:
- ${ type == 'pulses' or 200 <= samp_rate <= 100e6 }
- ${ type != 'pulses' or 20 <= samp_rate <= 1e7 }
- ${ carrier_hz is None or abs(carrier_hz) < float('inf') }
- ${ search_hz is None or search_hz > 0 }

templates:
  imports: from gnuradio import goertzel
  make: |-
    goertzel.dcf77_receiver_${type.suffix}(
        samp_rate=${samp_rate},
    % if type == 'pulses':
        pulses=True,
    % else:
        carrier_hz=${carrier_hz},
        search_hz=${search_hz},
        baseband=${baseband},
    % endif
        receiver='${receiver}',
        seconds=${seconds},
        trace=${trace})

documentation: |-
  The whole DCF77 receiver: it finds the carrier, follows it, and publishes the date and time. No level needs setting.

  Input:
      Real samples from an ADC or sound card, complex samples from a radio, or a receiver module's output of either polarity.

  Output:
      time: dictionaries whose "event" is "minute", "second", "holdover" or "signal_lost". A minute has "time", "offset" (where it begins in the input, in seconds) and "confirmed".
      status: the tuner's lock, carrier and C/N0, once a second.
      baseband: the tuner's output, with the carrier at 0 Hz.
      trace: each second's shape and code correlation, for plots.

  Parameters:
      Carrier: roughly where it lies in the samples; 77500 for an ADC at any rate. None searches the whole band.
      Receiver: Coherent is the most sensitive and times seconds to microseconds. Classic is a Goertzel bin, a slicer and a frame decoder.
      Search Range: on each side of the carrier; 20000 for an RTL-SDR behind an upconverter.
      Second Events: also publish each second, as the DCF77 Clock and the Reference Clock Sink need.

file_format: 1
