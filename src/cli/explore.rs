//! `ema explore`.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;

use super::options::{Reading, Running};
use super::output::{Done, Output};
use crate::search::MAX_GRAPH;
use crate::study::ExploreOptions;

/// Visit every reachable state, and check the invariants
#[derive(Args)]
#[command(after_help = "\
Examples:
  ema explore two-phase-commit.ron
  ema explore broken.ron --record bug.jsonl; ema run broken.ron --env bug.jsonl --trace
  ema explore broker.ron -o states.dot")]
pub struct Explore {
    /// A model in any format
    file: String,
    /// Write the state graph as DOT
    #[arg(short, long, visible_alias = "dot", value_name = "OUT")]
    output: Option<PathBuf>,
    /// Save the counterexample, or else the run to a stuck state, so that `run --env` replays it
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// How many threads a finite model may use [default: every core, up to 8]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    running: Running,
}

impl Explore {
    pub fn execute(self, output: &mut Output) -> Done {
        let model = self.reading.load(&self.file, output)?;
        let mut options = ExploreOptions {
            run: self.running.options_for(&model)?,
            graph: self.output.is_some(),
            jobs: self.jobs,
        };
        output.show_progress(&mut options.run, "states");
        let explored = model.explore(&options)?;
        let trace = explored.trace.as_ref().or(explored.first_stuck.as_ref().map(|stuck| &stuck.0));
        if let Some((path, trace)) = self.record.as_ref().zip(trace) {
            output.deliver(Some(path), &trace.replay())?;
        }
        if let Some(path) = &self.output {
            match explored.to_dot() {
                Some(dot) => output.deliver(Some(path), &dot)?,
                None => output.warn(&[format!(
                    "no graph is written, since it has more than {MAX_GRAPH} states"
                )]),
            }
        }
        output.result(|| explored.to_json(), &explored);
        Ok(explored.verdict())
    }
}
