//! Searches over the successors of states.

pub mod rewriting;
