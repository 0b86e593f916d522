//! Where compiled code keeps each symbol, and what it assumes of its values.
//!
//! The plan starts from the best case that the state allows, and gives assumptions up as they fail.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::path::Span;
use crate::algebra::{
    Cells, Digit, Ema, RuleKind, Slot, SortId, SortKind, Sorts, State, SymbolId, Term, TermKind,
    deep,
};

/// The most arguments of a function that compiled code reads or writes.
pub const MAX_ARGS: usize = 16;
/// How many constants stay in the processor's registers.
const REGISTERS: usize = 8;
/// A further constant joins the control state while that has at most this many values.
const CONTROL_STATES: u64 = 64;

/// Why the compiled engine does not fit a model, if it does not.
pub fn refusal(ema: &Ema) -> Option<String> {
    let (traits, signature) = (ema.traits(), &ema.signature);
    let unfit = |symbol| {
        let declared = &signature[symbol];
        let mut sorts = declared.args.iter().chain([&declared.result]);
        let sort = sorts.find(|&&sort| !is_plain(ema.sorts(), sort))?;
        Some(format!(
            "`{}` uses the sort `{}`, which holds neither numbers, atoms nor finitely many values",
            signature.name(symbol),
            ema.sorts().name(*sort)
        ))
    };
    match () {
        () if traits.asks => Some("it uses external symbols".into()),
        () if traits.shares => Some("it shares symbols with its environment".into()),
        () if traits.chooses => Some("it makes choices".into()),
        () => signature.dynamic().find_map(unfit),
    }
}

