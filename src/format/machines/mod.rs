//! The machine files of Turing machine simulators and of JFLAP.
//!
//! A reader builds the native machine whose EMA gives the tool's verdict, steps and tapes. A writer
//! keeps the verdict and the tapes, warns of whatever else changes, or says why it cannot.

pub mod bb;
mod cover;
pub mod jflap;
pub mod morphett;
mod ordinary;
mod source;
mod spelling;
mod table;
pub mod tmio;
pub mod ugarte;

#[cfg(test)]
mod tests;
