//! Many runs: lists of machines, and test cases.

mod list;
mod parallel;

pub use list::{Listed, run_list};
pub use parallel::{Shard, Spread};
