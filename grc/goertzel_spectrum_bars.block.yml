id: goertzel_spectrum_bars
label: QT GUI Spectrum Bars
category: '[Goertzel]'
flags: [python]

parameters:
- id: bank_output
  label: Bank's Output
  dtype: enum
  default: POWER
  options: [POWER, MAGNITUDE, DB, COMPLEX]
  option_labels: [Power, Magnitude, dB, Complex]
  option_attributes:
    dtype: [float, float, float, complex]
    constant: [goertzel.POWER, goertzel.MAGNITUDE, goertzel.DB, None]
- id: freqs
  label: Frequencies (Hz)
  dtype: real_vector
  default: '[1000]'
- id: label
  label: Label
  dtype: string
  default: ''
  hide: ${ 'none' if label else 'part' }
- id: top_db
  label: Top (dB)
  dtype: real
  default: '0'
- id: range_db
  label: Range (dB)
  dtype: real
  default: '64'
- id: segments
  label: Segments
  dtype: int
  default: '16'
  hide: part
- id: peak_hold_s
  label: Peak Hold (s)
  dtype: real
  default: '1.5'
- id: note_names
  label: Axis
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Hz, Notes]
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: stream
  dtype: ${ bank_output.dtype }
  vlen: ${ len(freqs) }

asserts:
- ${ 1 <= len(freqs) <= 65536 }
- ${ -1000 <= top_db <= 1000 }
- ${ 0.1 <= range_db <= 1000 }
- ${ 0 <= segments <= 256 }
- ${ peak_hold_s >= 0 }

templates:
  imports: from gnuradio import goertzel
  make: |-
    <% win = 'self._%s_win' % id %>\
    goertzel.spectrum_bars(
        freqs=${freqs},
        bank_output=${bank_output.constant},
        top_db=${top_db},
        range_db=${range_db},
        segments=${segments},
        peak_hold_s=${peak_hold_s},
        note_names=${note_names},
        label=${label})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}
  callbacks:
  - set_freqs(${freqs})
  - set_top_db(${top_db})
  - set_range_db(${range_db})
  - set_peak_hold_s(${peak_hold_s})
  - set_label(${label})

documentation: |-
  Draws a Goertzel Bank's vector as a labelled bar for each frequency, in dB, with a mark at its peak. Point at a bar to read it, and click to clear the peaks.

  Input:
      The vectors of a Goertzel Bank or a Sliding DFT.

  Parameters:
      Bank's Output, Frequencies: as in the bank.
      Label: a heading.
      Top: the level of a full bar. A tone of amplitude 1 is 0 dB.
      Range: from a full bar to an empty one.
      Segments: the steps in a bar; 0 is smooth.
      Peak Hold: how long a peak stays. 0 hides the peaks, and float('inf') keeps them.
      Axis: label the bars in Hz, or with the nearest notes.
      GUI Hint: the place in the window, as row, column, row span, column span.

file_format: 1
