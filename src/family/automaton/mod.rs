//! Finite automata and stack automata, whose tape is a static input.

mod machine;

pub use machine::{Automaton, Cell, Row, Stack};
