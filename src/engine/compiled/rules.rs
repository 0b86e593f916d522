//! Rules as code. Nothing is written yet: each path collects its updates, and leaves at a clash.
//!
//! Paths stay apart while they are few, so each knows exactly which updates it makes.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;

use super::frame::{self, Service};
use super::path::{Fork, Path, Span, Word, Write};
use super::plan::Home;
use super::translator::Translator;
use crate::algebra::{Cells, Op, Rule, RuleKind, Switch, SymbolId, Term, Value, Var, deep};

/// The most copies of a rule that keeping paths apart may make.
const APART: usize = 8;
/// The most updates of one path; each pair of one symbol may need a test.
const MAX_WRITES: usize = 128;
/// Named rules are written out to this depth.
const MAX_CALLS: usize = 8;
/// A switch on an undefined value tries its guards one by one if it has at most this many.
const FEW_GUARDS: usize = 32;

impl Translator<'_> {
    /// The ways through a rule from a path, if there is one.
    pub fn follow(&mut self, path: Option<Path>, rule: &Rule) -> Vec<Path> {
        self.code.resume(path).map_or_else(Vec::new, |()| self.rule(rule))
    }

    /// Ends the present path: in the ways through a rule.
    pub fn rule(&mut self, rule: &Rule) -> Vec<Path> {
        deep(|| self.ways(rule)).unwrap_or_default()
    }

    fn ways(&mut self, rule: &Rule) -> Option<Vec<Path>> {
        self.spend()?;
        Some(match rule.kind() {
            RuleKind::Update { symbol, args, value } => {
                self.update(*symbol, args, value)?;
                vec![self.code.take()]
            }
            RuleKind::Par(parts) => self.together(parts, Self::rule),
            RuleKind::If { branches, otherwise } => {
                let (mut paths, mut rest) = (Vec::new(), Some(self.code.take()));
                for (guard, body) in branches {
                    let Some(()) = self.code.resume(rest) else { return Some(paths) };
                    let Fork { yes, no } = self.test(guard);
                    paths.extend(self.follow(yes, body));
                    rest = no;
                }
                paths.extend(self.follow(rest, otherwise));
                paths
            }
            RuleKind::Switch(switch) => self.switch(switch),
            RuleKind::Let { var, value, body } => {
                let value = self.loosely(|this| this.value(value))?;
                self.binding([(var.id, value)], |this| this.rule(body))
            }
            RuleKind::Forall { binders, guard, body } => self.forall(binders, guard, body),
            RuleKind::Create { var, body } if !self.looping => self.create(var, body)?,
            RuleKind::Call { rule, args } if self.calls < MAX_CALLS => {
                let parameters = &self.ema.named_rules()[*rule].parameters;
                let bound = parameters.iter().zip(args).map(|(var, arg)| {
                    Some((var.id, self.loosely(|this| this.fitted(arg, var.sort))?))
                });
                let bound: Vec<_> = bound.collect::<Option<_>>()?;
                self.calls += 1;
                let paths = self.binding(bound, |this| this.rule(this.ema.dispatched_body(*rule)));
                self.calls -= 1;
                paths
            }
            _ => self.code.leave()?,
        })
    }

    /// The ways through parts that fire together.
    pub fn together<T: Copy>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        translate: impl Fn(&mut Self, T) -> Vec<Path>,
    ) -> Vec<Path> {
        let mut paths = vec![self.code.take()];
        for part in parts {
            if paths.len().saturating_mul(self.copies) > APART {
                paths = self.code.join(paths).into_iter().collect();
            }
            paths = self.copied(paths.len(), |this| {
                let each = paths.into_iter().flat_map(|path| {
                    this.code.path = path;
                    translate(this, part)
                });
                each.collect()
            });
        }
        paths
    }

    fn switch(&mut self, switch: &Switch) -> Vec<Path> {
        let (word, undefined) = if has_few_guards(switch) {
            self.catching(|this| this.value(&switch.on))
        } else {
            (self.value(&switch.on), Vec::new())
        };
        let mut paths = Vec::new();
        if let Some(code) = word.and_then(|word| self.code.known(word)) {
            paths = self.rule(switch.case(&Value::Int(code)));
        } else if let Some(word) = word {
            let (keys, mut others): (Vec<i64>, _) =
                (switch.cases.iter().map(|case| case.0).collect(), Vec::new());
            self.work += keys.len();
            for (case, path) in self.code.switch(word, &keys) {
                match case {
                    Some(case) => paths.extend(self.follow(Some(path), &switch.cases[case].1)),
                    None => others.push(path),
                }
            }
            let others = self.code.join(others);
            paths.extend(self.follow(others, &switch.otherwise));
        }
        let undefined = self.code.join(undefined);
        paths.extend(self.follow(undefined, &switch.plain));
        paths
    }

    fn create(&mut self, var: &Var, body: &Rule) -> Option<Vec<Path>> {
        let counts = Span::new(0, Cells::FAR);
        let first = self.code.load_word(frame::NEXT_ATOM, counts);
        let atom = self.code.calculate(Op::Add, first, self.code.path.atoms)?;
        let last = self.code.load_word(frame::COLLECT_AT, counts);
        self.code.require(IntCC::SignedLessThan, atom, Word { offset: -1, ..last })?;
        self.code.path.atoms = self.code.calculate(Op::Add, self.code.path.atoms, Word::ONE)?;
        Some(self.binding([(var.id, atom.into())], |this| this.rule(body)))
    }

    /// The code that a symbol stores for the value of a term.
    fn encoded(&mut self, symbol: SymbolId, term: &Term) -> Option<Word> {
        let (place, sort) = (self.plan[symbol].clone(), self.ema.signature[symbol].result);
        let plain = |this: &mut Self| {
            let word = if place.gaps { this.fitted(term, sort)? } else { this.value(term)? };
            this.code.require_within(word, place.codes).map(|()| word)
        };
        if !place.gaps {
            return plain(self);
        }
        let (word, undefined) = self.catching(plain);
        self.or_marked(word, undefined, place.undefined())
    }

    fn update(&mut self, symbol: SymbolId, args: &[Term], value: &Term) -> Option<()> {
        if symbol == SymbolId::STATUS {
            let status = self.value(value)?;
            return self.code.require(IntCC::Equal, status, Word::ZERO);
        }
        if self.code.path.writes.len() >= MAX_WRITES {
            return self.code.leave();
        }
        let args = self.arguments(symbol, args)?;
        let code = self.encoded(symbol, value)?;
        if self.looping {
            self.call(Service::Log, symbol, &args, code);
            return Some(());
        }
        let index = self.locate(symbol, &args)?;
        if self.plan[symbol].gaps && self.plan[symbol].home == (Home::Array { narrow: false }) {
            let old = self.content(symbol, &args, index);
            self.code.require(IntCC::NotEqual, old, Word::known(Cells::SPILLED))?;
        }
        let write = Write { symbol, args, index, code, active: Word::ONE };
        let mut rivals = self.code.path.writes.clone();
        rivals.retain(|rival| rival.symbol == symbol);
        rivals.iter().try_for_each(|rival| self.avoid_clash(rival, &write))?;
        let old = self.content_at_hand(symbol, index);
        let changes =
            old.is_some_and(|old| self.code.decide(IntCC::Equal, old, code) == Some(false));
        let path = &mut self.code.path;
        path.changes |= changes;
        path.writes.retain(|rival| rival.symbol != symbol || rival.args != write.args);
        path.writes.push(write);
        Some(())
    }

    /// Leaves where the two updates give one location different values.
    fn avoid_clash(&mut self, earlier: &Write, write: &Write) -> Option<()> {
        let same = earlier.args.iter().zip(&write.args).map(|(&a, &b)| (IntCC::Equal, a, b));
        let rest = [
            (IntCC::NotEqual, earlier.active, Word::ZERO),
            (IntCC::NotEqual, earlier.code, write.code),
        ];
        let mut open = Vec::new();
        for (test, a, b) in same.chain(rest) {
            match self.code.decide(test, a, b) {
                Some(false) => return Some(()),
                Some(true) => {}
                None => open.push((test, a, b)),
            }
        }
        let tests: Vec<_> =
            open.into_iter().map(|(test, a, b)| self.code.condition(test, a, b)).collect();
        let Some(clash) = tests.into_iter().reduce(|a, b| self.code.at().ins().band(a, b)) else {
            return self.code.leave();
        };
        self.code.check(clash, false, self.code.exit);
        Some(())
    }
}

fn has_few_guards(switch: &Switch) -> bool {
    match switch.plain.kind() {
        RuleKind::If { branches, .. } => branches.len() <= FEW_GUARDS,
        _ => switch.plain.parts().len() <= FEW_GUARDS,
    }
}
