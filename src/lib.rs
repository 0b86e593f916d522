//! Evolving MultiAlgebras.
#![allow(dead_code, unused_imports)]

mod algebra;
mod engine;
mod error;
mod family;
mod format;
mod functional;
mod lang;
mod search;
