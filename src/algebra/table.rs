//! A function that differs from one value at finitely many points.
//!
//! Points that lie close together are cells of one growing array, a byte each where the result
//! sort is small. Far points go to a hash map. Compiled code works on the same array in place.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cells::{Args, Cells, Layout};
use super::sort::{SortId, Sorts};
use super::value::Value;

#[derive(Clone, Debug)]
pub struct Table {
    otherwise: Value,
    layout: Option<Layout>,
    /// The index of the first cell.
    start: i64,
    cells: Cells,
    /// The points outside the array and the spilled ones. None has the `else` value.
    map: FxHashMap<Args, Value>,
    heap_bytes: usize,
    /// Whether a cell may hold a mark, or another code that is not [`Cells::PLAIN`].
    gaps: bool,
}

impl Table {
    /// The function with the value `otherwise` everywhere.
    pub fn new(sorts: &Sorts, args: &[SortId], result: SortId, otherwise: Value) -> Table {
        let small =
            sorts.codes(result).is_some_and(|(lo, hi)| lo >= 0 && hi < Cells::UNDEF_BYTE.into());
        let cells = if small { Cells::Bytes(Vec::new()) } else { Cells::Longs(Vec::new()) };
        Table {
            gaps: !Cells::PLAIN.contains(&Cells::encode(&otherwise)),
            otherwise,
            layout: Layout::new(sorts, args, result),
            start: 0,
            cells,
            map: FxHashMap::default(),
            heap_bytes: 0,
        }
    }

    /// The `else` value.
    pub fn otherwise(&self) -> &Value {
        &self.otherwise
    }

    #[inline]
    fn cell(&self, index: i64) -> Option<usize> {
        let at = index.wrapping_sub(self.start) as usize;
        (at < self.cells.len()).then_some(at)
    }

    /// The value at arguments that fit their sorts.
    #[inline(always)]
    pub fn get(&self, args: &[Value]) -> Value {
        if let Some(layout) = &self.layout
            && let Some(at) = layout.index(args).and_then(|index| self.cell(index))
        {
            match self.cells.get(at) {
                Cells::UNDEF_LONG => return Value::Undef,
                Cells::SPILLED => {}
                code => return layout.result.decode(code),
            }
        }
        self.get_in_map(args)
    }

    #[inline(never)]
    fn get_in_map(&self, args: &[Value]) -> Value {
        self.map.get(args).unwrap_or(&self.otherwise).clone()
    }

    /// [`Table::set`], at the cost of one store for an element in an array of bytes.
    #[inline(always)]
    pub fn assign(&mut self, args: &[Value], value: &Value) {
        if let Value::Element(element) = *value
            && let Some(at) = self.layout.as_ref().and_then(|layout| self.cell(layout.index(args)?))
            && let Cells::Bytes(cells) = &mut self.cells
        {
            cells[at] = Cells::byte(element.into());
        } else {
            self.set(args, value.clone());
        }
    }

    /// Sets a value that fits the result sort, or is undefined.
    #[inline]
    pub fn set(&mut self, args: &[Value], value: Value) {
        if let Some(index) = self.layout.as_ref().and_then(|layout| layout.index(args))
            && let Some(at) =
                self.cell(index).or_else(|| (value != self.otherwise).then(|| self.cover(index))?)
        {
            let (old, new) = (self.cells.get(at), Cells::encode(&value));
            self.cells.set(at, new);
            self.gaps |= !Cells::PLAIN.contains(&new);
            if new != Cells::SPILLED {
                if old == Cells::SPILLED {
                    self.set_in_map(args, self.otherwise.clone());
                }
                return;
            }
        }
        self.set_in_map(args, value);
    }

    fn set_in_map(&mut self, args: &[Value], value: Value) {
        let key_bytes: usize = args.iter().map(|arg| arg.heap_bytes() + size_of::<Value>()).sum();
        let old = if value == self.otherwise {
            self.map.remove(args)
        } else {
            self.heap_bytes += key_bytes + value.heap_bytes();
            self.map.insert(args.into(), value)
        };
        self.heap_bytes -= old.map_or(0, |old| key_bytes + old.heap_bytes()).min(self.heap_bytes);
    }

    /// Grows the array to hold `index` if that keeps it dense enough, and gives that cell's place.
    fn cover(&mut self, index: i64) -> Option<usize> {
        self.grow(index, self.cells.len().min(1 << 20) + 64 + 16 * self.map.len())
    }

