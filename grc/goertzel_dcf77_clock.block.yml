id: goertzel_dcf77_clock
label: QT GUI Radio Clock
category: '[Goertzel]'
flags: [python]

parameters:
- id: label
  label: Label
  dtype: string
  default: ''
  hide: ${ 'none' if label else 'part' }
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- {domain: message, id: time}
- {domain: message, id: status, optional: true}

templates:
  imports: from gnuradio import goertzel
  make: |-
    <% win = 'self._%s_win' % id %>\
    goertzel.dcf77_clock(label=${label})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}
  callbacks:
  - set_label(${label})

documentation: |-
  Shows the time and date, the station, the state of the lock, C/N0, and this minute's bits as they arrive; or why there is no time. The time is white only while it is confirmed; amber is unconfirmed, or holdover through an outage.

  Input:
      time: from the Time Receiver, the DCF77 Receiver or the DCF77 Frame Decoder, with Second Events on.
      status: optional, from the receiver or the tuner. It shows the carrier before the seconds are found, and makes the clock tick closer to the second.

  Parameters:
      Label: a heading, to tell several clocks apart.
      GUI Hint: the place in the window, as row, column, row span, column span.

file_format: 1
