//! The array of a table: how arguments become an index, and values become cells.

use std::ops::Range;

use smallvec::SmallVec;

use super::sort::{Scalar, SortId, SortKind, Sorts};
use super::value::Value;

/// The arguments of a location.
pub type Args = SmallVec<[Value; 1]>;

/// How far an open digit reaches past the points that it was made for, at least.
const ROOM: i64 = 8;

/// The codes of one further argument that the array has cells for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Digit {
    scalar: Scalar,
    pub least: i64,
    pub size: i64,
    /// For an infinite sort of numbers, the least code that the digit may ever be widened to.
    floor: Option<i64>,
}

impl Digit {
    fn new(sorts: &Sorts, sort: SortId) -> Option<Digit> {
        let scalar = sorts.scalar(sort)?;
        if let Some(size) = sorts.size(sort) {
            let (least, size) = (sorts.codes(sort)?.0, i64::try_from(size).ok()?);
            return Some(Digit { scalar, least, size, floor: None });
        }
        let floor = if *sorts.kind(sort) == SortKind::Nat { 0 } else { -Cells::FAR };
        let least = floor.max(-ROOM);
        sorts.is_number(sort).then_some(Digit {
            scalar,
            least,
            size: ROOM - least,
            floor: Some(floor),
        })
    }

    /// With room on each side that the codes `lo..=hi` come near to, or pass.
    fn widened(self, (lo, hi): (i64, i64)) -> Option<Digit> {
        let Some(floor) = self.floor else { return Some(self) };
        (-Cells::FAR < lo && hi < Cells::FAR).then_some(())?;
        let (room, end) = (hi.checked_sub(lo)? / 2 + 2 * ROOM, self.least + self.size);
        let least =
            if lo < self.least + ROOM { lo.checked_sub(room)?.max(floor) } else { self.least };
        let end = if hi >= end - ROOM { hi.checked_add(room)?.min(Cells::FAR) } else { end };
        Some(Digit { least, size: end - least, ..self })
    }
}

/// How argument tuples are numbered: the first argument's code, then one digit for each further
/// argument. A tuple with a code outside its digit has no number.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub(super) first: Scalar,
    pub digits: Vec<Digit>,
    pub result: Scalar,
}

impl Layout {
    pub(super) fn new(sorts: &Sorts, args: &[SortId], result: SortId) -> Option<Layout> {
        let digits = args.get(1..)?.iter().map(|&sort| Digit::new(sorts, sort));
        let digits = digits.collect::<Option<_>>()?;
        Some(Layout { first: sorts.scalar(args[0])?, digits, result: sorts.scalar(result)? })
    }

    /// Whether some digit can be widened.
    pub(super) fn is_open(&self) -> bool {
        self.digits.iter().any(|digit| digit.floor.is_some())
    }

    /// A layout with room around these points, the indexes of their rows in it, and their number.
    pub(super) fn widened(
        &self,
        points: impl Iterator<Item = Args>,
    ) -> Option<(Layout, Range<i64>, usize)> {
        let (mut bounds, mut count) = (vec![(i64::MAX, i64::MIN); 1 + self.digits.len()], 0);
        for args in points.filter(|args| args.iter().all(|arg| arg.code().is_some())) {
            for (bound, code) in bounds.iter_mut().zip(args.iter().filter_map(Value::code)) {
                *bound = (bound.0.min(code), bound.1.max(code));
            }
            count += 1;
        }
        (count > 0).then_some(())?;
        let digits = self.digits.iter().zip(&bounds[1..]).map(|(digit, &ends)| digit.widened(ends));
        let digits: Vec<Digit> = digits.collect::<Option<_>>()?;
        let row = digits.iter().try_fold(1i64, |row, digit| row.checked_mul(digit.size))?;
        let rows = bounds[0].0.checked_mul(row)?..bounds[0].1.checked_add(1)?.checked_mul(row)?;
        Some((Layout { digits, ..*self }, rows, count))
    }

    #[inline(always)]
    pub(super) fn index(&self, args: &[Value]) -> Option<i64> {
        if let [Value::Int(only)] = args { Some(*only) } else { self.index_of_any(args) }
    }

    fn index_of_any(&self, args: &[Value]) -> Option<i64> {
        let mut index = args[0].code()?;
        for (arg, &Digit { least, size, .. }) in args[1..].iter().zip(&self.digits) {
            let digit = arg.code()?.checked_sub(least).filter(|digit| (0..size).contains(digit))?;
            index = index.checked_mul(size)?.checked_add(digit)?;
        }
        Some(index)
    }

    pub(super) fn args(&self, mut index: i64) -> Args {
        let mut args = Args::new();
        for &Digit { scalar, least, size, .. } in self.digits.iter().rev() {
            args.push(scalar.decode(least + index.rem_euclid(size)));
            index = index.div_euclid(size);
        }
        args.push(self.first.decode(index));
        args.reverse();
        args
    }
}

/// The array: each cell holds a [`Value::code`] or one of the marks below.
#[derive(Clone, Debug)]
pub enum Cells {
    Bytes(Vec<u8>),
    Longs(Vec<i64>),
}

impl Cells {
    pub const UNDEF_BYTE: u8 = u8::MAX;
    pub const UNDEF_LONG: i64 = i64::MIN;
    /// The value has no code, and is kept in the map (or is the table's `else` value).
    pub const SPILLED: i64 = i64::MIN + 1;

    /// The codes that compiled code stores. The sum of two of them cannot overflow.
    pub const PLAIN: Range<i64> = -(1 << 62)..1 << 62;
    /// No array reaches an index this far from 0.
    pub const FAR: i64 = 1 << 61;

    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Cells::Bytes(cells) => cells.len(),
            Cells::Longs(cells) => cells.len(),
        }
    }

    #[inline]
    pub(super) fn get(&self, at: usize) -> i64 {
        match self {
            Cells::Bytes(cells) if cells[at] == Cells::UNDEF_BYTE => Cells::UNDEF_LONG,
            Cells::Bytes(cells) => cells[at].into(),
            Cells::Longs(cells) => cells[at],
        }
    }

    #[inline]
    pub(super) fn set(&mut self, at: usize, code: i64) {
        match self {
            Cells::Bytes(cells) => cells[at] = Cells::byte(code),
            Cells::Longs(cells) => cells[at] = code,
        }
    }

    #[inline]
    pub(super) fn byte(code: i64) -> u8 {
        u8::try_from(code).unwrap_or(Cells::UNDEF_BYTE)
    }

    /// A value's code, or its mark.
    #[inline]
    pub fn encode(value: &Value) -> i64 {
        match value.code() {
            Some(code) if code > Cells::SPILLED => code,
            _ if value.is_undef() => Cells::UNDEF_LONG,
            _ => Cells::SPILLED,
        }
    }

    pub(super) fn widen(&mut self, before: usize, after: usize, code: i64) {
        fn widen<T: Copy>(cells: &mut Vec<T>, before: usize, after: usize, blank: T) {
            let old = cells.len();
            cells.reserve_exact(before + after);
            cells.resize(old + before + after, blank);
            if before > 0 {
                cells.copy_within(..old, before);
                cells[..before].fill(blank);
            }
        }
        match self {
            Cells::Bytes(cells) => widen(cells, before, after, Cells::byte(code)),
            Cells::Longs(cells) => widen(cells, before, after, code),
        }
    }
}