    /// Grows the array to hold `index` if that is at most `gap` cells away.
    /// It grows by a fixed share at least, so the cost for each cell is constant.
    fn grow(&mut self, index: i64, gap: usize) -> Option<usize> {
        const EDGE: i64 = Cells::FAR / 2;
        if self.cell(index).is_none() && self.layout.is_some() && (-EDGE..EDGE).contains(&index) {
            let length = self.cells.len() as i64;
            let start = if length == 0 && index.abs() > 32 { index } else { self.start };
            let (before, after) = ((start - index).max(0), (index - start - (length - 1)).max(0));
            if before + after > gap as i64 {
                return None;
            }
            // Growing downwards moves every cell, so it is done in larger steps.
            let padded = |gap: i64, part: i64| if gap > 0 { gap + length / part + 8 } else { 0 };
            let (before, after) = (padded(before, 4), padded(after, 16));
            self.start = start - before;
            self.cells.widen(before as usize, after as usize, Cells::encode(&self.otherwise));
            self.absorb_map();
        }
        self.cell(index)
    }

    fn absorb_map(&mut self) {
        let Some(layout) = &self.layout else { return };
        let covered =
            |args: &Args| layout.index(args).is_some_and(|index| self.cell(index).is_some());
        let points: Vec<_> = self
            .map
            .iter()
            .filter(|point| covered(point.0))
            .map(|(a, v)| (a.clone(), v.clone()))
            .collect();
        for (args, value) in points {
            self.set_in_map(&args, self.otherwise.clone());
            self.set(&args, value);
        }
    }

    /// Whether the array has a byte for each cell.
    pub fn is_narrow(&self) -> bool {
        matches!(self.cells, Cells::Bytes(_))
    }

    /// The cells that differ from the `else` value and are not spilled.
    fn marked(&self, cells: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
        let blank = Cells::encode(&self.otherwise);
        cells.filter(move |&at| ![blank, Cells::SPILLED].contains(&self.cells.get(at)))
    }

    /// How many points differ from the `else` value.
    pub fn count(&self) -> usize {
        self.marked(0..self.cells.len()).count() + self.map.len()
    }

    fn point(&self, at: usize) -> Option<(Args, Value)> {
        let args = self.layout.as_ref()?.args(self.start + at as i64);
        let value = self.get(&args);
        Some((args, value))
    }

    /// The points that differ from the `else` value, in the order of their arguments.
    pub fn points(&self) -> impl Iterator<Item = (Args, Value)> {
        let mut far: Vec<_> = self.map.iter().collect();
        far.sort_unstable_by(|a, b| a.0.cmp(b.0));
        let mut far = far.into_iter().map(|(args, value)| (args.clone(), value.clone())).peekable();
        let mut near = self.marked(0..self.cells.len()).filter_map(|at| self.point(at)).peekable();
        std::iter::from_fn(move || match (near.peek(), far.peek()) {
            (Some(a), Some(b)) if b.0 < a.0 => far.next(),
            _ => near.next().or_else(|| far.next()),
        })
    }

    /// The arguments of the last of [`Table::points`].
    pub fn last_point(&self) -> Option<Args> {
        let near = self.marked(0..self.cells.len()).next_back().and_then(|at| self.point(at));
        near.map(|point| point.0).max(self.map.keys().max().cloned())
    }

    /// The same function without its points.
    pub fn emptied(&self, otherwise: Value) -> Table {
        let cells =
            if self.is_narrow() { Cells::Bytes(Vec::new()) } else { Cells::Longs(Vec::new()) };
        Table {
            gaps: !Cells::PLAIN.contains(&Cells::encode(&otherwise)),
            otherwise,
            layout: self.layout.clone(),
            start: 0,
            cells,
            map: FxHashMap::default(),
            heap_bytes: 0,
        }
    }

    /// About how many bytes it holds, with the room that its next growth needs.
    pub fn bytes(&self) -> usize {
        let width = if self.is_narrow() { 1 } else { 8 };
        self.cells.len() * width / 4 * 5
            + 3 * self.map.capacity() * size_of::<(Args, Value)>()
            + self.heap_bytes
    }
}

/// What compiled code needs to work on the array in place.
#[cfg(feature = "compiled")]
impl Table {
    pub fn layout(&self) -> Option<&Layout> {
        self.layout.as_ref()
    }

    /// The index of the first cell, and the array. A spilled cell must change through `set`.
    pub fn array(&mut self) -> (i64, &mut Cells) {
        (self.start, &mut self.cells)
    }

    /// False only if every cell of the array holds a [`Cells::PLAIN`] code.
    pub fn has_gaps(&self) -> bool {
        self.gaps
    }

    /// Announces that marks may be written straight into the array.
    pub fn allow_gaps(&mut self) {
        self.gaps = true;
    }

    /// Tries to make the array hold `index` for a reader, and says whether it does. A long array
    /// grows only where its end is in use, so reading an endless blank stretch takes no memory.
    pub fn reach(&mut self, index: i64) -> bool {
        const SHORT: usize = 1 << 16;
        let length = self.cells.len();
        let end = || if index < self.start { 0..SHORT / 2 } else { length - SHORT / 2..length };
        self.cell(index).is_some()
            || (length < SHORT || self.marked(end()).next().is_some())
                && self.grow(index, SHORT).is_some()
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        self.otherwise == other.otherwise && self.points().eq(other.points())
    }
}
