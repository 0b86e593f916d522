//! The states of any model, with successors from the reference engine.

use std::ops::ControlFlow;

use super::codec::{Codec, put_number, take_number};
use super::space::{Emit, Finding, Problem, Space};
use super::store::Layout;
use crate::algebra::{Effect, Location, State, Value, collect_atoms};
use crate::engine::end::{Change, Move};
use crate::engine::environment::Round;
use crate::engine::limits::Budget;
use crate::engine::reference::{Blocked, Step};

pub struct Plain<'a> {
    problem: Problem<'a>,
    step: Step<'a>,
    coder: Coder<'a>,
    state: State,
    fired: Vec<bool>,
}

/// A model with atoms keeps two forms of each state: one with the reachable atoms in a canonical
/// order, which tells states apart, and the state as it was reached, from which a run goes on.
struct Coder<'a> {
    problem: Problem<'a>,
    codec: Codec,
    has_atoms: bool,
}

impl Coder<'_> {
    fn encode(&mut self, state: &State, lines: usize, out: &mut Vec<u8>) {
        out.clear();
        self.problem
            .script
            .iter()
            .for_each(|script| put_number(lines.min(script.steps()) as u64, out));
        if !self.has_atoms {
            return self.codec.encode(state, out);
        }
        let mut canonical = state.clone();
        collect_atoms(&self.problem.ema.signature, &mut canonical);
        self.codec.encode(&canonical, out);
        let key = out.len() as u32;
        self.codec.encode(state, out);
        [state.next_atom, state.collect_at].into_iter().for_each(|number| put_number(number, out));
        out.extend(key.to_le_bytes());
    }

    /// Gives how many lines of the script are behind the state.
    fn decode(&self, mut bytes: &[u8], state: &mut State) -> usize {
        let lines = self.problem.script.map_or(0, |_| take_number(&mut bytes));
        self.codec.decode(&mut bytes, state);
        if self.has_atoms {
            self.codec.decode(&mut bytes, state);
            (state.next_atom, state.collect_at) =
                (take_number(&mut bytes), take_number(&mut bytes));
        }
        lines as usize
    }
}

/// One way to go on from a state.
pub struct Successor<'s> {
    pub state: &'s State,
    pub effect: Effect,
    /// Made only where it is asked for.
    pub record: Option<Move>,
}

impl<'a> Plain<'a> {
    pub fn new(problem: Problem<'a>, budget: &'a Budget) -> Self {
        let (ema, mut step) = (problem.ema, Step::new(problem.ema, budget));
        step.positions = problem.positions;
        let has_atoms = ema.sorts().all().any(|sort| ema.sorts().holds_atoms(sort));
        let coder = Coder { problem, codec: Codec::new(&ema.signature), has_atoms };
        Plain {
            problem,
            step,
            coder,
            state: problem.start.clone(),
            fired: vec![false; ema.clauses().len()],
        }
    }

    /// The state that some bytes stand for.
    pub fn decoded(&self, bytes: &[u8]) -> State {
        let mut state = self.state.clone();
        self.coder.decode(bytes, &mut state);
        state
    }

    /// Visits what can follow a running state, with records: the rules' steps, and then the
    /// environment's changes of one shared location.
    pub fn moves(
        &mut self,
        state: &State,
        lines: usize,
        visit: &mut dyn FnMut(Successor) -> ControlFlow<()>,
    ) -> Result<Finding, Blocked> {
        self.state = state.clone();
        self.successors(lines, true, &mut |_, successor| visit(successor))
    }

