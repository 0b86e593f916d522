//! A configuration of the machine, read off the run-length tape without expanding it.

use num_bigint::{BigInt, BigUint};

use super::blocks::{Blocks, Head};
use super::count::Count;
use super::tape::{Block, Tape};

/// The state, the head and the tape. A question about the tape takes one pass over its runs.
pub struct Configuration<'a> {
    blocks: &'a Blocks,
    tape: &'a Tape,
    head: Head<'a>,
    start: BigInt,
}

impl<'a> Configuration<'a> {
    /// `origin` is where the left stack began before the tape drifted.
    pub(super) fn new(blocks: &'a Blocks, tape: &'a Tape, head: Head<'a>, origin: &BigInt) -> Self {
        Configuration { blocks, tape, head, start: origin + &tape.drift * blocks.size() }
    }

    pub fn state(&self) -> u32 {
        self.head.state
    }

    pub fn head(&self) -> BigInt {
        self.position(self.tape.stacks[0].len()) + self.head.offset
    }

    /// The positions of the first and the last cell that is not blank.
    pub fn extent(&self) -> Option<(BigInt, BigInt)> {
        let ((first, before), (last, after)) = self.margins()?;
        Some((self.position(first) + before, self.position(last + 1) - after - 1))
    }

    /// How many cells are not blank.
    pub fn nonblank(&self) -> BigUint {
        let (blank, mut total) = (self.blank(), Count::ZERO);
        for (cells, count) in self.pieces() {
            total.add(count.times(cells.iter().filter(|&&cell| cell != blank).count() as u64));
        }
        total.to_big()
    }

    /// The cells of the [extent](Self::extent), from left to right, as words with how often each
    /// repeats. No word is empty, and no count is zero.
    pub fn runs(&self) -> impl Iterator<Item = (&'a [u32], BigUint)> + '_ {
        self.margins().into_iter().flat_map(move |((first, before), (last, after))| {
            (first..=last).flat_map(move |index| {
                let (cells, count) = self.piece(index);
                let from = if index == first { before } else { 0 };
                let to = cells.len() - if index == last { after } else { 0 };
                let parts = if count.is_one() {
                    [Some((&cells[from..to], count.to_big())), None, None]
                } else {
                    let opening = (from > 0).then(|| (&cells[from..], BigUint::from(1u32)));
                    let closing = (to < cells.len()).then(|| (&cells[..to], BigUint::from(1u32)));
                    let whole = count.to_big()
                        - u32::from(opening.is_some())
                        - u32::from(closing.is_some());
                    [opening, (whole != BigUint::ZERO).then_some((cells, whole)), closing]
                };
                parts.into_iter().flatten()
            })
        })
    }

    pub(super) fn blank(&self) -> u32 {
        self.blocks.cells(Block::BLANK)[0]
    }

    /// The left runs, the carried cells and the right runs, in the order of the tape.
    pub(super) fn pieces(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&'a [u32], &'a Count)> + ExactSizeIterator + '_ {
        (0..self.tape.runs() + 1).map(|index| self.piece(index))
    }

    /// Where a piece begins.
    pub(super) fn position(&self, index: usize) -> BigInt {
        let mut length = Count::ZERO;
        for (cells, count) in self.pieces().take(index) {
            length.add(count.times(cells.len() as u64));
        }
        &self.start + length.to_signed()
    }

    fn piece(&self, index: usize) -> (&'a [u32], &'a Count) {
        let [left, right] = &self.tape.stacks;
        let run = match index.checked_sub(left.len()) {
            None => &left[index],
            Some(0) => return (self.head.carried, &Count::Small(1)),
            Some(depth) => &right[right.len() - depth],
        };
        (self.blocks.cells(run.block), &run.count)
    }

    /// The first and the last piece that is not blank, each with the blanks at its outer end.
    fn margins(&self) -> Option<((usize, usize), (usize, usize))> {
        let blank = self.blank();
        let marked = |cell: &u32| *cell != blank;
        let words = || self.pieces().map(|(cells, _)| cells).enumerate();
        let first =
            words().find_map(|(index, cells)| Some((index, cells.iter().position(marked)?)))?;
        let last = words()
            .rev()
            .find_map(|(index, cells)| Some((index, cells.iter().rev().position(marked)?)))?;
        Some((first, last))
    }
}
