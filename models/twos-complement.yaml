# Negates a number in two's complement, in the format of turingmachine.io.
# 10100 gives 01100 in 12 steps.
input: '10100'
blank: ' '
start state: right
table:
  right:
    [0, 1]: R
    ' ': {L: keep}
  # Up to the lowest 1 the digits stay,
  keep:
    0: L
    1: {L: flip}
    ' ': {R: done}
  # and above it they change.
  flip:
    0: {write: 1, L}
    1: {write: 0, L}
    ' ': {R: done}
  done:

# ema-test: (input: "10100", outcome: accepted, steps: 12, tape: "01100")
