//! The postulate of bounded exploration (Gurevich's section 5), read off the rules.

use indexmap::IndexSet;

use super::compose::{passed, plain, recursive_rules};
use super::path::{World, stopped, too_many};
use crate::algebra::{
    Binder, Domain, Ema, Role, Rule, RuleKind, Term, TermKind, Value, deep, number,
};
use crate::engine::limits::Budget;
use crate::engine::reference::Evaluator;
use crate::error::Error;

/// The most nodes that are looked at, with every bounded variable spelt out.
const MAX_NODES: usize = 20_000_000;
/// About what a term of the witness takes, with its text.
const TERM_BYTES: usize = 500;
/// The most values of one variable.
const MAX_VALUES: usize = 100_000;

/// How much of the state one step can look at.
#[derive(Clone, Debug, PartialEq)]
pub enum Exploration {
    Bounded {
        /// Terms without free variables, each after its subterms. States that give them the same
        /// values give the same updates, up to the names of new atoms and under the same replies.
        witness: Vec<Term>,
        /// The most updates of one step.
        updates: u64,
        /// The most queries of one step: the interactive paper's Lemma 4.3, counting only external
        /// symbols and the larger branch of an `if`.
        queries: u64,
    },
    /// The construct whose work grows with the state, and its line, or 0.
    LargeStep { construct: String, line: u32 },
}

/// The witness and the bounds of a model, or what makes its steps large.
pub fn exploration(ema: &Ema, budget: &Budget) -> Result<Exploration, Error> {
    let world = World::new(&ema.signature, &[], budget)?;
    let mut walker = Walker {
        ema,
        world,
        recursive: recursive_rules(ema),
        vars: Vec::new(),
        witness: IndexSet::new(),
        nodes: 0,
        line: 0,
        sequential: false,
    };
    match walker.rule(ema.step()) {
        Err(Unbounded::Large(construct)) => {
            Ok(Exploration::LargeStep { construct, line: walker.line })
        }
        Err(Unbounded::Failed(error)) => Err(error),
        // A later stage reads terms of a state in between, which the composed rules spell out.
        Ok(_) if walker.sequential => exploration(&plain(ema, budget)?, budget),
        Ok(Work { updates, queries }) => {
            let witness = std::mem::take(&mut walker.witness).into_iter().collect();
            // Of the rules that compare one term with different literals, only one fires.
            let updates = walker.rule(ema.dispatched()).map_or(updates, |work| work.updates);
            Ok(Exploration::Bounded { witness, updates, queries })
        }
    }
}

enum Unbounded {
    Large(String),
    Failed(Error),
}

impl From<Error> for Unbounded {
    fn from(error: Error) -> Unbounded {
        Unbounded::Failed(error)
    }
}

#[derive(Clone, Copy, Default)]
struct Work {
    updates: u64,
    queries: u64,
}

impl Work {
    fn and(self, other: Work) -> Work {
        Work { updates: self.updates + other.updates, queries: self.queries + other.queries }
    }

    fn or(self, other: Work) -> Work {
        Work { updates: self.updates.max(other.updates), queries: self.queries.max(other.queries) }
    }
}

type Walked = Result<Work, Unbounded>;

struct Walker<'a> {
    ema: &'a Ema,
    world: World<'a>,
    recursive: Vec<bool>,
    /// What each variable stands for. A new atom stands for itself.
    vars: Vec<(u32, Term)>,
    witness: IndexSet<Term>,
    nodes: usize,
    line: u32,
    sequential: bool,
}

