//! The compiled engine: a deterministic model as machine code, by Cranelift. It knows no family.
//!
//! The code takes the ordinary steps. At anything else (a number past 62 bits, a fraction, the end
//! of an array, a clash, a halt) it *leaves* before the step writes, and the reference engine takes
//! that step. Leaving is always right, so every ending is the reference engine's own.
//!
//! `plan` gives each symbol a home, and `region` translates the steps of some control states:
//! `rules`, `terms` and `places` follow each `path` through a step, and `commit` writes its updates.
//! `run` moves a state in and out of the `frame` on which `native` code works.

mod arithmetic;
mod binders;
mod commit;
mod emitter;
mod frame;
mod join;
mod native;
mod path;
mod places;
mod plan;
mod region;
mod rules;
mod run;
mod terms;
#[cfg(test)]
mod tests;
mod translator;

pub use plan::refusal;
pub use run::{Compiled, compile_cost};
