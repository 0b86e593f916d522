//! Running cases against a model.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::time::Duration;

use serde_json::json;
use strum::Display;

use super::case::{Case, cases_in};
use super::parallel::Spread;
use super::table::Cases;
use crate::algebra::ClauseId;
use crate::error::{Error, Mistake};
use crate::load::Model;
use crate::run::{Outcome, Replies, RunOptions, Verdict};
use crate::study::{ExploreOptions, Explored};

/// How many steps of a case are watched for the rules that fire. A longer run is made again unwatched.
const WATCHED_STEPS: u64 = 100_000;

/// The options of a test.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TestOptions {
    /// The options of each case's run.
    pub run: RunOptions,
    /// Whether the time limit is shared out among a model's cases, a second at least for each.
    /// Otherwise each case has all of it.
    pub shares_time: bool,
    /// The threads, and the part of the cases to run.
    pub spread: Spread,
}

/// How one case came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Mark {
    /// Everything that the case checks is right.
    Passed,
    /// Something is wrong, or the model cannot take the input.
    Failed,
    /// A limit ended the run, and the case does not expect that.
    Undecided,
}

/// One case with its mark.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Marked {
    /// Its place among the cases, counted from 1.
    pub number: usize,
    /// Its name, or else its input.
    pub label: String,
    /// How it came out.
    pub mark: Mark,
    /// What was wrong; empty if it passed.
    pub detail: String,
}

/// How a model did on all its cases.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Grade {
    /// How many cases passed.
    pub passed: usize,
    /// How many failed.
    pub failed: usize,
    /// How many a limit left undecided.
    pub undecided: usize,
    /// The rules that fired in no run. Of a nondeterministic model only the accepting runs count.
    pub never_fired: Vec<String>,
    /// Whether some run was too long to watch, so that a rule in `never_fired` may have fired late.
    pub partly_watched: bool,
}

impl Grade {
    /// No if a case failed, else undecided if one is.
    pub fn verdict(&self) -> Verdict {
        (self.failed > 0 || self.undecided == 0).then_some(self.failed == 0).into()
    }

    /// How many cases ran.
    pub fn cases(&self) -> usize {
        self.passed + self.failed + self.undecided
    }
}

impl Marked {
    pub(crate) fn json(&self) -> serde_json::Value {
        json!({"case": self.number.to_string(), "label": self.label, "result": self.mark.to_string(), "detail": self.detail})
    }
}

/// The rules that one case fired, and whether those are all.
#[derive(Default)]
struct Seen {
    fired: rustc_hash::FxHashSet<ClauseId>,
    partly: bool,
}

