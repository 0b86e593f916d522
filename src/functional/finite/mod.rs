//! Functionals that look at finitely many cells of finite sorts, as decision diagrams.
//!
//! This serves Turing machines, automata and models over finite sorts. No window is ever listed:
//! `diagram` holds reduced ordered diagrams, `terms` and `rules` evaluate a step into them,
//! `options` combines and compares the results, and `table` reads canonical rows off them.

mod diagram;
mod equality;
mod options;
mod rules;
mod stack;
mod table;
mod terms;
mod whole;

pub use diagram::{Diagrams, Leaf, Node};
pub use options::Way;
pub use stack::StackView;
pub use table::TableRow;
pub use terms::{Reader, World};
pub use whole::{compare_finite, is_finite};
