//! Quantifiers and `forall`: a short known domain is written out, and any other becomes a loop.
//!
//! Each turn of a loop is counted, so that no step runs long without a look at the clock. The
//! updates of a loop go to the log, since their number is not known.

use cranelift_codegen::ir::condcodes::IntCC;

use super::frame;
use super::path::{Fork, Path, Span, Word};
use super::terms::Kleene;
use super::translator::Translator;
use crate::algebra::{Binder, Domain, Op, Rule, Term, deep};

/// The most copies of a body that writing out its domains may make.
const WRITTEN_OUT: usize = 32;

enum Members {
    Listed(Vec<Word>),
    /// From the first up to the second, which is left out.
    Between(Word, Word),
}

impl Translator<'_> {
    fn members(&mut self, binder: &Binder) -> Option<Members> {
        let ends = self.ema.sorts().codes(binder.var.sort).filter(|ends| ends.1 < i64::MAX);
        let (lo, hi) = match (&binder.domain, ends) {
            (Domain::Sort, Some((lo, hi))) => (Word::known(lo), Word::known(hi + 1)),
            (Domain::Interval(lo, hi), _) => (self.value(lo)?, self.value(hi)?),
            (Domain::List(items), _) => {
                let words = items.iter().map(|item| self.value(item));
                return words.collect::<Option<_>>().map(Members::Listed);
            }
            _ => return self.code.leave(),
        };
        let (lo, hi) = (self.code.settled(lo), self.code.settled(hi));
        let count = i128::from(hi.offset) - i128::from(lo.offset);
        Some(if lo.base == hi.base && count <= (WRITTEN_OUT / self.copies) as i128 {
            Members::Listed((lo.offset..hi.offset).map(|offset| Word { offset, ..lo }).collect())
        } else {
            Members::Between(lo, hi)
        })
    }

    /// A loop that carries a flag from turn to turn, and gives it at the end.
    fn repeat(
        &mut self,
        (lo, hi): (Word, Word),
        mut turn: impl FnMut(&mut Self, Word, Word) -> Option<Word>,
    ) -> Option<Word> {
        let head = self.code.block();
        let (first, last) = (self.code.span(lo), self.code.span(hi));
        let member = self.code.parameter(head, Span { lo: first.lo, hi: first.hi.max(last.hi) });
        let flag = self.code.parameter(head, Span::new(0, 1));
        self.code.jump(head, &[lo, Word::ZERO]);
        self.code.path.block = head;
        let Fork { yes: more, no: done } = self.code.fork(IntCC::SignedLessThan, member, hi);
        self.code.resume(more).and_then(|()| {
            let turns = self.code.load_word(frame::TURNS, Span::ANY);
            self.code.require(IntCC::SignedGreaterThan, turns, Word::ZERO)?;
            self.code.store(frame::TURNS, Word { offset: -1, ..turns });
            let flag = turn(self, member, flag)?;
            let next = self.code.calculate(Op::Add, member, Word::ONE)?;
            self.code.jump(head, &[next, flag]);
            Some(())
        });
        self.code.resume(done).map(|()| flag)
    }

    /// `some` if a true body settles it, else `all`.
    pub fn quantified(&mut self, settles: bool, binder: &Binder, body: &Term) -> Option<Fork> {
        let mut kleene = Kleene { settles, settled: Vec::new() };
        let mut turn = |this: &mut Self, member: Word, doubt| {
            this.binding([(binder.var.id, member.into())], |this| {
                this.operand(&mut kleene, doubt, body)
            })
        };
        let doubt = match self.members(binder)? {
            Members::Between(lo, hi) => self.repeat((lo, hi), turn),
            Members::Listed(members) => self.copied(members.len(), |this| {
                members.iter().try_fold(Word::ZERO, |doubt, &member| turn(this, member, doubt))
            }),
        };
        Some(self.verdict(kleene, doubt))
    }

    /// Ends the present path: in the ways through a `forall`.
    pub fn forall(&mut self, binders: &[Binder], guard: &Term, body: &Rule) -> Vec<Path> {
        let Some((binder, rest)) = binders.split_first() else {
            let Fork { yes, no } = self.test(guard);
            let mut paths = self.follow(yes, body);
            paths.extend(no);
            return paths;
        };
        let turn = |this: &mut Self, member: Word| {
            this.binding([(binder.var.id, member.into())], |this| {
                deep(|| this.forall(rest, guard, body))
            })
        };
        // A list is taken in ascending order and without repeats, which only `create` can tell.
        let ordered = !matches!(binder.domain, Domain::List(_)) || !self.ema.traits().creates;
        match self.spend().and_then(|()| self.members(binder)) {
            None => Vec::new(),
            Some(_) if !ordered => self.code.leave().unwrap_or_default(),
            Some(Members::Listed(members)) => {
                self.copied(members.len(), |this| this.together(members, turn))
            }
            Some(Members::Between(lo, hi)) => {
                self.code.path.logs = true;
                let outer = std::mem::replace(&mut self.looping, true);
                let done = self.repeat((lo, hi), |this, member, flag| {
                    let ways = turn(this, member).into_iter().map(|path| (path, flag));
                    this.code.join_with(ways.collect())
                });
                self.looping = outer;
                done.map(|_| self.code.take()).into_iter().collect()
            }
        }
    }
}
