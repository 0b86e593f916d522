//! Recursive descent from tokens to the syntax tree.

mod cursor;
mod rule;
mod term;

pub use cursor::Parser;
