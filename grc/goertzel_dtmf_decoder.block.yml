id: goertzel_dtmf_decoder
label: DTMF Decoder
category: '[Goertzel]'
flags: [python]

parameters:
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: min_level_db
  label: Minimum Level (dB)
  dtype: real
  default: '-50'
- id: min_duration_s
  label: Minimum Duration (s)
  dtype: real
  default: '0.04'
  hide: part
- id: max_twist_db
  label: Maximum Twist (dB)
  category: Advanced
  dtype: real
  default: '9'
  hide: part
- id: max_reverse_twist_db
  label: Maximum Reverse Twist (dB)
  category: Advanced
  dtype: real
  default: '5'
  hide: part

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: message, id: digit, optional: true}
- {domain: message, id: release, optional: true}

asserts:
- ${ 4000 <= samp_rate <= 1e9 }
- ${ -200 <= min_level_db <= 200 }
- ${ 0.03 <= min_duration_s <= 10 }
- ${ 0 <= max_twist_db <= 30 }
- ${ 0 <= max_reverse_twist_db <= 30 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.dtmf_decoder(samp_rate=${samp_rate}, min_level_db=${min_level_db},
    max_twist_db=${max_twist_db}, max_reverse_twist_db=${max_reverse_twist_db},
    min_duration_s=${min_duration_s})
  callbacks:
  - set_min_level_db(${min_level_db})
  - set_max_twist_db(${max_twist_db})
  - set_max_reverse_twist_db(${max_reverse_twist_db})
  - set_min_duration_s(${min_duration_s})

documentation: |-
  Decodes telephone keys 0-9, *, # and A-D. It accepts tones 1.5 % off frequency and rejects those 3.5 % off, and speech.
  It reads through noise, hum, CTCSS, clipping and echoes.

  Input:
      Audio at 4 kHz or more.

  Output:
      digit: one dictionary for each key press, with digit, offset (seconds from the first sample), level_db and twist_db.
      release: the same when the key ends, with duration_s, how long it was held.

  Parameters:
      Minimum Level: of each tone, where an amplitude of 1 is 0 dB.
      Minimum Duration: tones this long always count; those 15 ms shorter never do.
      Maximum Twist: how much stronger than the high tone the low tone may be.
      Maximum Reverse Twist: how much weaker it may be. For radio audio or a microphone, set both twists to 12.

file_format: 1
