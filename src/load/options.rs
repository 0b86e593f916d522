//! What a caller may say about a file.

use crate::format::contract::{AcceptBy, Hints};
use crate::lang::Extension;

/// How to read a model. The default suits most files.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The format's name, as after `--format`. By default the content tells.
    pub format: Option<String>,
    /// The encoding's label, such as `iso-8859-2`, for a file that is not Unicode.
    pub encoding: Option<String>,
    /// A family's input, as after `--input`: one text for each tape, a word, or a RAM's numbers.
    pub inputs: Vec<String>,
    /// Values of input symbols, as after `--set`: `a=12`.
    pub settings: Vec<String>,
    /// The start state, for a format that leaves it out.
    pub start_state: Option<String>,
    /// How a JFLAP pushdown automaton accepts.
    pub accept_by: AcceptBy,
    /// Whether a RAM program's `DIV` rounds down, and not toward zero.
    pub floor_division: bool,
    pub(crate) extension: Extension,
}

impl LoadOptions {
    pub(crate) fn hints(&self) -> Hints {
        Hints {
            inputs: self.inputs.clone(),
            start_state: self.start_state.clone(),
            accept_by: self.accept_by,
            floor_division: self.floor_division,
        }
    }
}
