blank: 0
start state: a
input: '11'
table:
  a: &skip
    1: R
    0: {write: 2, R: b}
  b:
    <<: *skip
    0: {write: 3, L: c}
  c: {}
