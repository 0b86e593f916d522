//! The literal identification, checked: both directions, and the two steppers in lock step.

use std::ops::ControlFlow;

use fastrand::Rng;
use strum::Display;

use super::shape::{Class, Shape};
use super::theorem::{Correspondence, Family};
use crate::algebra::{Effect, Ema, State};
use crate::engine::limits::Budget;
use crate::engine::reference::{Step, initial_state};
use crate::error::Error;
use crate::functional::align::{Renaming, align};
use crate::functional::comparison::Comparison;

/// How many runs go in lock step besides the one from the default input, and how far each goes.
const RUNS: usize = 24;
const STEPS: usize = 60;
/// A run in lock step stops once its state is this large, since each step copies it.
const MAX_BYTES: usize = 1 << 16;
/// And once it has looked at this many successors, of which a grammar has one for each rule and place.
const MAX_SUCCESSORS: usize = 2000;

/// How much a check shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// It covers every state.
    Exact,
    /// It covers the states that some runs went through.
    Runs,
}

/// One check of a round trip.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// What was checked, such as `EMA to native to EMA`.
    pub name: &'static str,
    /// Whether it covers every state.
    pub method: Method,
    /// `None` if it could not be decided.
    pub holds: Option<bool>,
    /// What was found.
    pub detail: String,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub class: Class,
    pub components: Vec<Correspondence>,
    pub checks: Vec<Check>,
}

impl Report {
    /// `Some(false)` if any check failed, else `None` if any is undecided.
    pub fn identical(&self) -> Option<bool> {
        let any = |holds| self.checks.iter().any(|check| check.holds == holds);
        if any(Some(false)) { Some(false) } else { (!any(None)).then_some(true) }
    }
}

/// Checks the identification for a member of the class. `native` is the machine that it came from, if any.
pub fn round_trip<F: Family>(
    ema: &Ema,
    native: Option<&F>,
    budget: &Budget,
) -> Result<Report, Error> {
    let shape = F::recognise(ema).map_err(|why| Error::new(why.reason))?;
    let machine = F::from_ema(ema, &shape, budget)?;
    let back = machine.to_ema();
    let exact = |name, (holds, detail): (Option<bool>, String)| Check {
        name,
        method: Method::Exact,
        holds,
        detail,
    };
    let mut checks =
        vec![exact("EMA to native to EMA", same_functional::<F>(ema, &shape, &back, budget))];
    let in_time = || budget.check(0).is_ok();
    let same = match native {
        _ if !in_time() => None,
        Some(native) => native.same_machine(&machine, budget),
        None => F::recognise(&back).map_or(Some(false), |shape| {
            F::from_ema(&back, &shape, budget).ok()?.same_machine(&machine, budget)
        }),
    };
    checks.push(exact("native to EMA to native", (same, sameness(same, "transitions"))));
    let reread = in_time().then(|| {
        let text = machine.write();
        F::read(&text).is_ok_and(|read| {
            read.write() == text && read.same_machine(&machine, budget) != Some(false)
        })
    });
    checks.push(exact("native description read back", (reread, sameness(reread, "machine"))));
    let (holds, detail) =
        lock_step(ema, &shape, native.into_iter().chain([&machine]).collect(), budget);
    checks.push(Check {
        name: "native stepper and EMA in lock step",
        method: Method::Runs,
        holds,
        detail,
    });
    Ok(Report { class: shape.class, components: machine.correspondence(ema, &shape), checks })
}

fn sameness(same: Option<bool>, what: &str) -> String {
    match same {
        Some(true) => format!("the same {what}"),
        Some(false) => format!("not the same {what}"),
        None => "neither proved nor refuted within the limits".into(),
    }
}

/// What the parts of one shape are in another.
pub fn by_parts(first: &Shape, second: &Shape) -> Renaming {
    let ours = first.parts();
    let symbols = second
        .parts()
        .into_iter()
        .filter_map(|(part, symbol)| Some((symbol, ours.iter().find(|own| own.0 == part)?.1)));
    Renaming { symbols: symbols.collect(), ..Renaming::default() }
}

