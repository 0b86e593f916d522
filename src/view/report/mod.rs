//! Results as text for people. Each type displays as the program prints it.

mod layout;
mod run;
mod state;
mod study;

pub use layout::{count, some_lines};
pub use state::StateView;
pub use study::identity;
