//! One way through a step, with what is known along it at compile time.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Block};
use smallvec::SmallVec;

use crate::algebra::{Cells, Op, SymbolId};

/// A path forgets its oldest facts beyond this many of a kind, which keeps a fork cheap.
const FACTS: usize = 48;

/// The integers from `lo` to `hi`, wide enough for the product of two machine words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub lo: i128,
    pub hi: i128,
}

impl Span {
    pub const ANY: Span = Span::new(i64::MIN, i64::MAX);
    pub const PLAIN: Span = Span::new(Cells::PLAIN.start, Cells::PLAIN.end - 1);

    pub const fn new(lo: i64, hi: i64) -> Span {
        Span { lo: lo as i128, hi: hi as i128 }
    }

    pub const fn only(n: i64) -> Span {
        Span::new(n, n)
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn contains(self, n: i64) -> bool {
        Span::only(n).within(self)
    }

    pub fn within(self, other: Span) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    pub fn meet(self, other: Span) -> Span {
        Span { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) }
    }

    pub fn hull(self, other: Span) -> Span {
        Span { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    pub fn shifted(self, by: i128) -> Span {
        Span { lo: self.lo + by, hi: self.hi + by }
    }
}

/// A machine word at run time: exactly `base + offset`, so `pos` and `pos + 1` visibly differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    pub base: Option<ir::Value>,
    pub offset: i64,
}

impl Word {
    pub const ZERO: Word = Word::known(0);
    pub const ONE: Word = Word::known(1);

    pub const fn known(n: i64) -> Word {
        Word { base: None, offset: n }
    }
}

/// Something that a path has worked out, and need not work out again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    Operation(Op, Word, Word),
    Comparison(IntCC, Word, Word),
    /// The code in a cell, or in a constant of the frame.
    Content(SymbolId, Word),
    /// An index that passed the test of the bounds.
    Covered(SymbolId),
}

/// An update that waits for the end of the step.
#[derive(Clone, Debug, PartialEq)]
pub struct Write {
    pub symbol: SymbolId,
    pub args: SmallVec<[Word; 2]>,
    /// The cell, for an array.
    pub index: Word,
    pub code: Word,
    /// 1 or 0: after a join, whether the way taken made this update.
    pub active: Word,
}

#[derive(Clone, Debug)]
pub struct Path {
    /// Where its code goes on.
    pub block: Block,
    pub spans: Vec<(ir::Value, Span)>,
    pub facts: Vec<(Fact, Word)>,
    pub writes: Vec<Write>,
    /// Whether some update surely changes the state.
    pub changes: bool,
    /// Whether a loop may have put updates in the log.
    pub logs: bool,
    /// How many atoms the step has made.
    pub atoms: Word,
}

impl Path {
    pub fn new(block: Block) -> Path {
        Path {
            block,
            spans: Vec::new(),
            facts: Vec::new(),
            writes: Vec::new(),
            changes: false,
            logs: false,
            atoms: Word::ZERO,
        }
    }

    pub fn span(&self, value: ir::Value) -> Option<Span> {
        self.spans.iter().find(|known| known.0 == value).map(|known| known.1)
    }

    pub fn set_span(&mut self, value: ir::Value, span: Span) {
        self.spans.retain(|known| known.0 != value);
        remember(&mut self.spans, (value, span));
    }

    pub fn recall(&self, fact: Fact) -> Option<Word> {
        self.facts.iter().find(|known| known.0 == fact).map(|known| known.1)
    }

    pub fn learn(&mut self, fact: Fact, word: Word) -> Word {
        remember(&mut self.facts, (fact, word));
        word
    }

    /// Keeps what is also known along `other`.
    pub fn keep_common(&mut self, other: &Path) {
        self.spans.retain_mut(|(value, span)| {
            other.span(*value).map(|theirs| *span = span.hull(theirs)).is_some()
        });
        self.facts.retain(|fact| other.facts.contains(fact));
        self.changes &= other.changes;
        self.logs |= other.logs;
    }
}

fn remember<T>(facts: &mut Vec<T>, fact: T) {
    if facts.len() == FACTS {
        facts.remove(0);
    }
    facts.push(fact);
}

/// The two ways on from a test. One that cannot be taken is missing.
#[derive(Default)]
pub struct Fork {
    pub yes: Option<Path>,
    pub no: Option<Path>,
}

impl Fork {
    pub fn swapped_if(self, swap: bool) -> Fork {
        if swap { Fork { yes: self.no, no: self.yes } } else { self }
    }
}
