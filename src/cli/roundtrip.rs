//! `ema roundtrip`.

use clap::Args;
use serde_json::json;

use super::options::{Limiting, Reading};
use super::output::{Done, Output};
use crate::run::Verdict;

/// Check the literal identification of a model with its native machine, in both directions
#[derive(Args)]
#[command(after_help = "Example:\n  ema roundtrip gnome-sort.ron")]
pub struct Roundtrip {
    /// A model in any format
    file: String,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limiting: Limiting,
}

impl Roundtrip {
    pub fn execute(self, output: &mut Output) -> Done {
        let model = self.reading.load(&self.file, output)?;
        if let Err(why) = model.member() {
            let json = || {
                json!({"identical": false, "class": null, "components": [], "checks": [], "why_not": why}).to_string()
            };
            output.result(
                json,
                format_args!("no machine to identify it with, since it is in no class: {why}\n"),
            );
            return Ok(Verdict::No);
        }
        let trip = model.round_trip(&self.limiting.limits())?;
        output.result(|| trip.to_json(), &trip);
        Ok(trip.identical.into())
    }
}
