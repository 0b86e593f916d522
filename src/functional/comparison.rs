//! What it is for two functionals to be the same, and the test of one state.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::algebra::{Ema, Location, State, SymbolId, Value};
use crate::engine::limits::Budget;
use crate::engine::reference::{Blocked, Step};

/// How two models over one signature compare. They are equivalent if, in every state whose
/// status is `go`, they have the same [`Family`] of changes.
#[derive(Clone, Debug, PartialEq)]
pub enum Comparison {
    Equivalent,
    /// A state in which they differ.
    Different(State),
    /// Why neither could be shown.
    Unknown(String),
}

/// For each way to take a step that is not stuck: the locations that change, with their new values.
pub type Family = BTreeSet<Vec<(Location, Value)>>;

/// The update family of a state, by the reference engine. New atoms are numbered in the order in
/// which the changes mention them. `positions` is as in [`Step::positions`].
pub fn family(
    ema: &Ema,
    state: &State,
    positions: Option<SymbolId>,
    budget: &Budget,
) -> Result<Family, Blocked> {
    let (mut step, mut family) = (Step::new(ema, budget), Family::new());
    step.positions = positions;
    step.successors(&mut state.clone(), |step, state| {
        let changes: Vec<_> = step
            .record(state)
            .changes
            .into_iter()
            .map(|change| (change.location, change.new))
            .collect();
        step.held += 64 + changes.len() * size_of::<(Location, Value)>();
        family.insert(with_new_atoms_in_order(changes, state.next_atom));
        ControlFlow::Continue(())
    })?;
    Ok(family)
}

/// Sorts the changes, and renames the atoms from `reserve` on by a walk from the old locations.
fn with_new_atoms_in_order(
    mut changes: Vec<(Location, Value)>,
    reserve: u64,
) -> Vec<(Location, Value)> {
    let (mut named, mut done): (Vec<u64>, Vec<(Location, Value)>) = Default::default();
    loop {
        let rename = |named: &[u64], value: &Value| {
            value.renamed(&|atom| {
                if atom < reserve {
                    Some(atom)
                } else {
                    Some(reserve + named.iter().position(|&new| new == atom)? as u64)
                }
            })
        };
        let mut ready = Vec::new();
        changes.retain(|(location, value)| {
            let args = location.args.iter().map(|arg| rename(&named, arg)).collect::<Option<_>>();
            args.map(|args| ready.push((Location { symbol: location.symbol, args }, value.clone())))
                .is_none()
        });
        // What is left hangs on new atoms that nothing points to, so no term will ever read it.
        if ready.is_empty() {
            done.sort();
            return done;
        }
        ready.sort();
        for (location, value) in ready {
            value.each_atom(&mut |atom| {
                named.extend((atom >= reserve && !named.contains(&atom)).then_some(atom))
            });
            done.push((location, rename(&named, &value).unwrap_or_default()));
        }
    }
}
