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
    Clash(Box<(Update, Update)>),
    /// A `choose among` without options.
    NoOption,
}

impl Stuck {
    /// Two updates that give one location different values, if there are any.
    #[inline]
    pub fn clash(updates: &[Update]) -> Option<Stuck> {
        let differ = |a: &Update, b: &Update| {
            a.location.symbol == b.location.symbol && a.location == b.location && a.value != b.value
        };
        let pair = if updates.len() <= 12 {
            updates
                .iter()
                .enumerate()
                .find_map(|(at, b)| Some((updates[..at].iter().find(|a| differ(a, b))?, b)))
        } else {
            let mut first = FxHashMap::default();
            updates
                .iter()
                .map(|b| (*first.entry(&b.location).or_insert(b), b))
                .find(|(a, b)| differ(a, b))
        };
        pair.map(|(a, b)| Stuck::Clash(Box::new((a.clone(), b.clone()))))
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
            Stuck::Clash(pair) => {
                let [a, b] = [&pair.0, &pair.1].map(|update| {
                    format!(
                        "`{}`{}",
                        show_update(&ema.signature, &update.location, &update.value),
                        at(ema.clause(update.clause).line)
                    )
                });
                format!(
                    "a clash at {}: {a} and {b}",
                    show_location(&ema.signature, &pair.0.location)
                )
            }
            Stuck::NoOption => "there is nothing to choose from".into(),
        }
    }
}
