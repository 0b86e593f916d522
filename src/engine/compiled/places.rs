//! Reading and writing the locations of a symbol, wherever the plan keeps it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use smallvec::SmallVec;

use super::emitter::Emitter;
use super::frame::{self, Service};
use super::path::{Fact, Span, Word, Write};
use super::plan::Home;
use super::translator::Translator;
use crate::algebra::{Args, Cells, Definition, Digit, Op, Slot, SymbolId, Term};

/// An index that is known to lie here is not tested: the array is made to hold it beforehand.
const PINNED: Span = Span::new(-(1 << 10), 1 << 14);

/// Leaves, and says which array did not hold which index.
fn miss(code: &mut Emitter, symbol: SymbolId, index: Word) -> Option<()> {
    code.store(frame::MISSED_INDEX, index);
    code.store(frame::MISSED, Word::known(symbol.0.into()));
    code.leave()
}

impl Translator<'_> {
    /// Goes on where the arguments fit their sorts, and gives their codes.
    pub fn arguments(&mut self, symbol: SymbolId, args: &[Term]) -> Option<SmallVec<[Word; 2]>> {
        if self.plan[symbol].home == Home::Outside {
            return self.code.leave();
        }
        let sorts = &self.ema.signature[symbol].args;
        args.iter().zip(sorts).map(|(arg, &sort)| self.fitted(arg, sort)).collect()
    }

    /// Goes on where the symbol is defined at these arguments, and gives its value.
    pub fn read(&mut self, symbol: SymbolId, args: &[Word]) -> Option<Word> {
        let declared = &self.ema.signature[symbol];
        if let Slot::Defined(definition) = &self.state.slots[symbol.index()] {
            let Definition::Term { parameters, body } = &**definition else {
                return self.code.leave();
            };
            let bound = parameters.iter().zip(args).map(|(var, &arg)| (var.id, arg.into()));
            return self.binding(bound, |this| this.fitted(body, declared.result));
        }
        if symbol == SymbolId::STATUS {
            return Some(Word::ZERO);
        }
        let known =
            |(&arg, &sort)| Some(self.ema.sorts().scalar(sort)?.decode(self.code.known(arg)?));
        if declared.role.is_static()
            && let Some(args) = args.iter().zip(&declared.args).map(known).collect::<Option<Args>>()
        {
            return self.literal(&self.state.get(symbol, &args));
        }
        let index = self.locate(symbol, args)?;
        let code = self.content(symbol, args, index);
        self.decode(code, self.plan[symbol].codes, self.plan[symbol].undefined())
    }

    /// For an array, goes on where it holds the location, and gives the cell's index.
    pub fn locate(&mut self, symbol: SymbolId, args: &[Word]) -> Option<Word> {
        let Home::Array { .. } = self.plan[symbol].home else { return Some(Word::ZERO) };
        let mut index = args[0];
        for (&arg, Digit { least, size, .. }) in
            args[1..].iter().zip(self.plan[symbol].digits.clone())
        {
            let digit = self.code.calculate(Op::Sub, arg, Word::known(least))?;
            self.test_digit(symbol, digit, size)?;
            let row = self.code.calculate(Op::Mul, index, Word::known(size))?;
            index = self.code.calculate(Op::Add, row, digit)?;
        }
        let span = self.code.span(index);
        let near = |&(fact, tested): &(Fact, Word)| {
            fact == Fact::Covered(symbol)
                && tested.base == index.base
                && tested.offset.abs_diff(index.offset) <= frame::MARGIN as u64
        };
        if span.within(PINNED) {
            let pinned = &mut self.plan.places[symbol.index()].pinned;
            *pinned = Some(pinned.map_or(span, |pinned| pinned.hull(span)));
        } else if !self.code.path.facts.iter().any(near) {
            self.test_bounds(symbol, index);
        }
        Some(index)
    }

    fn array_word(&mut self, slot: usize) -> ir::Value {
        let kept = self.kept.iter().find(|kept| kept.0 == slot).map(|kept| kept.1);
        kept.unwrap_or_else(|| self.code.load(slot))
    }

    /// Goes on where `value` is in `0..bound`.
    fn miss_unless_below(&mut self, [value, bound]: [ir::Value; 2], symbol: SymbolId, index: Word) {
        let inside = self.code.at().ins().icmp(IntCC::UnsignedLessThan, value, bound);
        let missed = self.code.cold_block();
        self.code.aside(missed, |code| miss(code, symbol, index));
        self.code.check(inside, true, missed);
    }

    fn test_bounds(&mut self, symbol: SymbolId, index: Word) {
        let (value, low) = (self.code.value(index), self.array_word(frame::low(symbol)));
        let place = self.code.at().ins().isub(value, low);
        let length = self.array_word(frame::length(symbol));
        self.miss_unless_below([place, length], symbol, index);
        self.code.narrow(index, Span::new(-Cells::FAR, Cells::FAR));
        self.code.path.learn(Fact::Covered(symbol), index);
    }

    /// Goes on where a digit is in `0..size`.
    fn test_digit(&mut self, symbol: SymbolId, digit: Word, size: i64) -> Option<()> {
        let (span, range) = (self.code.span(digit), Span::new(0, size - 1));
        if span.meet(range).is_empty() {
            return miss(&mut self.code, symbol, Word::known(frame::MISSED_DIGIT));
        } else if !span.within(range) {
            let pair = [digit, Word::known(size)].map(|word| self.code.value(word));
            self.miss_unless_below(pair, symbol, Word::known(frame::MISSED_DIGIT));
            self.code.narrow(digit, range);
        }
        Some(())
    }

    /// The address of a cell, in two parts.
    fn address(&mut self, symbol: SymbolId, index: Word, narrow: bool) -> (ir::Value, i32) {
        let origin = self.array_word(frame::slot(symbol));
        let (shift, index) = (if narrow { 0 } else { 3 }, self.code.settled(index));
        let near = i16::try_from(index.offset).map_or(0, i32::from);
        let rest = Word { offset: index.offset - i64::from(near), ..index };
        if rest == Word::ZERO {
            return (origin, near << shift);
        }
        let mut rest = self.code.value(rest);
        if !narrow {
            rest = self.code.at().ins().ishl_imm_u(rest, 3);
        }
        (self.code.at().ins().iadd(origin, rest), near << shift)
    }

    /// The code at a location before the step, if reading it takes no instruction.
    pub fn content_at_hand(&self, symbol: SymbolId, index: Word) -> Option<Word> {
        match self.plan[symbol].home {
            Home::Control(at) => Some(Word::known(self.now.control[at])),
            Home::Register(at) => Some(self.now.registers[at]),
            _ => self.code.path.recall(Fact::Content(symbol, index)),
        }
    }

    /// The code at a location that [`Translator::locate`] has found.
    pub fn content(&mut self, symbol: SymbolId, args: &[Word], index: Word) -> Word {
        if let Some(code) = self.content_at_hand(symbol, index) {
            return code;
        }
        let value = match self.plan[symbol].home {
            Home::Scattered => return self.call(Service::Get, symbol, args, Word::ZERO),
            Home::Array { narrow } => {
                let (address, offset) = self.address(symbol, index, narrow);
                let (mut at, flags) = (self.code.at(), MemFlagsData::trusted());
                if narrow {
                    at.ins().uload8(I64, flags, address, offset)
                } else {
                    at.ins().load(I64, flags, address, offset)
                }
            }
            _ => self.code.load(frame::slot(symbol)),
        };
        let code = self.code.word(value, self.plan[symbol].stored());
        self.code.path.learn(Fact::Content(symbol, index), code)
    }

    /// Carries out an update of anything but a register or the control state.
    pub fn store(&mut self, write: &Write) {
        let &Write { symbol, index, code, .. } = write;
        match self.plan[symbol].home {
            Home::Scattered => {
                self.call(Service::Set, symbol, &write.args, code);
                return;
            }
            Home::Array { narrow } => {
                let (address, offset) = self.address(symbol, index, narrow);
                let value = self.code.value(code);
                let (mut at, flags) = (self.code.at(), MemFlagsData::trusted());
                if narrow {
                    at.ins().istore8(flags, value, address, offset)
                } else {
                    at.ins().store(flags, value, address, offset)
                };
            }
            _ => self.code.store(frame::slot(symbol), code),
        }
        let mut facts = std::mem::take(&mut self.code.path.facts);
        facts.retain(|(fact, _)| match *fact {
            Fact::Content(of, at) if of == symbol => {
                self.code.decide(IntCC::Equal, at, index) == Some(false)
            }
            _ => true,
        });
        self.code.path.facts = facts;
        self.code.path.learn(Fact::Content(symbol, index), code);
    }
}
