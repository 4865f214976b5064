id: goertzel_event_printer
label: Event Printer
category: '[Goertzel]'
flags: [python]

parameters:
- id: json
  label: JSON
  dtype: bool
  default: 'False'
- id: seconds
  label: Every Second
  dtype: bool
  default: 'False'
  hide: ${ 'none' if seconds else 'part' }

inputs:
- {domain: message, id: in}

templates:
  imports: from gnuradio import goertzel
  make: goertzel.event_printer(json=${json}, seconds=${seconds})
  callbacks:
  - set_json(${json})
  - set_seconds(${seconds})

documentation: |-
  Prints events as the gr-goertzel command does.

  Input:
      A receiver's or frame decoder's time, a tuner's status, or a DTMF decoder's digit or release. Give each its own printer: at the end of a file, a printer stops with the first block that feeds it.

  Output:
      One line for each event, on standard output or in Companion's console.

  Parameters:
      JSON: an object on each line, in place of text.
      Every Second: also print each second, and each status in place of only the changes of lock.

file_format: 1
