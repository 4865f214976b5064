id: goertzel_recording_sink
label: Recording Sink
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
- id: path
  label: File
  dtype: file_save
  default: recording.sigmf-meta
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: '77500'
  hide: ${ 'none' if type == 'complex' else 'all' }
- id: overwrite
  label: Overwrite
  dtype: bool
  default: 'False'
- id: format
  label: Format
  dtype: string
  default: ''
  hide: part
- id: description
  label: Description
  dtype: string
  default: ''
  hide: part

inputs:
- domain: stream
  dtype: ${ type }

asserts:
- ${ len(path) > 0 }
- ${ 0 < samp_rate <= 1e10 }

templates:
  imports: from gnuradio import goertzel
  make: >-
    goertzel.recording_sink(path=${path}, samp_rate=${samp_rate},
    center_hz=${center_hz if type == 'complex' else None}, iq=${type.iq},
    format=${format} or None, overwrite=${overwrite}, description=${description})

documentation: |-
  Records to a file that is readable at every moment, so also after a crash.

  Input:
      Samples, such as the tuner's baseband.

  Parameters:
      File: NAME.sigmf-meta or just NAME for SigMF, NAME.sigmf for its archive, NAME.wav, or a raw file such as NAME.cf32.
      Centre: the frequency that lies at 0 Hz; 77500 for the tuner's baseband.
      Overwrite: without it, an existing file is an error.
      Format: u8, s16, f32 and others. Empty is s16 for WAV and f32 otherwise.
      Description: goes into SigMF's metadata.

file_format: 1
