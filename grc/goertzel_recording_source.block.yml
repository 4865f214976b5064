id: goertzel_recording_source
label: Recording Source
category: '[Goertzel]'
flags: [python]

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
- id: path
  label: File
  dtype: file_open
  default: ''
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if samp_rate else 'part' }
- id: format
  label: Format
  dtype: string
  default: ''
  hide: ${ 'none' if format else 'part' }
- id: channel
  label: Channel
  dtype: int
  default: '0'
  hide: ${ 'all' if type == 'complex' else 'part' }
- id: pulses
  label: Pulses
  dtype: bool
  default: 'False'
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
- ${ len(path) > 0 }
- ${ 0 <= samp_rate <= 1e10 }
- ${ 0 <= channel <= 256 }
- ${ duration_s >= 0 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.recording_source(path=${path}, samp_rate=${samp_rate} or None,
    format=${format} or None, iq=${type.iq},
    channel=${None if type == 'complex' else channel} or None, duration_s=${duration_s},
    pulses=${pulses})

documentation: |-
  Streams audio files, SigMF, sdriq, File Meta Sink, NumPy, raw samples, tables, and lists of edges (CSV, VCD, sigrok, gpiomon), also
  from gzip, xz, bzip2 or zip. It runs as fast as it can: add a Throttle for real time.

  Output:
      Samples with full scale at 1. Complex needs I and Q; Float takes one channel.

  Parameters:
      File: also a FIFO, a serial port, or - for standard input.
      Sample Rate: 0 takes it from the file or its name. The blocks downstream need to be told it too.
          Edges are sampled at this rate, or at 1000 Hz.
      Format: for a file without a header: cu8, cs8, cs16, cf32, u8, u16, s16, f32, text and others.
      Channel: from 1. With 0 the strongest is taken.
      Pulses: with Channel 0, take the one that pulses once a second, as is always done for edges.
      Duration: 0 reads to the end.

file_format: 1
