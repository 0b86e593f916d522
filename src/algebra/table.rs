//! A function that differs from one value at finitely many points.
//!
//! Points that lie close together are cells of one growing array, a byte each where the result
//! sort is small, and row after row for several arguments. Far points go to a hash map.
//! Compiled code works on the same array in place.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cells::{Args, Cells, Layout};
use super::sort::{Scalar, SortId, Sorts};
use super::value::Value;

/// No array is grown for an index this far from 0, so its padding stays within [`Cells::FAR`].
const EDGE: i64 = Cells::FAR / 2;
/// How many far points are sorted before the first is given: more than a result shows.
const FIRST_SORTED: usize = 1 << 17;
/// An array may have this many cells however few are in use.
const SHORT: usize = 1 << 16;
/// A longer one grows over gaps only while it has a point for so many bytes.
const BYTES_A_POINT: usize = 512;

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
    /// What [`Table::is_in_use`] has found at the high end and the low, since the array last grew.
    ends_in_use: [Option<bool>; 2],
    /// How many points the map must have before wider rows are tried again.
    widen_at: usize,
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
            ends_in_use: [None; 2],
            widen_at: 0,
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
        if self.layout.as_ref().is_some_and(|layout| layout.index(args).is_none()) {
            self.widen_rows();
        }
    }

    /// Lays the points out anew with room around them, if they are dense enough for that.
    /// Rows grow by a fixed share, and tries that fail get rarer, so the cost for each point is constant.
    pub fn widen_rows(&mut self) -> bool {
        let is_due = |layout: &&Layout| layout.is_open() && self.map.len() >= self.widen_at;
        let Some(old) = self.layout.as_ref().filter(is_due) else { return false };
        let wider = old.widened(self.unordered_points().map(|point| point.0));
        let Some((layout, rows, _)) = wider.filter(|(layout, rows, count)| {
            let most = ((count + 16) * BYTES_A_POINT / self.width()) as u64;
            layout != old
                && -EDGE < rows.start
                && rows.end < EDGE
                && rows.end.abs_diff(rows.start) <= most
        }) else {
            self.widen_at = 2 * self.map.len() + self.cells.len() / 64 + 1;
            return false;
        };
        let mut wide = self.emptied(self.otherwise.clone());
        (wide.layout, wide.start, wide.widen_at) = (Some(layout), rows.start, usize::MAX);
        wide.cells.widen(0, (rows.end - rows.start) as usize, Cells::encode(&self.otherwise));
        self.unordered_points().for_each(|(args, value)| wide.set(&args, value));
        *self = Table { widen_at: wide.map.len(), ..wide };
        true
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
        let (near, far) = (64 + 16 * self.map.len(), self.cells.len().min(1 << 20));
        self.grow(index, near)
            .or_else(|| self.is_in_use(index).then(|| self.grow(index, near + far))?)
    }

    /// Whether the array is short, or well used at the end that faces `index`.
    fn is_in_use(&mut self, index: i64) -> bool {
        let (length, part, low) = (self.cells.len(), self.cells.len() / 8, index < self.start);
        let in_use = self.ends_in_use[usize::from(low)].unwrap_or_else(|| {
            let end = if low { 0..3 * part } else { length - part..length };
            let needed = end.len() * self.width() / BYTES_A_POINT;
            length < SHORT || self.marked(end).nth(needed).is_some()
        });
        *self.ends_in_use[usize::from(low)].insert(in_use)
    }

    /// The bytes of a cell.
    fn width(&self) -> usize {
        if self.is_narrow() { 1 } else { 8 }
    }

    /// Grows the array to hold `index` if that is at most `gap` cells away.
    /// It grows by a fixed share at least, so the cost for each cell is constant.
    fn grow(&mut self, index: i64, gap: usize) -> Option<usize> {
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
            (self.start, self.ends_in_use) = (start - before, [None; 2]);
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
        // Most callers want only the first points, so the others are sorted when their turn comes.
        let mut first: Vec<_> = self.map.iter().collect();
        let mut later = Vec::new();
        if first.len() > FIRST_SORTED {
            first.select_nth_unstable_by_key(FIRST_SORTED, |point| point.0);
            later = first.split_off(FIRST_SORTED);
        }
        let far = [first, later].into_iter().flat_map(|mut part| {
            part.sort_unstable_by_key(|point| point.0);
            part
        });
        let mut far = far.map(|(args, value)| (args.clone(), value.clone())).peekable();
        let mut near = self.marked(0..self.cells.len()).filter_map(|at| self.point(at)).peekable();
        std::iter::from_fn(move || match (near.peek(), far.peek()) {
            (Some(a), Some(b)) if b.0 < a.0 => far.next(),
            _ => near.next().or_else(|| far.next()),
        })
    }

    fn unordered_points(&self) -> impl Iterator<Item = (Args, Value)> {
        let near = self.marked(0..self.cells.len()).filter_map(|at| self.point(at));
        near.chain(self.map.iter().map(|(args, value)| (args.clone(), value.clone())))
    }

    /// How many atoms the array has cells for.
    pub fn atoms(&self) -> usize {
        let over_atoms = |layout: &Layout| layout.first == Scalar::Atom && layout.digits.is_empty();
        if self.layout.as_ref().is_some_and(over_atoms) { self.cells.len() } else { 0 }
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
            ends_in_use: [None; 2],
            widen_at: 0,
        }
    }

    /// About how many bytes it holds, with the room that its next growth needs.
    pub fn bytes(&self) -> usize {
        self.cells.len() * self.width() / 4 * 5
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

    /// The length of the array, if no point lies outside it.
    pub fn cells_if_dense(&self) -> Option<usize> {
        self.map.is_empty().then(|| self.cells.len())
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
        self.cell(index).is_some() || self.is_in_use(index) && self.grow(index, SHORT).is_some()
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        self.otherwise == other.otherwise && self.points().eq(other.points())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    fn table(args: &[SortId]) -> Table {
        Table::new(&Sorts::default(), args, SortId::INT, Value::Int(0))
    }

    #[test]
    fn a_table_of_several_numbers_holds_what_a_map_holds() {
        for seed in 0..40 {
            let (mut random, arity) = (fastrand::Rng::with_seed(seed), 2 + seed as usize % 2);
            let (mut table, mut map) = (table(&vec![SortId::INT; arity]), BTreeMap::new());
            for reach in (0..300).map(|turn| 1 + turn / (1 + seed as i64 % 9)) {
                let far = [i64::MIN, i64::MAX, 1 << 40, -(1 << 61)];
                let arg = |_| match random.u16(..400) {
                    0 => Value::Int(far[random.usize(..far.len())]),
                    _ => Value::Int(random.i64(-reach..=reach)),
                };
                let args: Args = (0..arity).map(arg).collect();
                let value = Value::Int([0, 1, -7, Cells::SPILLED][random.usize(..4)]);
                assert_eq!(table.get(&args), map.get(&args).cloned().unwrap_or(Value::Int(0)));
                table.set(&args, value.clone());
                map.insert(args, value);
            }
            map.retain(|_, value| *value != Value::Int(0));
            assert!(table.points().eq(map), "seed {seed}");
        }
    }

    #[test]
    fn memory_is_in_proportion_to_the_points_however_they_lie() {
        let bytes_a_point = |place: &dyn Fn(i64) -> Vec<i64>| {
            let mut table = table(&vec![SortId::NAT; place(0).len()]);
            for n in 0..40_000 {
                table.set(&place(n).into_iter().map(Value::Int).collect::<Args>(), Value::Int(1));
            }
            table.bytes() / table.count()
        };
        assert!(bytes_a_point(&|n| vec![n * n]) < 2 * BYTES_A_POINT);
        assert!(bytes_a_point(&|n| vec![n, n]) < 2 * BYTES_A_POINT);
        assert!(bytes_a_point(&|n| vec![n / 200, n % 200]) < 24);
        assert!(bytes_a_point(&|n| vec![n % 200, n / 200]) < 24);
    }
}
