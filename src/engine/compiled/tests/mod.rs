//! Holds the compiled engine to the reference engine.

mod agreement;
mod models;