fn same_functional<F: Family>(
    ema: &Ema,
    shape: &Shape,
    back: &Ema,
    budget: &Budget,
) -> (Option<bool>, String) {
    if let Err(limit) = budget.check(0) {
        return (None, limit.to_string());
    }
    let back_shape = match F::recognise(back) {
        Ok(shape) => shape,
        Err(why) => {
            return (Some(false), format!("the translation left the class: {}", why.reason));
        }
    };
    let renaming = by_parts(shape, &back_shape);
    let (first, second) = match align(ema, back, &renaming) {
        Ok(pair) => pair,
        Err(why) => return (Some(false), why),
    };
    if let (Ok(ours), Ok(theirs)) =
        (initial_state(&ema.signature, budget), initial_state(&back.signature, budget))
    {
        for (&their, &our) in &renaming.symbols {
            let name = ema.signature.name(our);
            if name != back.signature.name(their)
                || ours.slots[our.index()] != theirs.slots[their.index()]
            {
                return (
                    Some(false),
                    format!("`{name}` did not keep its name and its initial value"),
                );
            }
        }
    }
    match F::compare(&first, &second, shape, budget) {
        Comparison::Equivalent => {
            (Some(true), "the same functional, names and default input".into())
        }
        Comparison::Different(state) => (
            Some(false),
            format!("the functionals differ at {:?}", F::configuration(ema, shape, &state)),
        ),
        Comparison::Unknown(why) => (None, why),
    }
}

fn lock_step<F: Family>(
    ema: &Ema,
    shape: &Shape,
    machines: Vec<&F>,
    budget: &Budget,
) -> (Option<bool>, String) {
    let undecided = |why: &dyn std::fmt::Display| (None, why.to_string());
    let start = match initial_state(&ema.signature, budget) {
        Ok(start) => start,
        Err(limit) => return undecided(&limit),
    };
    let (mut random, mut step, mut compared) = (Rng::with_seed(0), Step::new(ema, budget), 0);
    step.positions = shape.word;
    for run in 0..=RUNS {
        let mut state = start.clone();
        if run > 0 {
            F::scramble(ema, shape, &mut state, &mut random);
        }
        let mut seen = 0;
        for _ in 0..STEPS {
            if let Err(limit) = budget.check(0) {
                return undecided(&limit);
            }
            let mut next: Vec<State> = Vec::new();
            let listed = step.successors(&mut state, |step, state| {
                seen += 1;
                // In a grammar, a step that changes nothing is no step.
                if shape.word.is_some() && state.effect(&step.updates) == Effect::Nothing {
                    return ControlFlow::Continue(());
                }
                let mut after = state.clone();
                step.commit(&mut after);
                step.held += after.bytes();
                next.push(after);
                ControlFlow::Continue(())
            });
            step.held = 0;
            if let Err(blocked) = listed {
                return undecided(&format!("{:?}", crate::engine::end::End::from(blocked)));
            }
            let now = F::configuration(ema, shape, &state);
            let ours: Vec<_> =
                next.iter().map(|state| F::configuration(ema, shape, state)).collect();
            for machine in &machines {
                let theirs = machine.successors(&now);
                let within = |some: &[F::Configuration], all: &[F::Configuration]| {
                    some.iter().all(|one| all.contains(one) || shape.word.is_some() && *one == now)
                };
                if !within(&ours, &theirs) || !within(&theirs, &ours) {
                    return (
                        Some(false),
                        format!(
                            "from {now:?} the EMA goes to {ours:?} and the machine to {theirs:?}"
                        ),
                    );
                }
            }
            compared += 1;
            next.retain(|after| {
                after.halted().is_none()
                    && *after != state
                    && after.bytes() < start.bytes() + MAX_BYTES
            });
            match random.choice(next) {
                Some(after) if seen < MAX_SUCCESSORS => state = after,
                _ => break,
            }
        }
    }
    (Some(true), format!("the same successors in {compared} states of {} runs", RUNS + 1))
}
