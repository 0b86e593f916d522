//! Turing machines and automata in other tools' formats.
