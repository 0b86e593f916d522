//! The front door for questions about a model: its class, its other forms, its reachable states.

mod check;
mod convert;
mod equiv;
mod explore;
mod round_trip;

pub use check::{Bounds, Checked};
pub use convert::Converted;
pub use equiv::{EquivOptions, Equivalence, Sameness, Witness};
pub use explore::{Exploration, ExploreOptions, Explored, Trace};
pub use round_trip::RoundTrip;
