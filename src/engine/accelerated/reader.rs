//! Cuts a tape that is given as repeated words into blocks of another size.
//!
//! A word whose period divides the new size is cut in one go however often it repeats. Any other
//! is spelled out, so the caller bounds the work.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::count::Count;

/// Reads cells from repeated words, and blanks after them.
pub struct Reader<'a, I> {
    pieces: I,
    blank: u32,
    /// The word being read, the place in it, and its copies still to read, this one included.
    /// The word is empty once every piece is read.
    word: &'a [u32],
    at: usize,
    copies: Count,
    cells: Vec<u32>,
}

impl<'a, I: Iterator<Item = (&'a [u32], &'a Count)>> Reader<'a, I> {
    pub fn new(pieces: I, blank: u32) -> Self {
        let mut reader =
            Reader { pieces, blank, word: &[], at: 0, copies: Count::ZERO, cells: Vec::new() };
        reader.next_piece();
        reader
    }

    pub fn is_done(&self) -> bool {
        self.word.is_empty()
    }

    /// The next `length` cells.
    pub fn cells(&mut self, length: usize) -> &[u32] {
        self.cells.clear();
        while self.cells.len() < length && !self.is_done() {
            let taken = (length - self.cells.len()).min(self.word.len() - self.at);
            self.cells.extend_from_slice(&self.word[self.at..][..taken]);
            self.at += taken;
            if self.at == self.word.len() {
                self.at = 0;
                self.copies.decrement();
                if self.copies == Count::ZERO {
                    self.next_piece();
                }
            }
        }
        self.cells.resize(length, self.blank);
        &self.cells
    }

    /// The next block of `size` cells, with a number of times, at least one and no more than
    /// `most`, that it comes in a row.
    pub fn run(&mut self, size: usize, most: Option<&BigUint>) -> (&[u32], Count) {
        let mut count = Count::ONE;
        if self.is_done() {
            count = most.cloned().map_or(count, Count::from);
        } else if self.repeats_every(size) {
            // Skips all of the equal blocks but one, which is read below.
            let length = self.word.len();
            let available = (self.copies.to_big() * length - self.at) / size;
            let blocks = most.map_or(&available, |most| most.min(&available));
            let (copies, at) = ((blocks - 1u32) * size + self.at).div_rem(&length.into());
            self.copies = Count::from(self.copies.to_big() - copies);
            self.at = at.to_usize().expect("a remainder is less than the length");
            count = Count::from(blocks.clone());
        }
        (self.cells(size), count)
    }

    /// Whether several blocks of `size` cells lie ahead in this piece, all equal.
    fn repeats_every(&self, size: usize) -> bool {
        let length = self.word.len();
        let is_long =
            !matches!(self.copies, Count::Small(copies) if copies < (4 * size / length + 2) as u64);
        let (front, back) = self.word.split_at(size % length);
        is_long && back.iter().chain(front).eq(self.word)
    }

    fn next_piece(&mut self) {
        let piece = self.pieces.find(|(word, count)| !word.is_empty() && **count != Count::ZERO);
        (self.word, self.copies) =
            piece.map_or((&[][..], Count::ZERO), |(word, count)| (word, count.clone()));
    }
}
