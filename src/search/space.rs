//! What a search needs of a model: its states as bytes, and the successors of each.

use std::ops::ControlFlow;

use super::store::Layout;
use crate::algebra::{Effect, Ema, Signature, State, SymbolId, collect_atoms};
use crate::engine::end::Move;
use crate::engine::reference::Blocked;
use crate::engine::script::Script;

#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub ema: &'a Ema,
    pub start: &'a State,
    /// A grammar's word, whose positions are the replies.
    pub positions: Option<SymbolId>,
    /// The replies, step by step. Without a script the environment does all that it can.
    pub script: Option<&'a Script>,
    /// Whether a finite model may be turned into decision diagrams over packed bits.
    pub packs: bool,
}

/// What was learnt of a state besides its successors.
pub enum Finding {
    Running,
    Stuck,
    Halted,
    /// The invariant's name.
    Violated(String),
}

/// Takes a successor that differs from its state: its bytes, how it differs, whether it has accepted.
pub type Emit<'e> = dyn FnMut(&[u8], Effect, bool) -> ControlFlow<()> + 'e;

pub trait Space {
    fn layout(&self) -> Layout;

    /// The bytes of a state that this many lines of the script led to.
    fn encode(&mut self, state: &State, lines: usize, out: &mut Vec<u8>);

    /// Checks a state's invariants, and emits its successors. `held` bytes are in use elsewhere.
    fn expand(&mut self, state: &[u8], held: usize, emit: &mut Emit) -> Result<Finding, Blocked>;

    /// For each clause, whether it has fired in a step that was not stuck.
    fn fired(&self) -> &[bool];
}

/// The states of a run, first to last.
pub fn states_along(signature: &Signature, start: &State, moves: &[Move]) -> Vec<State> {
    let mut states = vec![start.clone()];
    for step in moves {
        let mut state = states[states.len() - 1].clone();
        step.changes.iter().for_each(|change| {
            state.set(change.location.symbol, &change.location.args, change.new.clone())
        });
        if step.collected {
            collect_atoms(signature, &mut state);
        }
        states.push(state);
    }
    states
}
