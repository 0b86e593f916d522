//! Whether two models have the same functional, or accept the same words.

mod facts;
mod functionals;
mod renaming;
mod result;
mod words;

pub use result::{EquivOptions, Equivalence, Sameness, Witness};

use crate::engine::limits::Budget;
use crate::error::Error;
use crate::load::Model;

impl Model {
    /// Decides whether two models have the same functional: in every state, the same set of next
    /// states. Initial values are no part of it. The verdict is never wrong, and may be unknown.
    ///
    /// ```
    /// # use multialgebra::{EquivOptions, Model, Sameness};
    /// let model = |rule: &str| Model::parse(&format!(r#"Ema(dynamic: {{"x": "Int = 0"}}, functional: Rules(["{rule}"]))"#));
    /// let found = model("x := x + x")?.equiv(&model("x := 2 * x")?, &EquivOptions::default())?;
    /// assert_eq!(found.verdict, Sameness::Equivalent);
    /// # Ok::<(), multialgebra::Error>(())
    /// ```
    pub fn equiv(&self, other: &Model, options: &EquivOptions) -> Result<Equivalence, Error> {
        let budget = Budget::new(&options.limits);
        let found = match options.words {
            Some(length) => words::compare([self, other], length, options, &budget),
            None if options.up_to_renaming => renaming::compare([self, other], &budget),
            None => functionals::compare(
                [self, other],
                &functionals::by_names([self, other], false),
                &budget,
            ),
        };
        found.or_else(|error| {
            if error.is_undecided() {
                Ok(Equivalence::new(Sameness::Unknown, error.message()))
            } else {
                Err(error)
            }
        })
    }
}