    fn successors(
        &mut self,
        lines: usize,
        records: bool,
        visit: &mut dyn FnMut(&mut Coder, Successor) -> ControlFlow<()>,
    ) -> Result<Finding, Blocked> {
        let Plain { problem, step, coder, state, fired } = self;
        let signature = &problem.ema.signature;
        let script = problem.script.map(|script| script.after(lines));
        let settings: Vec<Change> = script
            .iter()
            .flat_map(|script| script.settings(signature))
            .map(|(location, new)| set(state, location, new))
            .collect();
        let lasts = script.as_ref().is_some_and(|script| lines < script.steps());
        let (mut flow, mut moved) = (ControlFlow::Continue(()), false);
        let follow = |step: &mut Step, state: &mut State| {
            step.fired().for_each(|clause| fired[clause.0 as usize] = true);
            let effect = match state.effect(&step.updates) {
                Effect::Nothing
                    if lasts && (problem.ema.traits().shares || step.history.has_replies()) =>
                {
                    Effect::Change
                }
                Effect::Nothing => return ControlFlow::Continue(()),
                effect => effect,
            };
            moved = true;
            let record = records.then(|| step.record(state));
            let record = record.map(|own| Move {
                settings: written(problem, &settings),
                changes: [&settings[..], &own.changes].concat(),
                ..own
            });
            let reserve = state.next_atom;
            let undo = step.commit_reversibly(state);
            flow = if state.next_atom < state.collect_at {
                visit(coder, Successor { state, effect, record })
            } else {
                let mut collected = state.clone();
                collect_atoms(signature, &mut collected);
                visit(
                    coder,
                    Successor {
                        state: &collected,
                        effect,
                        record: record.map(|own| Move { collected: true, ..own }),
                    },
                )
            };
            state.apply(&undo);
            state.next_atom = reserve;
            flow
        };
        let stuck = match &script {
            Some(script) => step.scripted_successors(state, script, follow)?,
            None => step.successors(state, follow)?,
        };
        let stuck = if moved || stuck.is_some() { stuck } else { step.stuck_agent(state)? };
        for symbol in
            signature.dynamic().filter(|&symbol| signature[symbol].shared && script.is_none())
        {
            let sorts: Vec<_> =
                signature[symbol].args.iter().copied().chain([signature[symbol].result]).collect();
            let count = sorts.iter().fold(1u64, |count, &sort| {
                count.saturating_mul(signature.sorts.size(sort).unwrap_or(0))
            });
            for number in 0..count {
                if flow.is_break() {
                    break;
                }
                let mut args = signature.sorts.nth_of_each(&sorts, number);
                let new = args.pop().unwrap_or_default();
                let change = [set(state, Location { symbol, args: args.into() }, new)];
                let record = records.then(|| Move {
                    settings: written(problem, &change),
                    changes: change.to_vec(),
                    ..Move::default()
                });
                if change[0].old != change[0].new {
                    flow = visit(coder, Successor { state, effect: Effect::Change, record });
                }
                state.set(symbol, &change[0].location.args, change[0].old.clone());
            }
        }
        Ok(if stuck.is_some() { Finding::Stuck } else { Finding::Running })
    }
}

fn set(state: &mut State, location: Location, new: Value) -> Change {
    let old = state.at(&location);
    state.set(location.symbol, &location.args, new.clone());
    Change { location, old, new }
}

fn written(problem: &Problem, settings: &[Change]) -> Round {
    settings.iter().map(|change| change.setting(&problem.ema.signature)).collect()
}

impl Space for Plain<'_> {
    fn layout(&self) -> Layout {
        if self.coder.has_atoms { Layout::Keyed } else { Layout::Varying }
    }

    fn encode(&mut self, state: &State, lines: usize, out: &mut Vec<u8>) {
        self.coder.encode(state, lines, out);
    }

    fn expand(&mut self, bytes: &[u8], held: usize, emit: &mut Emit) -> Result<Finding, Blocked> {
        let lines = self.coder.decode(bytes, &mut self.state);
        self.step.held = held;
        if let Some(name) = self.step.violated(&self.state)? {
            return Ok(Finding::Violated(name.to_owned()));
        } else if self.state.halted().is_some() {
            return Ok(Finding::Halted);
        }
        let mut out = Vec::with_capacity(bytes.len() + 16);
        self.successors(lines, false, &mut |coder, successor| {
            coder.encode(successor.state, lines + 1, &mut out);
            emit(&out, successor.effect, successor.state.halted() == Some(true))
        })
    }

    fn fired(&self) -> &[bool] {
        &self.fired
    }
}
