id: goertzel_rtl_tcp_source
label: rtl_tcp Source (DCF77)
category: '[Goertzel]'
flags: [python, throttle]

parameters:
- id: address
  label: Server
  dtype: string
  default: localhost:1234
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
- id: bias_tee
  label: Bias Tee
  dtype: bool
  default: 'False'
  hide: ${ 'none' if bias_tee else 'part' }
- id: direct_sampling
  label: Direct Sampling
  dtype: bool
  default: 'False'
  hide: ${ 'none' if direct_sampling else 'part' }
- id: reconnect_s
  label: Reconnect For (s)
  dtype: real
  default: '60'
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
- ${ len(address) > 0 }
- ${ reconnect_s >= 0 }
- ${ 225000 < samp_rate <= 300000 or 900000 < samp_rate <= 3200000 }
- ${ not (direct_sampling and upconverter) }
- ${ not direct_sampling or automatic_gain or gain_db == 0 }
- ${ center_hz >= 0 }
- ${ upconverter >= 0 }
- ${ -50 <= gain_db <= 150 }
- ${ abs(ppm) <= 488 }
- ${ duration_s >= 0 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.rtl_tcp_source(address=${address}, samp_rate=${samp_rate}, center_hz=${center_hz},
    upconverter=${upconverter}, gain_db=None if ${automatic_gain} else ${gain_db}, ppm=${ppm},
    bias_tee=${bias_tee}, direct_sampling=${direct_sampling}, reconnect_s=${reconnect_s},
    duration_s=${duration_s})
  callbacks:
  - set_gain_db(None if ${automatic_gain} else ${gain_db})

documentation: |-
  An RTL-SDR behind an rtl_tcp server.

  Output:
      IQ samples. DCF77 lies at 77500 Hz less the centre: -40 kHz by default, clear of the spike at 0 Hz. The tag "overrun" marks lost samples.

  Parameters:
      Server: HOST or HOST:PORT.
      Sample Rate: 225001 to 300000, or 900001 to 3200000.
      Centre: the frequency at the antenna that lies at 0 Hz.
      Upconverter: the frequency that it adds.
      Gain: 0 to 49.6 dB with the usual tuners, and only 0 in direct sampling.
      Crystal Error: rarely needed, as the receiver searches for the carrier.
      Bias Tee: powers an active antenna through the cable. Off leaves the server's as it is.
      Direct Sampling: bypasses the tuner of an RTL-SDR Blog V3. Set Upconverter to None.
      Reconnect For: how long to keep trying when the link drops.
      Duration: 0 never ends.

file_format: 1
