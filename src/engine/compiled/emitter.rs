//! Emits instructions along one path, and none for a test that the known spans settle.
//!
//! Throughout the translation, `None` means that the present path has ended: it left, or went
//! elsewhere. The caller then resumes another one.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    self, Block, BlockArg, Function, InstBuilder, JumpTableData, MemFlagsData,
};
use rustc_hash::FxHashMap;

use super::path::{Fact, Fork, Path, Span, Word};

/// A switch with more cases than this, close together, becomes a jump table.
const FEW_CASES: usize = 8;

pub struct Emitter {
    pub function: Function,
    pub path: Path,
    /// The block that hands the present step to the reference engine.
    pub exit: Block,
    /// The address of the frame.
    pub frame: ir::Value,
    /// What holds of each value wherever it is used.
    spans: FxHashMap<ir::Value, Span>,
    /// The few codes that a joined value may have.
    pub options: FxHashMap<ir::Value, Vec<i64>>,
}

impl Emitter {
    /// Starts a function whose only parameter is the frame.
    pub fn new(mut function: Function) -> Emitter {
        let entry = function.dfg.make_block();
        function.layout.append_block(entry);
        let frame = function.dfg.append_block_param(entry, I64);
        let (spans, options) = Default::default();
        Emitter { function, path: Path::new(entry), exit: entry, frame, spans, options }
    }

    /// How many instructions there are so far.
    pub fn size(&self) -> usize {
        self.function.dfg.num_insts()
    }

