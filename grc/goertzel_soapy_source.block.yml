id: goertzel_soapy_source
label: Soapy Source (DCF77)
category: '[Goertzel]'
flags: [python, throttle]

parameters:
- id: device
  label: Device
  dtype: string
  default: driver=rtlsdr
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '240000'
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: '117500'
- id: upconverter
  label: Upconverter (Hz)
  dtype: real
  default: '125e6'
  options: ['0', '125e6', '120e6']
  option_labels: [None, Ham It Up, SpyVerter]
- id: automatic_gain
  label: Automatic Gain
  dtype: bool
  default: 'True'
- id: gain_db
  label: Gain (dB)
  dtype: real
  default: '30'
  hide: ${ 'all' if automatic_gain else 'none' }
- id: ppm
  label: Crystal Error (ppm)
  dtype: real
  default: '0'
  hide: part
- id: duration_s
  label: Duration (s)
  dtype: real
  default: '0'
  hide: ${ 'none' if duration_s else 'part' }

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ 1000 <= samp_rate <= 1e9 }
- ${ center_hz >= 0 }
- ${ upconverter >= 0 }
- ${ -50 <= gain_db <= 150 }
- ${ abs(ppm) <= 488 }
- ${ duration_s >= 0 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.soapy_source(device=${device}, samp_rate=${samp_rate}, center_hz=${center_hz},
    upconverter=${upconverter}, gain_db=None if ${automatic_gain} else ${gain_db}, ppm=${ppm},
    duration_s=${duration_s})
  callbacks:
  - set_gain_db(None if ${automatic_gain} else ${gain_db})

documentation: |-
  Any radio that SoapySDR drives.

  Output:
      IQ samples. DCF77 lies at 77500 Hz less the centre: -40 kHz by default, clear of the spike at 0 Hz. The tag "overrun" marks lost samples.

  Parameters:
      Device: SoapySDR's arguments, such as driver=airspyhf, or driver=rtlsdr,direct_samp=2.
      Sample Rate: one that the radio has.
      Centre: the frequency at the antenna that lies at 0 Hz.
      Upconverter: the frequency that it adds.
      Gain: within the radio's range.
      Crystal Error: rarely needed, as the receiver searches for the carrier.
      Duration: 0 never ends.

file_format: 1
