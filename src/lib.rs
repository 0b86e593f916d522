//! Evolving MultiAlgebras.

mod algebra;
mod error;
mod lang;
mod engine;
