id: goertzel_sound_card_source
label: Sound Card Source (DCF77)
category: '[Goertzel]'
flags: [python, throttle]

parameters:
- id: type
  label: Output Type
  dtype: enum
  default: float
  options: [complex, float]
  option_labels: [Complex, Float]
  option_attributes:
    iq: ['True', 'False']
  hide: part
- id: device
  label: Device
  dtype: string
  default: ''
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: int
  default: '192000'
- id: channel
  label: Channel
  dtype: int
  default: '0'
  hide: ${ 'all' if type == 'complex' else 'part' }
- id: duration_s
  label: Duration (s)
  dtype: real
  default: '0'
  hide: ${ 'none' if duration_s else 'part' }

outputs:
- domain: stream
  dtype: ${ type }

asserts:
- ${ 1000 <= samp_rate <= 1e7 }
- ${ 0 <= channel <= 32 }
- ${ duration_s >= 0 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.sound_card_source(device=${device}, samp_rate=${samp_rate}, iq=${type.iq},
    channel=${None if type == 'complex' else channel} or None, duration_s=${duration_s})

documentation: |-
  A sound card as the ADC. At 192 kHz it takes DCF77 straight from the antenna.

  Output:
      Real samples, or a radio's I and Q from the left and right channels. The tag "overrun" marks lost samples.

  Parameters:
      Device: ALSA's name, such as hw:1,0. Empty is the default one, which often resamples and so removes the carrier.
      Channel: from 1. 0 also takes the first.
      Duration: 0 never ends.

file_format: 1
