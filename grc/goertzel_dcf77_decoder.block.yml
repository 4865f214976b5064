id: goertzel_dcf77_decoder
label: DCF77 Frame Decoder
category: '[Goertzel]'
flags: [python]

parameters:
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '100'
- id: seconds
  label: Second Events
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: part
- id: delay_s
  label: Input Delay (s)
  dtype: real
  default: '0'
  hide: part

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: message, id: time, optional: true}

asserts:
- ${ 20 <= samp_rate <= 1e7 }
- ${ abs(delay_s) <= 1 }

templates:
  imports: from gnuradio import goertzel
  make: goertzel.dcf77_decoder_b(samp_rate=${samp_rate}, delay_s=${delay_s}, seconds=${seconds})

documentation: |-
  Decodes DCF77's pulses, one frame at a time. It locks to their rhythm, so a glitch or a missing pulse does not shift the bits. The sample clock may be 1000 ppm off.

  Input:
      0 and 1, of either polarity, from the EMA Slicer or a receiver module.

  Output:
      time: dictionaries whose "event" is "minute", "second", "signal_lost" or "no_time". A minute has "time", "offset" (where it begins in the input, in seconds) and "confirmed" (false until frames agree).

  Parameters:
      Sample Rate: of the input, from 20 Hz to 10 MHz.
      Second Events: also publish each second, as the Radio Clock and the Reference Clock Sink need.
      Input Delay: how late the input is; it is taken off every offset.

file_format: 1
