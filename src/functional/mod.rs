//! The functional as an object: compared, composed and recovered.

pub mod comparison;
pub mod symbolic;
