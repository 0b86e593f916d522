//! The debugger: a run that can go backwards, and the commands that steer it.

mod commands;
mod timeline;
mod why;

pub use commands::Debugger;