impl Model {
    /// Runs a table of cases, or else those in the model's own file, on every core. `each` sees
    /// them in order. It is an error if there is no case.
    pub fn test(
        &self,
        table: Option<&Cases>,
        options: &TestOptions,
        mut each: impl FnMut(&Marked) -> ControlFlow<()>,
    ) -> Result<Grade, Error> {
        let own = if table.is_none() {
            cases_in(&self.source).map_err(|mistake| self.source.error(mistake))?
        } else {
            Vec::new()
        };
        let count = table.map_or(own.len(), Cases::count);
        if count == 0 {
            return Err(self.source.error(
                Mistake::new("the file has no test cases")
                    .help("add a `tests` field, or give a table with `--cases`"),
            ));
        }
        let mut run = options.run.clone();
        if options.shares_time {
            run.limits.timeout = run
                .limits
                .timeout
                .map(|time| time.div_f64(count as f64).max(Duration::from_secs(1)));
        }
        let cases = table
            .map(Cases::cases)
            .transpose()?
            .into_iter()
            .flatten()
            .chain(own.into_iter().map(Ok));
        let (mut grade, mut fired) = (Grade::default(), vec![false; self.ema.clauses().len()]);
        let work = |(number, case): (usize, Result<Case, Error>)| {
            let mut seen = Seen::default();
            let label = case.as_ref().map(Case::label).unwrap_or_default();
            let (mark, detail) = case
                .and_then(|case| self.try_case(&case, &run, &mut seen))
                .unwrap_or_else(|error| {
                    (
                        if error.is_undecided() { Mark::Undecided } else { Mark::Failed },
                        error.message().to_owned(),
                    )
                });
            (Marked { number, label, mark, detail }, seen)
        };
        options.spread.map((1..).zip(cases), work, |(marked, seen)| {
            *match marked.mark {
                Mark::Passed => &mut grade.passed,
                Mark::Failed => &mut grade.failed,
                Mark::Undecided => &mut grade.undecided,
            } += 1;
            grade.partly_watched |= seen.partly;
            seen.fired.iter().for_each(|clause| {
                fired.get_mut(clause.0 as usize).into_iter().for_each(|fired| *fired = true)
            });
            each(&marked)?;
            let stops =
                marked.mark == Mark::Undecided && run.limits.interrupt.load(Ordering::Relaxed);
            if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        Ok(Grade { never_fired: self.never_fired(&fired), ..grade })
    }

    fn try_case(
        &self,
        case: &Case,
        options: &RunOptions,
        seen: &mut Seen,
    ) -> Result<(Mark, String), Error> {
        options.budget().check(0).map_err(|limit| Error::undecided(limit.to_string()))?;
        // A table must have the column `input`, also for a model that takes none.
        let inputs: Vec<&str> =
            case.inputs.iter().map(|text| self.without_empty_sign(text)).collect();
        let takes_none = inputs == [""] && self.with_input(&[""]).is_err();
        let model =
            if inputs.is_empty() || takes_none { self.clone() } else { self.with_input(&inputs)? };
        let model =
            case.settings.iter().try_fold(model, |model, setting| model.with_setting(setting))?;
        let mut options = RunOptions { seed: case.seed.or(options.seed), ..options.clone() };
        options.limits.max_steps = case.max_steps.clone().or(options.limits.max_steps);
        if !case.env.is_empty() {
            options.replies = Some(Replies::read(&model, "env", case.env.join("\n").as_bytes())?);
        }
        if let Some(wanted) = &case.states {
            let explored = model.explore(&ExploreOptions {
                run: options,
                graph: false,
                jobs: Some(std::num::NonZero::<usize>::MIN),
            })?;
            seen.fired.extend(
                (0..)
                    .zip(&explored.fired)
                    .filter(|clause| *clause.1)
                    .map(|clause| ClauseId(clause.0)),
            );
            return Ok(match explored.outcome {
                Explored::Complete if *wanted == explored.states.into() => {
                    (Mark::Passed, String::new())
                }
                Explored::Complete => (
                    Mark::Failed,
                    format!("states: expected `{wanted}`, found `{}`", explored.states),
                ),
                outcome => (
                    if outcome == Explored::Limit { Mark::Undecided } else { Mark::Failed },
                    explored.reason.unwrap_or_default(),
                ),
            });
        }
        let twins = model.clauses_in(self);
        let mut run = model.trace(&options, |step| {
            seen.fired.extend(step.record.clauses.iter().flat_map(|&clause| {
                twins.as_ref().map_or(Some(clause), |twins| twins[clause.0 as usize])
            }));
            seen.partly = step.number() >= WATCHED_STEPS;
            if seen.partly { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        if seen.partly {
            run = model.run(&options)?;
        }
        let (faults, reason) = (case.faults(&run), run.reason.clone().unwrap_or_default());
        let is_open = matches!(run.outcome, Outcome::Limit | Outcome::Waiting)
            && case.outcome != Some(run.outcome)
            && !case.is_about_the_start_of(&run);
        Ok(match () {
            () if is_open => (if run.endless { Mark::Failed } else { Mark::Undecided }, reason),
            () if faults.is_empty() => (Mark::Passed, String::new()),
            () if reason.is_empty() => (Mark::Failed, faults.join("; ")),
            () => (Mark::Failed, format!("{} ({reason})", faults.join("; "))),
        })
    }

    /// `ε` or `λ` alone is the empty word, unless the model has that letter.
    fn without_empty_sign<'t>(&self, input: &'t str) -> &'t str {
        let sorts = self.ema.sorts();
        let is_letter = || sorts.all().any(|sort| sorts.element(sort, input).is_some());
        if matches!(input, "ε" | "λ") && !is_letter() { "" } else { input }
    }

    /// For each clause, its twin in another reading of the same file; `None` if they are numbered
    /// alike. An input's new letters may add rules.
    fn clauses_in(&self, other: &Model) -> Option<Vec<Option<ClauseId>>> {
        let (own, others) = (self.ema.clauses(), other.ema.clauses());
        if own.len() == others.len() {
            return None;
        }
        let by_line: rustc_hash::FxHashMap<u32, ClauseId> =
            (0..).zip(others).map(|(id, clause)| (clause.line, ClauseId(id))).collect();
        Some(own.iter().map(|clause| by_line.get(&clause.line).copied()).collect())
    }
}
