//! Reports and pictures, from results.

pub mod draw;
pub mod report;
pub mod sheet;
