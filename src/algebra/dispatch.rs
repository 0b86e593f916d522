//! Gathers guards that compare one term with literals into switches.
//!
//! The result means the same as the rule, undefined guards included. A step of a machine with
//! 100,000 rules then looks at a handful, and so does whoever specialises it for one state.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::op::Op;
use super::rule::{Rule, RuleKind, Switch};
use super::sort::SortId;
use super::term::{Term, TermKind};
use super::value::Value;

/// Switches nest no deeper than this in place of one list of guards.
const MAX_NESTING: usize = 8;
/// A guard such as `x = a or x = b` is copied into each case, at this depth and no deeper.
const MAX_COPYING: usize = 2;

pub(super) fn dispatch(rule: &Rule) -> Rule {
    let inner = rule.map(&mut Term::clone, &mut dispatch);
    match rule.kind() {
        RuleKind::Par(_) => together(inner.parts(), 0),
        RuleKind::If { .. } => chain(&inner, 0),
        _ => inner,
    }
}

/// The `if` that a dispatched rule was made from, with its bodies dispatched.
fn as_written(rule: &Rule) -> &Rule {
    if let RuleKind::Switch(switch) = rule.kind() { &switch.plain } else { rule }
}

/// Groups the `if`s among rules that fire together, each of them dispatched already.
fn together(done: &[Rule], nesting: usize) -> Rule {
    let selectors: Vec<Vec<&Term>> =
        done.iter().map(|part| selectors_of(as_written(part), nesting)).collect();
    let mut counts: IndexMap<&Term, usize, FxBuildHasher> = IndexMap::default();
    selectors.iter().flatten().for_each(|&on| *counts.entry(on).or_default() += 1);
    let best = counts
        .iter()
        .rev()
        .max_by_key(|entry| entry.1)
        .filter(|best| *best.1 > 1 && nesting < MAX_NESTING);
    let Some((&on, _)) = best else { return Rule::par(done.iter().cloned()) };

    let mut cases: BTreeMap<i64, Vec<Rule>> = BTreeMap::new();
    let (mut grouped, mut rest) = (Vec::new(), Vec::new());
    for (part, own) in done.iter().zip(&selectors) {
        let plain = as_written(part);
        match plain.kind() {
            RuleKind::If { branches, otherwise } if own.contains(&on) => {
                for (code, branches) in split(branches, on) {
                    cases.entry(code).or_default().push(remainder(plain, branches, otherwise));
                }
                grouped.push(plain.clone());
            }
            _ => rest.push(part.clone()),
        }
    }
    let again = |parts: Vec<Rule>| {
        let parts: Vec<Rule> =
            parts.iter().flat_map(Rule::parts).map(|part| chain(part, nesting + 1)).collect();
        together(&parts, nesting + 1)
    };
    let cases = cases.into_iter().map(|(code, parts)| (code, again(parts))).collect();
    let switch = Switch {
        on: on.clone(),
        cases,
        otherwise: Rule::skip(),
        plain: RuleKind::Par(grouped).into(),
    };
    Rule::par([RuleKind::Switch(switch).into(), together(&rest, nesting + 1)])
}

/// Turns the leading branches of an `if` that all test one term into a switch.
fn chain(rule: &Rule, nesting: usize) -> Rule {
    let RuleKind::If { branches, otherwise } = rule.kind() else { return rule.clone() };
    let run = |on: &Term| {
        branches.iter().take_while(|branch| selectors(&branch.0, nesting).contains(&on)).count()
    };
    let best = selectors(&branches[0].0, nesting)
        .into_iter()
        .rev()
        .map(|on| (run(on), on))
        .max_by_key(|best| best.0);
    let Some((length, on)) = best.filter(|best| best.0 > 1 && nesting < MAX_NESTING) else {
        return rule.clone();
    };
    let after = chain(&remainder(rule, branches[length..].to_vec(), otherwise), nesting + 1);
    let cases = split(&branches[..length], on).into_iter();
    let cases = cases
        .map(|(code, branches)| (code, chain(&remainder(rule, branches, &after), nesting + 1)))
        .collect();
    rule.with_kind(RuleKind::Switch(Switch {
        on: on.clone(),
        cases,
        otherwise: after,
        plain: rule.clone(),
    }))
}

/// What is left of the `if` rule `whole` with these branches.
fn remainder(whole: &Rule, branches: Vec<(Term, Rule)>, otherwise: &Rule) -> Rule {
    let rule = Rule::first_of(branches, otherwise.clone());
    if rule.line() == 0 && whole.line() != 0 { rule.at_line(whole.line()) } else { rule }
}

/// For each value of `on`, the branches that it leaves open, without their test of `on`.
fn split(branches: &[(Term, Rule)], on: &Term) -> BTreeMap<i64, Vec<(Term, Rule)>> {
    let mut cases: BTreeMap<i64, Vec<(Term, Rule)>> = BTreeMap::new();
    for (guard, body) in branches {
        let mut conjuncts = guard.operands(Op::And).to_vec();
        let found = guard.operands(Op::And).iter().enumerate().find_map(|(at, conjunct)| {
            membership(conjunct).filter(|test| test.0 == on).map(|test| (at, test.1))
        });
        let Some((at, codes)) = found else { continue };
        conjuncts.remove(at);
        let rest = Term::all(conjuncts);
        codes
            .into_iter()
            .for_each(|code| cases.entry(code).or_default().push((rest.clone(), body.clone())));
    }
    cases
}

/// The terms that every guard of an `if` without `else` compares with literals.
fn selectors_of(rule: &Rule, nesting: usize) -> Vec<&Term> {
    match rule.kind() {
        RuleKind::If { branches, otherwise } if otherwise.is_skip() => {
            let mut common = selectors(&branches[0].0, nesting);
            common.retain(|on| {
                branches[1..].iter().all(|branch| selectors(&branch.0, nesting).contains(on))
            });
            common
        }
        _ => Vec::new(),
    }
}

/// The first few terms that must equal some literal for `guard` to hold.
fn selectors(guard: &Term, nesting: usize) -> Vec<&Term> {
    if guard.asks() {
        return Vec::new();
    }
    let tests = guard.operands(Op::And).iter().filter_map(membership);
    tests
        .filter(|test| test.1.len() == 1 || nesting < MAX_COPYING)
        .map(|test| test.0)
        .take(MAX_NESTING)
        .collect()
}

/// Reads `t = a or t = b` as `t` and the codes of `a` and `b`.
fn membership(test: &Term) -> Option<(&Term, Vec<i64>)> {
    let (mut subject, mut codes) = (None, Vec::new());
    for option in test.operands(Op::Or) {
        let TermKind::Op(Op::Eq, sides) = option.kind() else { return None };
        let (term, literal) = match (sides[0].value(), sides[1].value()) {
            (None, Some(literal)) => (&sides[0], literal),
            (Some(literal), None) => (&sides[1], literal),
            _ => return None,
        };
        if *subject.get_or_insert(term) != term || term.sort() == SortId::RAT {
            return None;
        }
        codes.push(Value::code(literal)?);
    }
    codes.sort_unstable();
    codes.dedup();
    Some((subject?, codes))
}
