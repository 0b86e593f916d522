//! What can be said of a model without running it.

use serde_json::json;

use crate::engine::limits::{Budget, Limits};
use crate::family::shape::Class;
use crate::load::Model;

/// What `ema check` reports.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Its class, if it is in one.
    pub class: Option<Class>,
    /// What keeps it out of the nearest class.
    pub why_not: Option<String>,
    /// The native machine's measures, such as `radius` and `1`; none if a limit stopped its translation.
    pub facts: Vec<(String, String)>,
    /// Whether no rule makes a choice.
    pub deterministic: bool,
}

impl Model {
    /// Names the model's class, and bounds what one step reads and writes.
    pub fn check(&self, limits: &Limits) -> Checked {
        let facts =
            self.machine(&Budget::new(limits)).map(|machine| machine.facts()).unwrap_or_default();
        Checked {
            class: self.class(),
            why_not: self.member().err().map(str::to_owned),
            facts: facts.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
            deterministic: !self.ema.traits().chooses,
        }
    }
}

impl Checked {
    /// The line that `ema check --json` prints.
    pub fn to_json(&self) -> String {
        let mut object = json!({"class": self.class.map(|class| class.to_string()), "why_not": self.why_not, "deterministic": self.deterministic});
        self.facts.iter().for_each(|(name, value)| object[name] = value.as_str().into());
        object.to_string()
    }
}
