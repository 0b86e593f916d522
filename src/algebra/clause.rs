//! Clauses: what people mean by "the rule that fired".

use super::rule::{ClauseId, Rule, RuleKind};
use super::term::{Binder, Term};

/// The updates, `fail`s and `issue`s that stand directly in one branch, and so fire together.
#[derive(Clone, Debug)]
pub struct Clause {
    /// The line of the source file, or 0.
    pub line: u32,
    /// The agent whose rule this is, by its place among the agents.
    pub agent: Option<usize>,
    /// The branches that lead here, outermost first.
    pub conditions: Vec<Condition>,
    pub actions: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub enum Condition {
    /// The guard of an `if` or an `elif`.
    Holds(Term),
    /// The `else` after this last guard.
    Otherwise(Term),
    /// The head of a `choose` or a `forall`.
    Binds { keyword: &'static str, binders: Vec<Binder>, guard: Term },
}

/// Gives each action its clause, and each rule the line of the nearest marked rule around it.
#[derive(Default)]
pub(super) struct Numbering {
    pub clauses: Vec<Clause>,
    pub agent: Option<usize>,
    conditions: Vec<Condition>,
}

impl Numbering {
    /// Numbers a rule whose actions form a clause of their own.
    pub fn branch(&mut self, rule: &Rule, condition: Option<Condition>, line: u32) -> Rule {
        let depth = self.conditions.len();
        self.conditions.extend(condition);
        let numbered = self.number(rule, &mut None, line);
        self.conditions.truncate(depth);
        numbered
    }

    fn number(&mut self, rule: &Rule, clause: &mut Option<ClauseId>, line: u32) -> Rule {
        let line = if rule.line() == 0 { line } else { rule.line() };
        let keep = &mut Term::clone;
        let numbered = match rule.kind() {
            RuleKind::Update { .. } | RuleKind::Fail(_) | RuleKind::Issue(_) => {
                let id = *clause.get_or_insert_with(|| {
                    let conditions = self.conditions.clone();
                    self.clauses.push(Clause {
                        line,
                        agent: self.agent,
                        conditions,
                        actions: Vec::new(),
                    });
                    ClauseId(self.clauses.len() as u32 - 1)
                });
                self.clauses[id.0 as usize].actions.push(rule.clone());
                rule.clone().in_clause(id)
            }
            RuleKind::If { branches, .. } => {
                let holds = branches.iter().map(|branch| Condition::Holds(branch.0.clone()));
                let mut conditions =
                    holds.chain(branches.last().map(|last| Condition::Otherwise(last.0.clone())));
                rule.map(keep, &mut |body| self.branch(body, conditions.next(), line))
            }
            RuleKind::Choose { binders, guard, .. } | RuleKind::Forall { binders, guard, .. } => {
                let keyword = if matches!(rule.kind(), RuleKind::Choose { .. }) {
                    "choose"
                } else {
                    "forall"
                };
                let head =
                    Condition::Binds { keyword, binders: binders.clone(), guard: guard.clone() };
                rule.map(keep, &mut |body| self.branch(body, Some(head.clone()), line))
            }
            RuleKind::ChooseAmong(_) => {
                rule.map(keep, &mut |option| self.branch(option, None, line))
            }
            _ => rule.map(keep, &mut |part| self.number(part, clause, line)),
        };
        numbered.at_line(line)
    }
}