impl Walker<'_> {
    fn count(&mut self, nodes: usize) -> Result<(), Error> {
        if (self.nodes + nodes) >> 12 != self.nodes >> 12 {
            self.world.budget.check(self.witness.len() * TERM_BYTES).map_err(stopped)?;
        }
        self.nodes += nodes;
        if self.nodes > MAX_NODES { too_many("nodes of a witness", MAX_NODES) } else { Ok(()) }
    }

    fn rule(&mut self, rule: &Rule) -> Walked {
        self.count(1)?;
        if rule.line() != 0 {
            self.line = rule.line();
        }
        let depth = self.vars.len();
        let work = deep(|| self.construct(rule))?;
        self.vars.truncate(depth);
        Ok(work)
    }

    fn construct(&mut self, rule: &Rule) -> Walked {
        let (mut own, mut join): (_, fn(Work, Work) -> Work) = (Work::default(), Work::and);
        if let RuleKind::Choose { binders, guard, body }
        | RuleKind::Forall { binders, guard, body } = rule.kind()
        {
            let chooses = matches!(rule.kind(), RuleKind::Choose { .. });
            let (keyword, mut bodies) =
                (if chooses { "choose" } else { "forall" }, Work::default());
            let guards = self.each(keyword, binders, &mut |walker| {
                let (line, guard, body) = (walker.line, walker.term(guard)?, walker.rule(body)?);
                (walker.line, bodies) =
                    (line, if chooses { bodies.or(body) } else { bodies.and(body) });
                Ok(guard)
            })?;
            return Ok(guards.and(bodies));
        }
        for term in rule.terms() {
            own = own.and(self.term(term)?);
        }
        match rule.kind() {
            RuleKind::Update { .. } => own.updates += 1,
            RuleKind::If { .. } | RuleKind::ChooseAmong(_) => join = Work::or,
            RuleKind::Let { var, value, .. } => self.vars.push((var.id, self.closed(value))),
            RuleKind::Seq(_) => self.sequential = true,
            RuleKind::Switch(switch) => {
                let mut cases = switch.cases.iter().map(|case| &case.1).chain([&switch.otherwise]);
                return cases.try_fold(own, |most, case| Ok(most.or(self.rule(case)?)));
            }
            RuleKind::Iterate(_) => {
                return Err(Unbounded::Large("an iteration inside the step".into()));
            }
            RuleKind::Call { rule: called, args } => {
                let named = &self.ema.named_rules()[*called];
                if self.recursive[*called] {
                    return Err(Unbounded::Large(format!("the recursive rule `{}`", named.name)));
                }
                for (var, arg) in named.parameters.iter().zip(args) {
                    self.vars.push((var.id, passed(self.ema, &self.closed(arg), var.sort)));
                }
                return Ok(own.and(self.rule(&named.body)?));
            }
            _ => {}
        }
        let mut below = Work::default();
        for child in rule.children() {
            below = join(below, self.rule(child)?);
        }
        Ok(own.and(below))
    }

    /// Adds up `work` over all values that the variables may take.
    fn each(
        &mut self,
        keyword: &str,
        binders: &[Binder],
        work: &mut dyn FnMut(&mut Self) -> Walked,
    ) -> Walked {
        let Some((binder, rest)) = binders.split_first() else { return work(self) };
        let mut total = Work::default();
        for term in binder.terms() {
            total = total.and(self.term(term)?);
        }
        for item in self.range(keyword, binder)? {
            self.vars.push((binder.var.id, item));
            total = total.and(deep(|| self.each(keyword, rest, work))?);
            self.vars.pop();
        }
        Ok(total)
    }

    fn range(&mut self, keyword: &str, binder: &Binder) -> Result<Vec<Term>, Unbounded> {
        let (sorts, sort) = (self.ema.sorts(), binder.var.sort);
        let ends: Vec<Term> = binder.terms().into_iter().map(|end| self.closed(end)).collect();
        let fixed: Option<Vec<Value>> = ends.iter().map(|end| self.fixed_value(end)).collect();
        let values: Vec<Value> = match (&binder.domain, fixed.as_deref()) {
            (Domain::List(_), _) => return Ok(ends),
            (_, Some(ends)) if ends.contains(&Value::Undef) => Vec::new(),
            (Domain::Set(_), Some([Value::Set(members)])) => members.iter().cloned().collect(),
            (Domain::Interval(..), Some([lo, hi])) => (0..=MAX_VALUES as i64)
                .map(|n| number::add(lo, &Value::Int(n)))
                .take_while(|n| n < hi)
                .collect(),
            (Domain::Sort | Domain::Set(_), _) if sorts.size(sort).is_some() => {
                sorts.values(sort).take(MAX_VALUES + 1).collect()
            }
            (domain, _) => {
                let over = if matches!(domain, Domain::Set(_)) { "a set" } else { "an interval" };
                let name = &binder.var.name;
                return Err(Unbounded::Large(format!(
                    "`{keyword} {name}` over {over} that grows with the state"
                )));
            }
        };
        if values.len() > MAX_VALUES {
            return too_many("values of one variable", MAX_VALUES);
        }
        self.count(values.len())?;
        Ok(values.into_iter().map(|value| Term::constant(value, sort)).collect())
    }

    /// The value of a term that is the same in every state.
    fn fixed_value(&self, term: &Term) -> Option<Value> {
        let World { signature, budget, start, fixed, .. } = &self.world;
        let mut constant = !term.asks();
        term.walk(&mut |part| match part.kind() {
            TermKind::Apply(symbol, _) => {
                constant &= signature[*symbol].role == Role::Static && fixed[symbol.index()]
            }
            TermKind::Var(_) => constant = false,
            _ => {}
        });
        constant.then(|| Evaluator::new(signature, budget).evaluate(start, term, &[]).ok())?
    }

    /// The term with its variables replaced.
    fn closed(&self, term: &Term) -> Term {
        term.replace(&mut |part| match part.kind() {
            TermKind::Var(var) => {
                self.vars.iter().rfind(|bound| bound.0 == var.id).map(|bound| bound.1.clone())
            }
            _ => None,
        })
    }

    /// Adds a term of the rules to the witness, and counts its queries.
    fn term(&mut self, term: &Term) -> Walked {
        let closed = self.closed(term);
        self.count(closed.size() as usize)?;
        let work = self.queries(term)?;
        add_ground_terms(&closed, &mut Vec::new(), &mut self.witness);
        Ok(work)
    }

    fn queries(&mut self, term: &Term) -> Walked {
        if let TermKind::Quantified(which, binder, body) = term.kind() {
            let keyword = ["all", "some", "{"][*which as usize];
            return self
                .each(keyword, std::slice::from_ref(binder), &mut |walker| walker.term(body));
        }
        let (mut children, mut work) = (Vec::new(), Work::default());
        work.queries += u64::from(matches!(term.kind(), TermKind::Ask { .. }));
        term.kind().each_child(|child| children.push(child));
        for child in children {
            work = work.and(deep(|| self.queries(child))?);
        }
        Ok(work)
    }
}

/// Adds the subterms without free variables, each after its own, and the free ones to `free`.
pub fn add_ground_terms(term: &Term, free: &mut Vec<u32>, terms: &mut IndexSet<Term>) {
    let mut own = Vec::new();
    deep(|| term.kind().each_child(|child| add_ground_terms(child, &mut own, terms)));
    match term.kind() {
        TermKind::Var(var) => own.push(var.id),
        TermKind::Quantified(_, binder, _) => own.retain(|&id| id != binder.var.id),
        _ => {}
    }
    if own.is_empty() {
        terms.insert(term.clone());
    }
    free.extend(own);
}
