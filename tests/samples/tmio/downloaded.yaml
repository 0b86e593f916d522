name: swap
source code: |
  input: 0110 # four letters, not an octal number
  blank: ' '
  start state: scan
  synonyms:
    stop: {L: done}
  table:
    scan:
      0: {write: 1, R}
      1: {write: 0, R: }
      ' ': stop
    done:
positions:
  scan: {x: 100, y: 100}
