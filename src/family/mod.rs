//! The families of machines, each identified with a class of EMAs.
//!
//! A folder holds one theorem: the machine, its own stepper, `to_ema`, and the class with `from_ema`.

pub mod automaton;
pub mod grammar;
mod guards;
pub mod identity;
#[cfg(test)]
pub mod random_window;
pub mod registry;
pub mod rows;
pub mod shape;
pub mod smm;
mod table_text;
pub mod theorem;
pub mod tram;
pub mod transition;
pub mod turing;
mod window;
