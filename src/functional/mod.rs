//! The functional as an object: compared, composed and recovered.

pub mod align;
pub mod comparison;
pub mod finite;
pub mod symbolic;
