//! A packed state as words, and the diagrams over its variables as flat numbers.

/// A diagram's node with this bit is a leaf, and the other bits are its result.
pub const LEAF: u32 = 1 << 31;
/// The result that leaves a location as it is.
pub const KEEP: u32 = !LEAF;

/// Where a variable's value number stands in a state's words.
#[derive(Clone, Copy)]
pub struct Field {
    pub word: usize,
    pub shift: u32,
    pub mask: u64,
}

/// The result of a diagram whose nodes are runs in `code`: a variable, then a child for each value.
#[inline]
pub fn walk(code: &[u32], values: &[u32], mut node: u32) -> u32 {
    while node & LEAF == 0 {
        node = code[node as usize + 1 + values[code[node as usize] as usize] as usize];
    }
    node & !LEAF
}

impl Field {
    #[inline]
    pub fn get(self, words: &[u64]) -> u32 {
        (words[self.word] >> self.shift & self.mask) as u32
    }

    /// Says whether that changed it.
    #[inline]
    pub fn set(self, words: &mut [u64], value: u32) -> bool {
        let flips = if value == KEEP { 0 } else { u64::from(self.get(words) ^ value) };
        words[self.word] ^= flips << self.shift;
        flips != 0
    }
}

#[inline]
pub fn write(words: &[u64], width: usize, out: &mut Vec<u8>) {
    out.clear();
    words.iter().for_each(|word| out.extend_from_slice(&word.to_le_bytes()));
    out.truncate(width);
}
