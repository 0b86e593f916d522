//! The array of a table: how arguments become an index, and values become cells.

use std::ops::Range;

use smallvec::SmallVec;

use super::sort::{Scalar, SortId, Sorts};
use super::value::Value;

/// The arguments of a location.
pub type Args = SmallVec<[Value; 1]>;

/// How argument tuples are numbered: the first argument's code, then one digit for each further
/// argument. Only a function whose further arguments are finite has a layout.
#[derive(Clone, Debug)]
pub struct Layout {
    first: Scalar,
    /// For each further argument: its kind, its least code and how many codes it has.
    pub digits: Vec<(Scalar, i64, i64)>,
    pub result: Scalar,
}

impl Layout {
    pub(super) fn new(sorts: &Sorts, args: &[SortId], result: SortId) -> Option<Layout> {
        let digit = |&sort: &SortId| {
            let size = i64::try_from(sorts.size(sort)?).ok()?;
            Some((sorts.scalar(sort)?, sorts.codes(sort)?.0, size))
        };
        let digits = args.get(1..)?.iter().map(digit).collect::<Option<_>>()?;
        Some(Layout { first: sorts.scalar(args[0])?, digits, result: sorts.scalar(result)? })
    }

    #[inline(always)]
    pub(super) fn index(&self, args: &[Value]) -> Option<i64> {
        if let [Value::Int(only)] = args { Some(*only) } else { self.index_of_any(args) }
    }

    fn index_of_any(&self, args: &[Value]) -> Option<i64> {
        let mut index = args[0].code()?;
        for (arg, (_, least, size)) in args[1..].iter().zip(&self.digits) {
            index = index.checked_mul(*size)?.checked_add(arg.code()? - least)?;
        }
        Some(index)
    }

    pub(super) fn args(&self, mut index: i64) -> Args {
        let mut args = Args::new();
        for (scalar, least, size) in self.digits.iter().rev() {
            args.push(scalar.decode(least + index.rem_euclid(*size)));
            index = index.div_euclid(*size);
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
