//! The states that a search has seen, each once, as bytes in the order of discovery.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// How a state's bytes are laid out.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// Every state has this many.
    Fixed(usize),
    Varying,
    /// Only the first part tells states apart; the last four bytes give its length.
    Keyed,
}

pub struct Store {
    layout: Layout,
    bytes: Vec<u8>,
    /// Where each state ends, unless the layout is fixed.
    ends: Vec<usize>,
    parents: Vec<u32>,
    index: HashTable<u32>,
}

impl Store {
    pub fn new(layout: Layout) -> Store {
        Store {
            layout,
            bytes: Vec::new(),
            ends: Vec::new(),
            parents: Vec::new(),
            index: HashTable::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    #[inline]
    pub fn get(&self, state: u32) -> &[u8] {
        slice(self.layout, &self.bytes, &self.ends, state)
    }

    /// The states from the first one to this one.
    pub fn path(&self, state: u32) -> Vec<u32> {
        let mut path: Vec<u32> =
            std::iter::successors(Some(state), |&at| (at != 0).then(|| self.parents[at as usize]))
                .collect();
        path.reverse();
        path
    }

    #[inline]
    pub fn find(&self, state: &[u8]) -> Option<u32> {
        let wanted = key(self.layout, state);
        self.index
            .find(FxBuildHasher.hash_one(wanted), |&known| {
                same(key(self.layout, self.get(known)), wanted)
            })
            .copied()
    }

    /// Adds a state that [`Store::find`] does not know.
    pub fn add(&mut self, state: &[u8], parent: u32) -> u32 {
        let number = self.parents.len() as u32;
        self.bytes.extend_from_slice(state);
        self.parents.push(parent);
        if !matches!(self.layout, Layout::Fixed(_)) {
            self.ends.push(self.bytes.len());
        }
        let hash = |&state: &u32| {
            FxBuildHasher
                .hash_one(key(self.layout, slice(self.layout, &self.bytes, &self.ends, state)))
        };
        self.index.insert_unique(hash(&number), number, hash);
        number
    }

    /// The bytes in use, with those that the index needs while it doubles.
    pub fn bytes(&self) -> usize {
        self.bytes.len() + 8 * self.ends.len() + 4 * self.parents.len() + 18 * self.index.capacity()
    }
}

/// `a == b`, without a call for the few bytes of a packed state.
#[inline(always)]
fn same(a: &[u8], b: &[u8]) -> bool {
    let ends = |bytes: &[u8]| Some((*bytes.first_chunk::<4>()?, *bytes.last_chunk::<4>()?));
    if (4..=8).contains(&a.len()) { a.len() == b.len() && ends(a) == ends(b) } else { a == b }
}

#[inline]
fn slice<'a>(layout: Layout, bytes: &'a [u8], ends: &[usize], state: u32) -> &'a [u8] {
    let at = state as usize;
    match layout {
        Layout::Fixed(width) => &bytes[at * width..][..width],
        _ => &bytes[at.checked_sub(1).map_or(0, |before| ends[before])..ends[at]],
    }
}

#[inline]
fn key(layout: Layout, state: &[u8]) -> &[u8] {
    match state.last_chunk() {
        Some(&length) if layout == Layout::Keyed => &state[..u32::from_le_bytes(length) as usize],
        _ => state,
    }
}
