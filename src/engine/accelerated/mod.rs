//! The accelerated engine: runs a one-tape window machine many steps at a time.
//!
//! Three things save steps. Blocks of cells become the letters of a macro machine (`blocks`).
//! The tape holds runs of equal blocks, and the head sweeps over a whole run at once (`stepper`).
//! A stretch of moves that repeats is proved to go on repeating, and skipped (`prover`,
//! `repetition`). Block sizes race each other whenever progress is poor (`accelerator`).
//!
//! Guesses decide only how fast a run goes: every configuration shown is one that the machine
//! passes through, with its exact number of steps. The price is that a machine without
//! regularity runs slower than compiled code, and that a repetition whose laps each hold
//! another repetition of growing length is taken lap by lap.

mod accelerator;
mod blocks;
mod clock;
mod configuration;
mod count;
mod machine;
mod prover;
mod reader;
mod repetition;
mod stepper;
mod tape;
#[cfg(test)]
mod tests;
mod windows;
mod words;

pub use accelerator::Accelerator;
pub use machine::{Ending, Halt, Start, Transition, WindowMachine};