fn is_plain(sorts: &Sorts, sort: SortId) -> bool {
    match sorts.kind(sort) {
        SortKind::Product(parts) => parts.iter().all(|&part| is_plain(sorts, part)),
        _ => sorts.scalar(sort).is_some() || sorts.size(sort).is_some(),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// The value, or the definition, is folded into the code. `status` is too: it is `go`.
    Folded,
    /// Part of the control state: each value has its own code.
    Control(usize),
    Register(usize),
    /// A constant that stays in the frame.
    Memory,
    /// A function whose array is used in place, with a byte or a word for each cell.
    Array {
        narrow: bool,
    },
    /// A function with scattered points, reached by calls.
    Scattered,
    /// A step that uses it leaves.
    Outside,
}

#[derive(Clone, Debug)]
pub struct Place {
    pub home: Home,
    /// The codes of its defined values that compiled code handles.
    pub codes: Span,
    /// Whether it may hold anything else. If not, nothing is tested on reading it.
    pub gaps: bool,
    /// The cells that are used without a test of the bounds. The array holds them on entry.
    pub pinned: Option<Span>,
    /// How an array's further arguments are numbered.
    pub digits: Vec<Digit>,
    /// How often in quick succession its array could not be made to hold a location.
    pub misses: u32,
    /// How long its array was when that was last tried afresh.
    pub cells: usize,
}

impl Place {
    /// The code of an undefined value.
    pub fn undefined(&self) -> i64 {
        match self.home {
            Home::Array { narrow: true } => Cells::UNDEF_BYTE.into(),
            _ => Cells::UNDEF_LONG,
        }
    }

    /// Every code that it may hold.
    pub fn stored(&self) -> Span {
        match self.home {
            _ if !self.gaps => self.codes,
            Home::Array { narrow: true } => self.codes.hull(Span::only(self.undefined())),
            _ => Span::ANY,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// One for each symbol.
    pub places: Vec<Place>,
    pub controls: Vec<SymbolId>,
    pub registers: Vec<SymbolId>,
    /// About how many control states there are.
    pub control_states: u64,
    /// The most steps that are translated as one piece, with one test of the step count.
    pub stride: i64,
}

/// How the rules use a symbol.
#[derive(Clone, Default)]
struct Usage {
    reads: u64,
    literals: FxHashSet<i64>,
    /// Some update computes it from itself alone.
    counts: bool,
    /// Some update computes it from anything else.
    computed: bool,
}

impl Usage {
    fn note_update(&mut self, symbol: SymbolId, value: &Term) {
        match value.kind() {
            TermKind::Const(value) => _ = self.literals.insert(Cells::encode(value)),
            TermKind::If(_, yes, no) => {
                deep(|| [yes, no].into_iter().for_each(|side| self.note_update(symbol, side)))
            }
            _ => value.walk(&mut |part| match part.kind() {
                TermKind::Const(_) | TermKind::Op(..) => self.counts = true,
                TermKind::Apply(read, _) if *read == symbol => {}
                _ => self.computed = true,
            }),
        }
    }

    /// How many values the constant takes, if each is known from the one before and a jump.
    fn control_states(&self, size: Option<u64>) -> Option<u64> {
        match () {
            () if self.computed || self.reads == 0 => None,
            () if self.counts => size.filter(|&size| size <= 2 * self.reads),
            () => Some((self.literals.len() as u64 + 1).min(size.unwrap_or(u64::MAX))),
        }
    }
}

fn usages(ema: &Ema) -> Vec<Usage> {
    let mut usages = vec![Usage::default(); ema.signature.ids().count()];
    ema.walk(&mut |rule| {
        if let RuleKind::Update { symbol, args, value } = rule.kind()
            && args.is_empty()
        {
            usages[symbol.index()].note_update(*symbol, value);
        }
        for term in rule.terms() {
            term.walk(&mut |part| {
                if let TermKind::Apply(symbol, _) = part.kind() {
                    usages[symbol.index()].reads += 1;
                }
            });
        }
    });
    usages
}

/// The codes that fit a sort.
pub fn fitting(sorts: &Sorts, sort: SortId) -> Span {
    match (sorts.codes(sort), sorts.kind(sort)) {
        (Some((lo, hi)), _) => Span::new(lo, hi),
        (_, SortKind::Nat | SortKind::Atoms) => Span::new(0, i64::MAX),
        _ => Span::ANY,
    }
}

fn first_place(ema: &Ema, state: &State, symbol: SymbolId) -> Place {
    let (sorts, declared) = (ema.sorts(), &ema.signature[symbol]);
    let codes = fitting(sorts, declared.result).meet(Span::PLAIN);
    let scalar = |sort: &SortId| sorts.scalar(*sort).is_some();
    let coded = declared.args.iter().chain([&declared.result]).all(scalar);
    let (home, gaps) = match &state.slots[symbol.index()] {
        _ if !coded || codes.is_empty() || declared.args.len() > MAX_ARGS => (Home::Outside, true),
        Slot::Constant(value) if declared.role.is_dynamic() && symbol != SymbolId::STATUS => {
            (Home::Memory, !codes.contains(Cells::encode(value)))
        }
        Slot::Constant(_) | Slot::Defined(_) => (Home::Folded, true),
        Slot::Table(table) => table_home(table),
        Slot::Static(table) => table_home(table),
    };
    let digits = state.table(symbol).and_then(|table| Some(table.layout()?.digits.clone()));
    Place {
        home,
        codes,
        gaps,
        pinned: None,
        digits: digits.unwrap_or_default(),
        misses: 0,
        cells: 0,
    }
}

fn table_home(table: &crate::algebra::Table) -> (Home, bool) {
    match table.layout() {
        Some(_) => (Home::Array { narrow: table.is_narrow() }, table.has_gaps()),
        None => (Home::Scattered, true),
    }
}

impl Plan {
    pub fn new(ema: &Ema, state: &State, stride: i64) -> Plan {
        let signature = &ema.signature;
        let places = signature.ids().map(|symbol| first_place(ema, state, symbol));
        let mut plan = Plan {
            places: places.collect(),
            controls: Vec::new(),
            registers: Vec::new(),
            control_states: 1,
            stride,
        };
        let usages = usages(ema);
        let mut constants: Vec<_> =
            signature.ids().filter(|&symbol| plan[symbol].home == Home::Memory).collect();
        constants.sort_by_key(|symbol| Reverse(usages[symbol.index()].reads));
        for symbol in constants {
            let size = ema.sorts().size(signature[symbol].result);
            let states = usages[symbol.index()].control_states(size);
            let states = states.map(|own| own.saturating_mul(plan.control_states));
            let place = &mut plan.places[symbol.index()];
            if let Some(states) =
                states.filter(|&n| n <= CONTROL_STATES || plan.control_states == 1)
                && plan.controls.len() < REGISTERS
            {
                (place.home, place.gaps) = (Home::Control(plan.controls.len()), true);
                plan.controls.push(symbol);
                plan.control_states = states;
            } else if plan.registers.len() < REGISTERS {
                place.home = Home::Register(plan.registers.len());
                plan.registers.push(symbol);
            }
        }
        plan
    }

    /// Starts afresh with a function whose rows have been widened, or whose scattered points have
    /// come to fill a much longer array. Says whether it did.
    pub fn follow_table(&mut self, state: &State, symbol: SymbolId) -> bool {
        let place = &mut self.places[symbol.index()];
        let Some(table) = state.table(symbol).filter(|_| place.home != Home::Outside) else {
            return false;
        };
        let Some(layout) = table.layout() else { return false };
        let cells = table.cells_if_dense().unwrap_or(0);
        if layout.digits == place.digits
            && (place.home != Home::Scattered || cells <= 2 * place.cells)
        {
            return false;
        }
        (place.home, place.gaps) = table_home(table);
        (place.digits, place.pinned, place.misses, place.cells) =
            (layout.digits.clone(), None, 0, cells);
        true
    }

    /// Gives up a function's array.
    pub fn scatter(&mut self, symbol: SymbolId) {
        let place = &mut self.places[symbol.index()];
        (place.home, place.gaps, place.pinned) = (Home::Scattered, true, None);
    }
}

impl std::ops::Index<SymbolId> for Plan {
    type Output = Place;

    fn index(&self, symbol: SymbolId) -> &Place {
        &self.places[symbol.index()]
    }
}
