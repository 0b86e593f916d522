//! Many runs: lists of machines, and test cases.

mod case;
mod grade;
mod list;
mod parallel;
mod save;
mod table;

pub use case::Case;
pub use grade::{Grade, Mark, Marked, TestOptions};
pub use list::{Listed, for_each_machine};
pub use parallel::{Shard, Spread};
pub use save::{with_case, with_row};
pub use table::Cases;
