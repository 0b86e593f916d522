# A list beats a lone digit wherever it stands; otherwise the later key wins.
blank: _
start state: go
table:
  go:
    [1, a]: {write: x, R}
    1: {write: '?', R}
    a: {write: y, R}
    [n, ',']: {write: ., R}
    '=,#': R
    _: {L: accept}
  accept:
