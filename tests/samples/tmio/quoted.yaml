name: one string
source code: "blank: 0\r\nstart state: a\r\ntable:\r\n  a:\r\n    0: {write: 1, L: rejected}\r\n  rejected:\r\n"
