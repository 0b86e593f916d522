//! Terms and rules as text that reads back with the same meaning.

mod rule;
mod term;

pub use term::Printer;
