//! Window Turing machines (Theorem 3.4): the machine, one direction, the other.

mod machine;

pub use machine::{Cell, Names, Row, Tape, WindowTm};
