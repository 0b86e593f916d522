# The site's parser allows all this, though the standard does not.
input: 'ab'# a comment that touches
blank: ' '
start state:	go
table:
  go: {
  a: {write: '#', R},  # not indented
  b: {write: '''',	R},
  ' ': {L: end}
}
  end:
