//! Evolving MultiAlgebras.
#![allow(dead_code, unused_imports)]

mod algebra;
#[doc(hidden)]
pub mod cli;
mod debug;
mod engine;
mod error;
mod family;
mod format;
mod functional;
mod host;
mod lang;
mod load;
mod run;
mod search;
mod study;
mod suite;
mod view;

pub use debug::Debugger;
pub use engine::environment::{Environment, Query, Round};
pub use engine::limits::Limits;
pub use error::Error;
pub use family::identity::{Check, Method};
pub use family::shape::Class;
pub use family::theorem::Correspondence;
pub use format::contract::AcceptBy;
pub use host::{Recovered, RecoveryError, State, Update, Value};
pub use load::{Example, LoadOptions, Model};
pub use num_bigint::{BigInt, BigUint};
pub use num_rational::BigRational;
pub use run::{
    Derivation, DerivationStep, DeriveOptions, Engine, Event, Order, Outcome, Replies, Run,
    RunOptions, Shown, Snapshot, Step, TapeView, Verdict, Words,
};
pub use study::{
    Bounds, Checked, Converted, EquivOptions, Equivalence, Exploration, ExploreOptions, Explored,
    RoundTrip, Sameness, Trace, Witness,
};
pub use suite::{Cases, Grade, Listed, Mark, Marked, Shard, Spread, TestOptions, for_each_machine};
pub use view::draw::{DrawOptions, Drawing, FileKind};
pub use view::sheet::{Sheet, SheetRow};
