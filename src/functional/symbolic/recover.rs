//! Gurevich's theorem as a function (his section 6): rules from an opaque step and a witness.
//!
//! A state's similarity type says which witness terms are undefined and which are equal. Similar
//! states have the same updates when these are written as witness terms, so one sample gives the
//! rule of its whole type. With update families this is Gurevich and Yavorskaya's bounded choice.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::exploration::add_ground_terms;
use super::path::stopped;
use crate::algebra::{
    Ema, Functional, Location, Rule, Signature, SortId, State, SymbolId, Term, Value,
};
use crate::engine::limits::Budget;
use crate::engine::reference::Evaluator;
use crate::error::Error;
use crate::lang::spelling::show_update;

/// The updates of one step.
pub type UpdateSet = Vec<(Location, Value)>;

#[derive(Clone, Debug)]
pub struct Recovered {
    /// Exact on the similarity types of the samples, if the terms are a witness, and stuck on others.
    pub ema: Ema,
    /// How many similarity types the samples had.
    pub types: usize,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum RecoveryError {
    #[error(
        "the witness is too small: two states that it cannot tell apart have different updates"
    )]
    WitnessTooSmall(Box<[State; 2]>),
    /// In this state, an argument or the value of the update is the value of no witness term.
    #[error("no witness term reaches the update `{shown}`")]
    Unreached { state: Box<State>, location: Location, value: Value, shown: String },
    /// A term or an update that has no place in the signature, or a limit.
    #[error(transparent)]
    Failed(#[from] Error),
}

/// For each witness term, the place of the first with its value; `None` if it is undefined.
type Similarity = Vec<Option<usize>>;

/// An update as the places of witness terms: its symbol, arguments and value.
type Described = (SymbolId, Vec<usize>, Option<usize>);

/// The rules of a step with bounded choice, from its update families. An empty family is stuck.
///
/// The witness is closed under subterms, and given the truth values and the values of `status`.
/// Samples that have halted are passed over.
pub fn recover_choice(
    signature: &Signature,
    witness: &[Term],
    samples: impl IntoIterator<Item = State>,
    mut step: impl FnMut(&State) -> Vec<UpdateSet>,
    budget: &Budget,
) -> Result<Recovered, RecoveryError> {
    let (terms, sorts) = (critical_terms(signature, witness)?, &signature.sorts);
    let mut types: IndexMap<Similarity, (State, BTreeSet<BTreeSet<Described>>)> = IndexMap::new();
    let mut evaluator = Evaluator::new(signature, budget);
    for state in samples.into_iter().filter(|state| state.halted().is_none()) {
        budget.check(types.len() * state.bytes()).map_err(stopped)?;
        let values = terms.iter().map(|term| evaluator.evaluate(&state, term, &[]));
        let values = values.collect::<Result<Vec<_>, _>>().map_err(stopped)?;
        let name = |sort: SortId, value: &Value| {
            (0..terms.len()).find(|&at| {
                values[at] == *value && !value.is_undef() && sorts.mix(terms[at].sort(), sort)
            })
        };
        let describe = |(location, value): (Location, Value)| {
            let declared = signature
                .ids()
                .find(|&symbol| symbol == location.symbol)
                .map(|symbol| &signature[symbol]);
            let Some(declared) = declared
                .filter(|own| own.role.is_dynamic() && own.args.len() == location.args.len())
            else {
                return Err(
                    Error::new("the step updates what is no location of a dynamic symbol").into()
                );
            };
            let args: Option<Vec<usize>> = declared
                .args
                .iter()
                .zip(&location.args)
                .map(|(&sort, arg)| name(sort, arg))
                .collect();
            match (args, name(declared.result, &value)) {
                (Some(args), named) if named.is_some() || value.is_undef() => {
                    Ok((location.symbol, args, named))
                }
                _ => {
                    let shown = show_update(signature, &location, &value);
                    Err(RecoveryError::Unreached {
                        state: state.clone().into(),
                        location,
                        value,
                        shown,
                    })
                }
            }
        };
        let family =
            step(&state).into_iter().map(|updates| updates.into_iter().map(describe).collect());
        let family = family.collect::<Result<BTreeSet<_>, _>>()?;
        let similarity =
            terms.iter().zip(&values).map(|(term, value)| name(term.sort(), value)).collect();
        let (first, known) =
            types.entry(similarity).or_insert_with(|| (state.clone(), family.clone()));
        if *known != family {
            return Err(RecoveryError::WitnessTooSmall([first.clone(), state].into()));
        }
    }
    let update = |(symbol, args, value): &Described| {
        let value = value.map_or(Term::constant(Value::Undef, signature[*symbol].result), |at| {
            terms[at].clone()
        });
        Rule::update(*symbol, args.iter().map(|&at| terms[at].clone()).collect::<Vec<_>>(), value)
    };
    let branches = types.iter().map(|(similarity, (_, family))| {
        let options = family.iter().map(|updates| Rule::par(updates.iter().map(update)));
        (guard(signature, &terms, similarity), Rule::one_of(options.collect()))
    });
    let rule = Rule::first_of(branches, Rule::fail_because("no sample had this similarity type"));
    Ok(Recovered {
        ema: Ema::new("recovered", signature.clone(), Functional::Rules(vec![rule])),
        types: types.len(),
    })
}

/// The witness with its subterms, the literals first.
fn critical_terms(signature: &Signature, witness: &[Term]) -> Result<Vec<Term>, Error> {
    let literals =
        |sort| signature.sorts.values(sort).map(move |value| Term::constant(value, sort));
    let mut terms: IndexSet<Term> =
        literals(SortId::BOOL).chain(literals(SortId::STATUS)).collect();
    let mut free = Vec::new();
    witness.iter().for_each(|term| add_ground_terms(term, &mut free, &mut terms));
    if !free.is_empty() || witness.iter().any(Term::asks) {
        return Err(Error::new("a witness term has neither variables nor external symbols"));
    }
    terms.sort_by_key(|term| term.value().is_none());
    Ok(terms.into_iter().collect())
}

/// The test, defined in every state, that each term is undefined or first equal to the one named.
fn guard(signature: &Signature, terms: &[Term], similarity: &[Option<usize>]) -> Term {
    let mut tests = Vec::new();
    for (at, (term, &first)) in
        terms.iter().zip(similarity).enumerate().filter(|each| each.1.0.value().is_none())
    {
        let Some(first) = first else {
            tests.push(term.is_undef());
            continue;
        };
        tests.push(term.is_undef().negated());
        match terms[first].value() {
            Some(Value::Bool(holds)) => {
                tests.push(if *holds { term.clone() } else { term.negated() })
            }
            _ if first < at => tests.push(term.equals(&terms[first])),
            _ => {
                let apart = |&other: &usize| {
                    similarity[other] == Some(other)
                        && signature.sorts.mix(terms[other].sort(), term.sort())
                };
                tests.extend(
                    (0..at).filter(apart).map(|other| term.equals(&terms[other]).negated()),
                );
            }
        }
    }
    Term::all(tests)
}
