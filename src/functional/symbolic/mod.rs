//! Functionals as terms: cases, proofs, composition.
//!
//! Everything here runs a model on an unknown state. `evaluate` and `execute` do that for terms and
//! rules along one `path`, which forks at each test that its `facts` leave open. The number of
//! paths can be exponential in the number of tests, so each operation stops at stated limits.

mod cases;
mod evaluate;
mod execute;
mod facts;
mod path;
mod solver;
mod sum;
mod tree;

pub use cases::{Case, cases};
pub use evaluate::Assignment;
pub use execute::Outcome;
pub use tree::Test;
