id: goertzel_refclock_sink
label: Reference Clock Sink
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
    iq: ['True', 'False']
  hide: part
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: chrony_socket
  label: chrony Socket
  dtype: string
  default: /run/chrony.dcf77.sock
- id: shm_unit
  label: SHM Unit
  dtype: int
  default: '-1'
  hide: ${ 'part' if shm_unit < 0 else 'none' }
- id: calibration_s
  label: Calibration (s)
  dtype: real
  default: '0'
- id: distance_km
  label: Distance (km)
  dtype: real
  default: '0'

inputs:
- domain: stream
  dtype: ${ type }
- domain: message
  id: time

asserts:
- ${ samp_rate > 0 }
- ${ -1 <= shm_unit <= 255 }
- ${ abs(calibration_s) <= 10 }
- ${ 0 <= distance_km <= 20000 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.refclock_sink(samp_rate=${samp_rate}, chrony_socket=${chrony_socket},
    shm_unit=None if ${shm_unit} < 0 else ${shm_unit}, calibration_s=${calibration_s},
    distance_km=${distance_km}, iq=${type.iq})
  callbacks:
  - set_calibration_s(${calibration_s})
  - set_distance_km(${distance_km})

documentation: |-
  Tells chrony or ntpd each confirmed second, while samples arrive in real time. Never connect a throttled recording or simulator to a daemon that sets the clock.

  Input:
      The same stream as the receiver's, and the receiver's time messages with seconds.

  Parameters:
      chrony Socket: the path in chrony's "refclock SOCK". Empty is none.
      SHM Unit: of ntpd's driver 28 or chrony's "refclock SHM". -1 is none. With neither, the block is idle.
      Calibration: the delay from the antenna to this block.
      Distance: from the transmitter.

file_format: 1
