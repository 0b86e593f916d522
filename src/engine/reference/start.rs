//! The initial state: every declaration evaluated.

use std::sync::Arc;

use super::eval::Evaluator;
use crate::algebra::{
    Args, Definition, FIRST_COLLECTION, Role, Signature, Slot, State, Table, Term, Value,
};
use crate::engine::limits::{Budget, Limit};

/// The state in which a run starts. The signature's definitions must not form a circle.
pub fn initial_state(signature: &Signature, budget: &Budget) -> Result<State, Limit> {
    let slots = signature.ids().map(|_| Slot::Constant(Value::Undef)).collect();
    let mut state = State { slots, next_atom: 0, collect_at: 0 };
    let (mut evaluator, mut next_atom) = (Evaluator::new(signature, budget), 0);
    for symbol in signature.definition_order().unwrap_or_default() {
        let (sorts, declared) = (&signature.sorts, &signature[symbol]);
        for term in declared.definition.terms() {
            term.walk(&mut |part| {
                part.value().iter().for_each(|value| {
                    value.each_atom(&mut |atom| next_atom = next_atom.max(atom + 1))
                })
            });
        }
        let mut value_of = |term: &Term, sort| {
            evaluator.evaluate(&state, term, &[]).map(|value| sorts.fit(sort, value))
        };
        let slot = match &*declared.definition {
            Definition::Table { points, otherwise } if declared.role != Role::External => {
                let otherwise = otherwise
                    .as_ref()
                    .map(|term| value_of(term, declared.result))
                    .transpose()?
                    .unwrap_or_default();
                if declared.args.is_empty() {
                    Slot::Constant(otherwise)
                } else {
                    let mut table = Table::new(sorts, &declared.args, declared.result, otherwise);
                    for (args, value) in points {
                        let args = args
                            .iter()
                            .zip(&declared.args)
                            .map(|(arg, &sort)| value_of(arg, sort))
                            .collect::<Result<Args, _>>()?;
                        if !args.contains(&Value::Undef) {
                            table.set(&args, value_of(value, declared.result)?);
                        }
                    }
                    if declared.role.is_static() {
                        Slot::Static(Arc::new(table))
                    } else {
                        Slot::Table(table)
                    }
                }
            }
            _ => Slot::Defined(declared.definition.clone()),
        };
        state.slots[symbol.index()] = slot;
    }
    Ok(State { next_atom, collect_at: next_atom + FIRST_COLLECTION, ..state })
}
