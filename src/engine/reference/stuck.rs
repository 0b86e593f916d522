//! Why the functional is undefined in a state.

use rustc_hash::FxHashMap;

use crate::algebra::{Ema, Rule, RuleKind, Term, Update};
use crate::lang::Printer;
use crate::lang::spelling::{show_location, show_update};

#[derive(Clone, Debug)]
pub enum Stuck {
    Fail(Rule),
    /// A term that the rule needs, and what it needs it as.
    Undefined {
        rule: Rule,
        term: Term,
        role: &'static str,
    },
    Clash(Update, Update),
    /// A `choose among` without options.
    NoOption,
}

/// Whether the locations of each symbol come in ascending order, as those of most `forall`s do.
fn is_ascending(updates: &[Update]) -> bool {
    let mut last = FxHashMap::default();
    updates.iter().all(|Update { location, .. }| {
        last.insert(location.symbol, &location.args).is_none_or(|before| *before < location.args)
    })
}

impl Stuck {
    /// Two updates that give one location different values, if there are any.
    #[inline(always)]
    pub fn clash(updates: &[Update]) -> Option<Box<Stuck>> {
        // Most steps update each symbol once.
        let bit = |update: &Update| 1u64 << (update.location.symbol.0 % 64);
        let symbols = updates
            .iter()
            .try_fold(0, |seen, update| (seen & bit(update) == 0).then(|| seen | bit(update)));
        if symbols.is_some() { None } else { Stuck::first_clash(updates) }
    }

    fn first_clash(updates: &[Update]) -> Option<Box<Stuck>> {
        let differ = |a: &Update, b: &Update| {
            a.location.symbol == b.location.symbol && a.location == b.location && a.value != b.value
        };
        let pair = if updates.len() <= 12 {
            updates
                .iter()
                .enumerate()
                .find_map(|(at, b)| Some((updates[..at].iter().find(|a| differ(a, b))?, b)))
        } else if is_ascending(updates) {
            None
        } else {
            let mut first = FxHashMap::default();
            updates
                .iter()
                .map(|b| (*first.entry(&b.location).or_insert(b), b))
                .find(|(a, b)| differ(a, b))
        };
        pair.map(|(a, b)| Box::new(Stuck::Clash(a.clone(), b.clone())))
    }

    /// Why and where, for a person.
    pub fn describe(&self, ema: &Ema) -> String {
        let at = |line: u32| if line == 0 { String::new() } else { format!(" (line {line})") };
        match self {
            Stuck::Fail(rule) => match rule.kind() {
                RuleKind::Fail(Some(reason)) => format!("{reason}{}", at(rule.line())),
                _ => format!(
                    "reached `{}`{}",
                    Printer::of(ema).clause(ema.clause(rule.clause())),
                    at(rule.line())
                ),
            },
            Stuck::Undefined { rule, term, role } => {
                format!("{role} `{}` is undefined{}", Printer::of(ema).term(term), at(rule.line()))
            }
            Stuck::Clash(first, second) => {
                let [a, b] = [first, second].map(|update| {
                    format!(
                        "`{}`{}",
                        show_update(&ema.signature, &update.location, &update.value),
                        at(ema.clause(update.clause).line)
                    )
                });
                format!(
                    "a clash at {}: {a} and {b}",
                    show_location(&ema.signature, &first.location)
                )
            }
            Stuck::NoOption => "there is nothing to choose from".into(),
        }
    }
}
