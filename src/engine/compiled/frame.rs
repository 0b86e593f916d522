//! The words through which compiled code sees a state, and the moves between the two.

use std::sync::Arc;

use super::plan::{Home, MAX_ARGS, Plan};
use crate::algebra::{Cells, Signature, Slot, State, SymbolId, Table, Value};

/// How many steps the code may still take.
pub const FUEL: usize = 0;
/// How many turns its loops may still make.
pub const TURNS: usize = 1;
/// Where in its region the code starts.
pub const ENTRY: usize = 2;
/// The symbol whose array did not hold an index, or 0; and that index.
pub const MISSED: usize = 3;
pub const MISSED_INDEX: usize = 4;
/// In place of that index: a further argument was outside its digit.
pub const MISSED_DIGIT: i64 = Cells::FAR;
/// 1 if the log holds all the updates of the next step.
pub const LOGGED: usize = 5;
pub const NEXT_ATOM: usize = 6;
pub const COLLECT_AT: usize = 7;
/// The address of what the services work on. Their own addresses follow.
pub const HOST: usize = 8;
/// The arguments of a service's location.
pub const ARGS: usize = 12;
const SYMBOLS: usize = ARGS + MAX_ARGS;

/// One test of the bounds covers this many cells on each side of its index.
pub const MARGIN: i64 = 8;

/// What compiled code calls Rust for.
#[derive(Clone, Copy)]
pub enum Service {
    /// The code at a location.
    Get,
    Set,
    /// Adds an update to the log.
    Log,
}

impl Service {
    pub fn slot(self) -> usize {
        HOST + 1 + self as usize
    }
}

/// A constant's code, or the address that an array's cell 0 would have.
pub fn slot(symbol: SymbolId) -> usize {
    SYMBOLS + 3 * symbol.index()
}

/// The least index that passes the test of the bounds.
pub fn low(symbol: SymbolId) -> usize {
    slot(symbol) + 1
}

/// How many indexes pass it.
pub fn length(symbol: SymbolId) -> usize {
    slot(symbol) + 2
}

pub fn blank(plan: &Plan) -> Vec<i64> {
    vec![0; slot(SymbolId(plan.places.len() as u32))]
}

/// A function's table. A static one is the same function after its array has grown.
pub fn table(state: &mut State, symbol: SymbolId) -> Option<&mut Table> {
    match &mut state.slots[symbol.index()] {
        Slot::Table(table) => Some(table),
        Slot::Static(table) => Some(Arc::make_mut(table)),
        _ => None,
    }
}

/// Fills the frame from a state. Where the state breaks an assumption the plan gives that up, and
/// the result is false: code made under the old plan must not run.
pub fn load(frame: &mut [i64], plan: &mut Plan, state: &mut State) -> bool {
    let mut holds = true;
    for symbol in (0..plan.places.len() as u32).map(SymbolId) {
        holds &= !plan.follow_table(state, symbol);
        let place = &mut plan.places[symbol.index()];
        let gaps = match (place.home, &state.slots[symbol.index()]) {
            (Home::Control(_) | Home::Register(_) | Home::Memory, Slot::Constant(value)) => {
                frame[slot(symbol)] = Cells::encode(value);
                !place.codes.contains(frame[slot(symbol)])
            }
            (Home::Array { .. }, _) => {
                let table = table(state, symbol).expect("an array belongs to a table");
                let ends = place.pinned.map(|pinned| [pinned.lo as i64, pinned.hi as i64]);
                if !ends.into_iter().flatten().all(|end| table.reach(end)) {
                    plan.scatter(symbol);
                    holds = false;
                    continue;
                }
                if place.gaps {
                    table.allow_gaps();
                }
                let (start, address, width, count) = match table.array() {
                    (start, Cells::Bytes(cells)) => {
                        (start, cells.as_mut_ptr() as i64, 1, cells.len())
                    }
                    (start, Cells::Longs(cells)) => {
                        (start, cells.as_mut_ptr() as i64, 8, cells.len())
                    }
                };
                frame[slot(symbol)] = address.wrapping_sub(start.wrapping_mul(width));
                frame[low(symbol)] = start + MARGIN;
                frame[length(symbol)] = (count as i64 - 2 * MARGIN).max(0);
                table.has_gaps()
            }
            _ => false,
        };
        holds &= place.gaps || !gaps;
        place.gaps |= gaps;
    }
    (frame[MISSED], frame[LOGGED]) = (0, 0);
    frame[NEXT_ATOM] = state.next_atom as i64;
    frame[COLLECT_AT] = state.collect_at.min(Cells::FAR as u64) as i64;
    holds
}

/// Puts the constants back. The arrays have changed in place.
pub fn unload(frame: &[i64], plan: &Plan, signature: &Signature, state: &mut State) {
    for (symbol, place) in signature.ids().zip(&plan.places) {
        let code = frame[slot(symbol)];
        // A value without a code is still the one that was there on entry.
        if matches!(place.home, Home::Control(_) | Home::Register(_) | Home::Memory)
            && code != Cells::SPILLED
        {
            state.set(symbol, &[], decode(signature, plan, symbol, code));
        }
    }
    state.next_atom = frame[NEXT_ATOM] as u64;
}

/// The value for which a symbol stores this code.
pub fn decode(signature: &Signature, plan: &Plan, symbol: SymbolId, code: i64) -> Value {
    let scalar = signature.sorts.scalar(signature[symbol].result);
    scalar.filter(|_| code != plan[symbol].undefined()).map_or(Value::Undef, |of| of.decode(code))
}
