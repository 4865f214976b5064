id: goertzel_time_receiver
label: Time Receiver
category: '[Goertzel]'
flags: [python]

parameters:
- id: type
  label: Input Type
  dtype: enum
  options: [auto, float, complex, pulses]
  option_labels: [As the Source, Float, Complex, Module Pulses (Float)]
  option_attributes:
    item: ['', float, complex, float]  # a port without a type takes its source's
  hide: part
- id: station
  label: Station
  dtype: enum
  options: [auto, dcf77, msf, wwvb, jjy40, jjy60, als162]
  option_labels: [Any, DCF77, MSF, WWVB, JJY 40 kHz, JJY 60 kHz, ALS162]
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '0'
  options: ['0']
  option_labels: [As the Source]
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
- ${ samp_rate == 0 or type == 'pulses' or 200 <= samp_rate <= 100e6 }
- ${ samp_rate == 0 or type != 'pulses' or 20 <= samp_rate <= 1e7 }
- ${ samp_rate > 0 or type == 'pulses' or receiver != 'classic' }
- ${ station != 'als162' or (type != 'pulses' and receiver != 'classic') }
- ${ carrier_hz is None or abs(carrier_hz) < float('inf') }
- ${ search_hz is None or search_hz > 0 }

templates:
  imports: from gnuradio import goertzel
  make: |-
    <%
        item = type.item if type() != 'auto' else type._param.parent_block.sinks[0].dtype
        if item not in ('float', 'complex'):
            raise ValueError(f'{id} takes float or complex samples, not {item}')
    %>\
    goertzel.time_receiver_${item[0]}(
        samp_rate=${samp_rate if samp_rate() else None},
        station='${station}',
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
  The whole receiver for DCF77, MSF, WWVB, JJY and ALS162: it finds the carrier, recognises the station, and publishes the date and time. No level needs setting.

  Input:
      Real samples from an ADC or sound card, complex samples from a radio, or a receiver module's output of either polarity.

  Output:
      time: dictionaries whose "event" is "minute", "second", "holdover", "signal_lost" or "no_time". A minute has "time", "station", "offset" (where it begins in the input, in seconds) and "confirmed"; no_time has "reason" and "detail".
      status: the tuner's lock, carrier and C/N0, once a second.
      baseband: the tuner's output, with the carrier at 0 Hz.
      trace: each second's shape and code correlation, for plots.

  Parameters:
      Station: with one named, no other's time is given. ALS162 keys only its phase, so it needs samples and Coherent.
      Sample Rate: 0 takes it from the rx_rate tag, which this module's sources send. Give the rate for other sources, behind a decimator, and for Classic.
      Carrier: roughly where it lies in the samples; the station's own frequency for an ADC at any rate. None searches the whole band.
      Receiver: Coherent is the most sensitive and times seconds to microseconds. Classic is a Goertzel bin, a slicer and a frame decoder.
      Search Range: on each side of the carrier; 20000 for an RTL-SDR behind an upconverter.
      Second Events: also publish each second, as the Radio Clock and the Reference Clock Sink need.

file_format: 1
