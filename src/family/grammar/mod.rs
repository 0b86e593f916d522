//! The grammar family.

mod machine;
mod native;
mod theorem;
mod to_ema;

pub use machine::{Grammar, Production};
