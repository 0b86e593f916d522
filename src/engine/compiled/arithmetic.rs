//! Exact arithmetic on machine words. A result that might not fit is tested, and the step leaves
//! if it does not; where the spans show that it fits, there is no test.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::emitter::Emitter;
use super::path::{Fact, Span, Word};
use crate::algebra::{Cells, Op};

impl Emitter {
    /// `Add`, `Sub`, `Mul`, `Min` or `Max`; or `Div` or `Mod` by a word that is not 0.
    pub fn calculate(&mut self, op: Op, a: Word, b: Word) -> Option<Word> {
        let (a, b) = (self.settled(a), self.settled(b));
        let swap = a.base.is_none() && matches!(op, Op::Add | Op::Mul);
        let (a, b) = if swap { (b, a) } else { (a, b) };
        let shift = match op {
            Op::Add => self.known(b),
            Op::Sub => self.known(b).and_then(i64::checked_neg),
            _ => None,
        };
        if let Some((shift, offset)) = shift.and_then(|by| Some((by, a.offset.checked_add(by)?))) {
            self.require_within(a, Span::ANY.shifted(-i128::from(shift)))?;
            return Some(Word { offset, ..a });
        }
        if let Some(word) = self.path.recall(Fact::Operation(op, a, b)) {
            return Some(word);
        }
        let word = match op {
            Op::Add | Op::Sub => self.sum(op, a, b)?,
            Op::Mul => self.product(a, b)?,
            Op::Min | Op::Max => self.extreme(op, a, b),
            _ => self.quotient(op, a, b)?,
        };
        Some(self.path.learn(Fact::Operation(op, a, b), self.settled(word)))
    }

    fn sum(&mut self, op: Op, a: Word, b: Word) -> Option<Word> {
        let (s, t) = (self.span(a), self.span(b));
        let t = if op == Op::Add { t } else { Span { lo: -t.hi, hi: -t.lo } };
        let span = Span { lo: s.lo + t.lo, hi: s.hi + t.hi };
        self.exact(op, a, b, span)
    }

    fn product(&mut self, a: Word, b: Word) -> Option<Word> {
        if b == Word::ONE {
            return Some(a);
        }
        if let Some(factor) = self.known(b)
            && !corners(self.span(a), self.span(b)).within(Span::ANY)
        {
            // A bound with room to spare, so that adding to the product needs no further test.
            let bound = i128::from(Cells::FAR) / i128::from(factor).abs();
            self.require_within(a, Span { lo: -bound, hi: bound })?;
        }
        self.exact(Op::Mul, a, b, corners(self.span(a), self.span(b)))
    }

    /// A sum, difference or product whose true value lies in `span`.
    fn exact(&mut self, op: Op, a: Word, b: Word, span: Span) -> Option<Word> {
        if span.meet(Span::ANY).is_empty() {
            return self.leave();
        }
        let (a, b) = (self.value(a), self.value(b));
        let mut at = self.at();
        let (value, overflow) = match (op, span.within(Span::ANY)) {
            (Op::Add, true) => (at.ins().iadd(a, b), None),
            (Op::Sub, true) => (at.ins().isub(a, b), None),
            (_, true) => (at.ins().imul(a, b), None),
            (Op::Add, _) => flagged(at.ins().sadd_overflow(a, b)),
            (Op::Sub, _) => flagged(at.ins().ssub_overflow(a, b)),
            _ => flagged(at.ins().smul_overflow(a, b)),
        };
        if let Some(overflow) = overflow {
            self.check(overflow, false, self.exit);
        }
        Some(self.word(value, span))
    }

    fn extreme(&mut self, op: Op, a: Word, b: Word) -> Word {
        if let Some(less) = self.decide(IntCC::SignedLessThanOrEqual, a, b) {
            return if less == (op == Op::Min) { a } else { b };
        }
        let (s, t, a, b) = (self.span(a), self.span(b), self.value(a), self.value(b));
        let (value, span) = if op == Op::Min {
            (self.at().ins().smin(a, b), Span { lo: s.lo.min(t.lo), hi: s.hi.min(t.hi) })
        } else {
            (self.at().ins().smax(a, b), Span { lo: s.lo.max(t.lo), hi: s.hi.max(t.hi) })
        };
        self.word(value, span)
    }

    /// The first of two words where a comparison holds, else the second, without a branch.
    pub fn select(&mut self, test: IntCC, a: Word, b: Word, [yes, no]: [Word; 2]) -> Word {
        let (span, condition) = (self.span(yes).hull(self.span(no)), self.condition(test, a, b));
        let (yes, no) = (self.value(yes), self.value(no));
        let value = self.at().ins().select(condition, yes, no);
        self.word(value, span)
    }

    /// `div` or `mod`, rounding down.
    fn quotient(&mut self, op: Op, a: Word, b: Word) -> Option<Word> {
        // The one quotient that overflows.
        self.require(IntCC::SignedGreaterThan, a, Word::known(i64::MIN))?;
        let (s, t) = (self.span(a), self.span(b));
        let span = match (op, self.known(b)) {
            (Op::Div, Some(by)) if by > 0 => {
                Span { lo: s.lo.div_euclid(by.into()), hi: s.hi.div_euclid(by.into()) }
            }
            (Op::Div, _) if s.lo >= 0 && t.lo >= 0 => Span { lo: 0, hi: s.hi },
            (Op::Div, _) => s.hull(Span { lo: -s.hi, hi: -s.lo }),
            (_, Some(by)) if by > 0 && s.lo == s.hi => Span::only((s.lo as i64).rem_euclid(by)),
            _ => Span { lo: (t.lo + 1).min(0), hi: (t.hi - 1).max(0) },
        };
        let power = self.known(b).filter(|&by| by > 0 && by.count_ones() == 1);
        let (a, b) = (self.value(a), self.value(b));
        let mut at = self.at();
        let value = match (op, power, s.lo >= 0 && t.lo >= 0) {
            (Op::Div, Some(by), _) => at.ins().sshr_imm_u(a, i64::from(by.trailing_zeros())),
            (_, Some(by), _) => at.ins().band_imm_s(a, by - 1),
            (Op::Div, _, true) => at.ins().udiv(a, b),
            (_, _, true) => at.ins().urem(a, b),
            _ => {
                let towards_zero = at.ins().sdiv(a, b);
                let whole = at.ins().imul(towards_zero, b);
                let rest = at.ins().isub(a, whole);
                let signs = at.ins().bxor(rest, b);
                let differ = at.ins().sshr_imm_u(signs, 63);
                // -1 where the quotient was rounded up, else 0.
                let excess = at.ins().select(rest, differ, rest);
                if op == Op::Div {
                    at.ins().iadd(towards_zero, excess)
                } else {
                    let correction = at.ins().band(b, excess);
                    at.ins().iadd(rest, correction)
                }
            }
        };
        Some(self.word(value, span))
    }
}

fn flagged((value, overflow): (ir::Value, ir::Value)) -> (ir::Value, Option<ir::Value>) {
    (value, Some(overflow))
}

/// The span of a product.
fn corners(a: Span, b: Span) -> Span {
    let by = |n: i128| Span { lo: (a.lo * n).min(a.hi * n), hi: (a.lo * n).max(a.hi * n) };
    by(b.lo).hull(by(b.hi))
}