    pub fn at(&mut self) -> FuncCursor<'_> {
        FuncCursor::new(&mut self.function).at_bottom(self.path.block)
    }

    pub fn block(&mut self) -> Block {
        let block = self.function.dfg.make_block();
        self.function.layout.append_block(block);
        block
    }

    /// A block that is seldom reached, and kept out of the way.
    pub fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.function.layout.set_cold(block);
        block
    }

    /// Emits into another block, under the facts of the present path.
    pub fn aside<T>(&mut self, block: Block, emit: impl FnOnce(&mut Self) -> T) -> T {
        let home = std::mem::replace(&mut self.path.block, block);
        let result = emit(self);
        self.path.block = home;
        result
    }

    pub fn take(&mut self) -> Path {
        let ended = Path::new(self.path.block);
        std::mem::replace(&mut self.path, ended)
    }

    pub fn resume(&mut self, path: Option<Path>) -> Option<()> {
        path.map(|path| self.path = path)
    }

    pub fn word(&mut self, value: ir::Value, span: Span) -> Word {
        self.spans.insert(value, span.meet(Span::ANY));
        Word { base: Some(value), offset: 0 }
    }

    pub fn parameter(&mut self, block: Block, span: Span) -> Word {
        let value = self.function.dfg.append_block_param(block, I64);
        self.word(value, span)
    }

    pub fn span(&self, word: Word) -> Span {
        let Some(base) = word.base else { return Span::only(word.offset) };
        let span = self.path.span(base).unwrap_or_else(|| self.spans[&base]);
        span.shifted(word.offset.into()).meet(Span::ANY)
    }

    pub fn known(&self, word: Word) -> Option<i64> {
        let span = self.span(word);
        (span.lo == span.hi).then_some(span.lo as i64)
    }

    /// The word in its simplest form.
    pub fn settled(&self, word: Word) -> Word {
        self.known(word).map_or(word, Word::known)
    }

    /// Records that a word lies in a span from here on.
    pub fn narrow(&mut self, word: Word, span: Span) {
        let span = self.span(word).meet(span);
        if let Some(base) = word.base.filter(|_| !span.is_empty()) {
            self.path.set_span(base, span.shifted(-i128::from(word.offset)));
        }
    }

    pub fn value(&mut self, word: Word) -> ir::Value {
        match self.settled(word) {
            Word { base: None, offset } => self.at().ins().iconst(I64, offset),
            Word { base: Some(base), offset: 0 } => base,
            Word { base: Some(base), offset } => self.at().ins().iadd_imm_s(base, offset),
        }
    }

    /// `word - origin`, wrapping.
    fn distance(&mut self, word: Word, origin: i64) -> ir::Value {
        let base = self.value(Word { offset: 0, ..word });
        self.at().ins().iadd_imm_s(base, word.offset.wrapping_sub(origin))
    }

    /// Reads a word of the frame.
    pub fn load(&mut self, slot: usize) -> ir::Value {
        let frame = self.frame;
        self.at().ins().load(I64, MemFlagsData::trusted(), frame, 8 * slot as i32)
    }

    pub fn load_word(&mut self, slot: usize, span: Span) -> Word {
        let value = self.load(slot);
        self.word(value, span)
    }

    pub fn store(&mut self, slot: usize, word: Word) {
        let (frame, value) = (self.frame, self.value(word));
        self.at().ins().store(MemFlagsData::trusted(), value, frame, 8 * slot as i32);
    }

    pub fn arguments(&mut self, words: &[Word]) -> Vec<BlockArg> {
        words.iter().map(|&word| self.value(word).into()).collect()
    }

    pub fn jump(&mut self, block: Block, words: &[Word]) {
        let arguments = self.arguments(words);
        self.at().ins().jump(block, &arguments);
    }

    /// Ends the path: the reference engine takes this step.
    pub fn leave<T>(&mut self) -> Option<T> {
        self.jump(self.exit, &[]);
        None
    }

    /// Goes on where `condition` is `expected`, and to `otherwise` where it is not.
    pub fn check(&mut self, condition: ir::Value, expected: bool, otherwise: Block) {
        let next = self.block();
        let (yes, no) = if expected { (next, otherwise) } else { (otherwise, next) };
        self.at().ins().brif(condition, yes, &[], no, &[]);
        self.path.block = next;
    }

    /// The outcome of a signed comparison, if it is known.
    pub fn decide(&self, test: IntCC, a: Word, b: Word) -> Option<bool> {
        let gap = if a.base == b.base {
            Span::only(a.offset).shifted(-i128::from(b.offset))
        } else {
            let (a, b) = (self.span(a), self.span(b));
            Span { lo: a.lo - b.hi, hi: a.hi - b.lo }
        };
        let holds = |test| match test {
            IntCC::Equal => gap == Span::only(0),
            IntCC::NotEqual => !gap.contains(0),
            IntCC::SignedLessThan => gap.hi < 0,
            IntCC::SignedLessThanOrEqual => gap.hi <= 0,
            IntCC::SignedGreaterThan => gap.lo > 0,
            _ => gap.lo >= 0,
        };
        let proved = |test| holds(test) || self.path.recall(Fact::Comparison(test, a, b)).is_some();
        proved(test).then_some(true).or_else(|| proved(test.complement()).then_some(false))
    }

    fn assume(&mut self, test: IntCC, a: Word, b: Word) {
        self.path.learn(Fact::Comparison(test, a, b), Word::ONE);
        for (test, word, other) in [(test, a, b), (test.swap_args(), b, a)] {
            let (mut span, other) = (self.span(word), self.span(other));
            match test {
                IntCC::Equal => span = other,
                IntCC::NotEqual if other.lo != other.hi => {}
                IntCC::NotEqual => {
                    span.lo += i128::from(span.lo == other.lo);
                    span.hi -= i128::from(span.hi == other.lo);
                }
                IntCC::SignedLessThan => span.hi = other.hi - 1,
                IntCC::SignedLessThanOrEqual => span.hi = other.hi,
                IntCC::SignedGreaterThan => span.lo = other.lo + 1,
                _ => span.lo = other.lo,
            }
            self.narrow(word, span);
        }
    }

    pub fn condition(&mut self, test: IntCC, mut a: Word, mut b: Word) -> ir::Value {
        if let Some(bound) = self.known(b).and_then(|bound| bound.checked_sub(a.offset)) {
            (a.offset, b) = (0, Word::known(bound));
        }
        let (a, b) = (self.value(a), self.value(b));
        self.at().ins().icmp(test, a, b)
    }

    /// Goes on where the comparison holds, and leaves elsewhere.
    pub fn require(&mut self, test: IntCC, a: Word, b: Word) -> Option<()> {
        match self.decide(test, a, b) {
            Some(true) => {}
            Some(false) => self.leave()?,
            None => {
                let condition = self.condition(test, a, b);
                self.check(condition, true, self.exit);
                self.assume(test, a, b);
            }
        }
        Some(())
    }

    /// Goes on where the word lies in the span, and leaves elsewhere. One test does for both ends.
    pub fn require_within(&mut self, word: Word, span: Span) -> Option<()> {
        let (own, span) = (self.span(word), span.meet(Span::ANY));
        let (lo, hi) = (span.lo as i64, span.hi as i64);
        match (own.lo < span.lo, own.hi > span.hi) {
            _ if own.meet(span).is_empty() => self.leave(),
            (_, false) => self.require(IntCC::SignedGreaterThanOrEqual, word, Word::known(lo)),
            (false, _) => self.require(IntCC::SignedLessThanOrEqual, word, Word::known(hi)),
            _ => {
                let above = self.distance(word, lo);
                let inside = match hi.wrapping_sub(lo) {
                    i64::MAX => {
                        self.at().ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, above, 0)
                    }
                    width => {
                        self.at().ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, above, width)
                    }
                };
                self.check(inside, true, self.exit);
                self.narrow(word, span);
                Some(())
            }
        }
    }

    /// Ends the present path in a signed comparison.
    pub fn fork(&mut self, test: IntCC, a: Word, b: Word) -> Fork {
        if let Some(holds) = self.decide(test, a, b) {
            return Fork { yes: Some(self.take()), no: None }.swapped_if(!holds);
        }
        let (condition, yes, no) = (self.condition(test, a, b), self.block(), self.block());
        self.at().ins().brif(condition, yes, &[], no, &[]);
        let before = self.take();
        let [yes, no] = [(yes, test), (no, test.complement())].map(|(block, test)| {
            self.path = Path { block, ..before.clone() };
            self.assume(test, a, b);
            Some(self.take())
        });
        Fork { yes, no }
    }

    /// Ends the present path in a jump on a word. Gives a path for each of the ascending `keys`
    /// that it may equal, with that key's place, and paths without one for every other value.
    pub fn switch(&mut self, word: Word, keys: &[i64]) -> Vec<(Option<usize>, Path)> {
        let (mut ways, mut open) = (Vec::new(), vec![self.take()]);
        while let Some(path) = open.pop() {
            self.path = path;
            let span = self.span(word);
            let first = keys.partition_point(|&key| i128::from(key) < span.lo);
            let near = &keys[first..keys.partition_point(|&key| i128::from(key) <= span.hi)];
            match *near {
                [] => ways.push((None, self.take())),
                [key] => {
                    let Fork { yes, no } = self.fork(IntCC::Equal, word, Word::known(key));
                    ways.extend(yes.map(|path| (Some(first), path)));
                    ways.extend(no.map(|path| (None, path)));
                }
                _ if near.len() > FEW_CASES && span.hi - span.lo < 4 * near.len() as i128 => {
                    self.jump_table(word, near, first, &mut ways);
                }
                [lo, .., hi] => {
                    let dense = near.len() > FEW_CASES && hi.abs_diff(lo) < 4 * near.len() as u64;
                    let pivot = match () {
                        () if dense && span.lo < lo.into() => lo,
                        () if dense => hi + 1,
                        () => near[near.len() / 2],
                    };
                    let fork = self.fork(IntCC::SignedLessThan, word, Word::known(pivot));
                    open.extend(fork.no.into_iter().chain(fork.yes));
                }
            }
        }
        ways
    }

    fn jump_table(
        &mut self,
        word: Word,
        keys: &[i64],
        first: usize,
        ways: &mut Vec<(Option<usize>, Path)>,
    ) {
        let (span, rest) = (self.span(word), self.block());
        let mut targets = vec![rest; (span.hi - span.lo + 1) as usize];
        let before = self.path.clone();
        for (at, &key) in (first..).zip(keys) {
            self.path.block = self.block();
            targets[(i128::from(key) - span.lo) as usize] = self.path.block;
            self.narrow(word, Span::only(key));
            ways.push((Some(at), std::mem::replace(&mut self.path, before.clone())));
        }
        let number = self.distance(word, span.lo as i64);
        self.table_jump(number, rest, &targets, &[]);
        self.path.block = rest;
        if keys.len() == targets.len() {
            self.leave::<()>();
        } else {
            ways.push((None, self.take()));
        }
    }

    /// Jumps to the target of this number, with these arguments.
    pub fn table_jump(
        &mut self,
        number: ir::Value,
        rest: Block,
        targets: &[Block],
        words: &[Word],
    ) {
        let arguments = self.arguments(words);
        let number = self.at().ins().ireduce(I32, number);
        let mut call = |&block: &Block| self.function.dfg.block_call(block, &arguments);
        let (rest, targets) = (call(&rest), targets.iter().map(call).collect::<Vec<_>>());
        let table = self.function.create_jump_table(JumpTableData::new(rest, &targets));
        self.at().ins().br_table(number, table);
    }
}
