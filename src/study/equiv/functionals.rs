//! Two functionals under one correspondence of names, by the strongest method that applies.

use super::result::{Equivalence, Sameness, Witness};
use crate::algebra::{Ema, Role, State, SymbolId};
use crate::engine::end::{End, Move};
use crate::engine::environment::Round;
use crate::engine::limits::Budget;
use crate::engine::reference::Reference;
use crate::engine::script::Script;
use crate::error::Error;
use crate::family::identity::by_parts;
use crate::functional::align::{Renaming, align};
use crate::functional::comparison::{Comparison, Family, family};
use crate::functional::finite::{compare_finite, is_finite};
use crate::functional::symbolic::{compare_interactive, plain, prove};
use crate::lang::spelling::show_update;
use crate::load::{Member, Model};
use crate::run::Snapshot;

/// The first model's place in its class, if the second is in the same.
pub fn common_class([a, b]: [&Model; 2]) -> Option<&Member> {
    a.member().ok().filter(|_| a.class() == b.class())
}

/// Pairs the symbols by name. Where the names differ, members of one class are paired by their
/// parts; other models, if `freely`, in the order of their declarations.
pub fn by_names([a, b]: [&Model; 2], freely: bool) -> Renaming {
    fn free(model: &Model) -> Vec<SymbolId> {
        let signature = &model.ema.signature;
        signature
            .dynamic()
            .chain(signature.with_role(Role::StaticInput))
            .chain(signature.with_role(Role::External))
            .collect()
    }
    let (ours, theirs) = (&a.ema.signature, &b.ema.signature);
    let is_twin = |symbol: &SymbolId| {
        ours.named(theirs.name(*symbol))
            .is_some_and(|twin| ours[twin].args.len() == theirs[*symbol].args.len())
    };
    match (common_class([a, b]), b.shape()) {
        _ if free(b).iter().all(is_twin) => Renaming::default(),
        (Some(member), Some(shape)) => by_parts(&member.shape, shape),
        _ if freely => {
            Renaming { symbols: free(b).into_iter().zip(free(a)).collect(), ..Renaming::default() }
        }
        _ => Renaming::default(),
    }
}

/// The exact comparison of models over finite sorts. Diagrams know no `seq`, so it is written out first.
fn on_diagrams(models: [&Ema; 2], budget: &Budget) -> Option<Comparison> {
    let budget = budget.within(std::time::Duration::from_secs(10), 512 << 20);
    let flat = |ema: &Ema| is_finite(&ema.signature).then(|| plain(ema, &budget).ok()).flatten();
    let [first, second] = models.map(|ema| flat(ema).unwrap_or_else(|| ema.clone()));
    compare_finite(&first, &second, &budget)
}

pub fn compare(
    models @ [a, b]: [&Model; 2],
    renaming: &Renaming,
    budget: &Budget,
) -> Result<Equivalence, Error> {
    let (first, second) = match align(&a.plain(), &b.plain(), renaming) {
        Ok(pair) => pair,
        Err(why) => {
            let hint = common_class(models).map_or("", |_| "; see --up-to-renaming and --words");
            return Ok(Equivalence::new(
                Sameness::Different,
                format!("their states are not of one kind: {why}{hint}"),
            ));
        }
    };
    let member = common_class(models);
    let positions =
        a.shape().or(b.shape()).and_then(|shape| shape.word).and(first.signature.dynamic().next());
    let mut replies = Vec::new();
    let (comparison, method) = match member {
        Some(member) => (
            (member.theorem.compare)(&first, &second, &member.shape, budget),
            format!("as members of the class {}", member.shape.class),
        ),
        None if first.traits().asks || second.traits().asks => {
            let comparison;
            (comparison, replies) = compare_interactive(&first, &second, budget);
            (comparison, "over all attainable histories".into())
        }
        None => match on_diagrams([&first, &second], budget) {
            Some(comparison) => (comparison, "on decision diagrams of all their states".into()),
            None => (prove(&first, &second, &[], budget), "by cases".into()),
        },
    };
    let state = match comparison {
        Comparison::Equivalent => {
            return Ok(Equivalence::new(
                Sameness::Equivalent,
                format!("the same functional, compared {method}"),
            ));
        }
        Comparison::Unknown(why) => return Ok(Equivalence::new(Sameness::Unknown, why)),
        Comparison::Different(state) => state,
    };
    let behaviours = if member.is_none()
        && !first.traits().chooses
        && !second.traits().chooses
        && (first.traits().asks || second.traits().asks)
    {
        [&first, &second].map(|ema| reaction(ema, &state, &replies, budget))
    } else {
        match [&first, &second]
            .map(|ema| behaviour(ema, &state, positions.filter(|_| member.is_some()), budget))
        {
            [Some(ours), Some(theirs)] if ours.0 != theirs.0 => [ours.1, theirs.1],
            _ => {
                return Ok(Equivalence::new(
                    Sameness::Unknown,
                    "they seem to differ, but no state was found that the reference engine confirms",
                ));
            }
        }
    };
    let witness = Witness::State { state: Box::new(Snapshot::with_inputs(a, &state)), replies };
    Ok(Equivalence {
        witness: Some(witness),
        behaviours: Some(behaviours),
        ..Equivalence::new(Sameness::Different, "one step from this state tells them apart")
    })
}

/// What an interactive model does in a state under some replies, in words.
fn reaction(ema: &Ema, state: &State, rounds: &[Round], budget: &Budget) -> String {
    let (budget, mut script) =
        (budget.unlimited(), Script::of(&[Move { rounds: rounds.to_vec(), ..Move::default() }]));
    match Reference::new(ema, &budget)
        .with_environment(Some(&mut script))
        .recorded_step(&mut state.clone().into())
    {
        (Some(step), _) => {
            let changes = step
                .changes
                .iter()
                .map(|change| show_update(&ema.signature, &change.location, &change.new));
            let parts: Vec<String> = changes
                .chain(step.unanswered.iter().map(|query| format!("issue {query}")))
                .collect();
            if parts.is_empty() { "changes nothing".into() } else { parts.join(", ") }
        }
        (_, Some(End::Waiting(pending))) => format!("waits for {}", pending.join(", ")),
        (_, Some(End::Stuck(why))) => format!("is stuck: {why}"),
        _ => "changes nothing, whatever it has issued".into(),
    }
}

/// What a model does in a state by the reference engine: for comparing, and in words.
fn behaviour(
    ema: &Ema,
    state: &State,
    positions: Option<SymbolId>,
    budget: &Budget,
) -> Option<(Family, String)> {
    let mut family = family(ema, state, positions, &budget.unlimited()).ok()?;
    if positions.is_some() {
        family.insert(Vec::new());
    }
    let way = |changes: &Vec<_>| match &changes[..] {
        [] => "changes nothing".to_owned(),
        _ => changes
            .iter()
            .map(|(location, value)| show_update(&ema.signature, location, value))
            .collect::<Vec<_>>()
            .join(", "),
    };
    let ways: Vec<String> = family
        .iter()
        .filter(|changes| positions.is_none() || family.len() == 1 || !changes.is_empty())
        .take(20)
        .map(way)
        .collect();
    let text = if ways.is_empty() { "is stuck".into() } else { ways.join("  |  ") };
    Some((family, text))
}
