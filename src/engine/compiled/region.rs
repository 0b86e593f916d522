//! Translates the control states around one of them into a function, in which each is a block.
//!
//! A region has a bounded size, so compiling takes a bounded time however large the model is. The
//! function starts in the control state that the frame names, takes steps while it has fuel, and
//! returns the number of the control state in which it stopped.

use std::collections::VecDeque;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Function, InstBuilder};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::emitter::Emitter;
use super::frame;
use super::native::Compiler;
use super::path::{Path, Span, Word};
use super::plan::{Home, Plan};
use super::translator::{Moment, Translator};
use crate::algebra::{Cells, Ema, State, SymbolId};

/// A region takes no further control state once it has this many instructions, or has cost this
/// many terms and rules.
pub const REGION_SIZE: usize = 20_000;
const REGION_WORK: usize = 1_000_000;
/// The control states share this many instructions for writing out the steps that follow them.
const LOOKAHEAD: u64 = 1_500;
/// How many registers the constants and the descriptions of arrays may take together.
const KEPT: usize = 9;

/// The control states met so far; each is known by its place here.
pub type Controls = IndexSet<Vec<i64>, FxBuildHasher>;

pub struct Region {
    pub function: Function,
    /// The control states that it holds, in the order of its entries.
    pub controls: Vec<usize>,
    /// About how many instructions its longest step runs, loops aside.
    pub longest: usize,
}

struct Builder<'a> {
    translator: Translator<'a>,
    controls: &'a mut Controls,
    /// The block of each control state that is jumped to. It takes the fuel and the registers.
    heads: IndexMap<usize, (Block, Vec<Word>), FxBuildHasher>,
    /// Takes a control state's number too, and returns.
    finish: Block,
}

/// The region that starts at control state `first`, and has none for which `taken` holds.
pub fn translate(
    compiler: &Compiler,
    (ema, state, plan): (&Ema, &State, &mut Plan),
    controls: &mut Controls,
    first: usize,
    taken: impl Fn(usize) -> bool,
) -> Region {
    let (function, service) = compiler.blank();
    let mut code = Emitter::new(function);
    let symbols = (0..plan.places.len() as u32).map(SymbolId);
    let arrays = symbols.filter(|&id| matches!(plan[id].home, Home::Array { .. }));
    let bounds = arrays.clone().flat_map(|id| [frame::low(id), frame::length(id)]);
    let slots = arrays.map(frame::slot).chain(bounds).take(KEPT - plan.registers.len());
    let kept = slots.map(|slot| (slot, code.load(slot))).collect();
    let (entry, finish) = (code.take(), code.cold_block());
    let translator = Translator {
        ema,
        state,
        plan,
        code,
        service,
        kept,
        now: Moment::default(),
        variables: Vec::new(),
        undefined: None,
        copies: 1,
        calls: 0,
        looping: false,
        work: 0,
        begun: (0, 0),
        calls_out: false,
    };
    let mut builder = Builder { translator, controls, heads: IndexMap::default(), finish };
    builder.epilogue();
    builder.head(first);
    let (mut held, mut entries, mut longest, mut next) = (Vec::new(), Vec::new(), 0, 0);
    while let Some((&control, (block, words))) = builder.heads.get_index(next) {
        let (block, words, translator) = (*block, words.clone(), &mut builder.translator);
        translator.code.path = Path::new(block);
        if taken(control) || translator.code.size() > REGION_SIZE || translator.work > REGION_WORK {
            builder.stop(control, &words);
        } else {
            longest = longest.max(builder.steps_from(control, &words));
            held.push(control);
            entries.push(block);
        }
        next += 1;
    }
    builder.prologue(entry, &entries);
    let Translator { code, calls_out, .. } = builder.translator;
    let longest = if calls_out { 16 * longest } else { longest };
    Region { function: code.function, controls: held, longest }
}

impl Builder<'_> {
    /// The slots and the spans of the words that go from step to step: the fuel, then the registers.
    fn carried(&self) -> Vec<(usize, Span)> {
        let plan = &self.translator.plan;
        let registers = plan.registers.iter().map(|&id| (frame::slot(id), plan[id].stored()));
        [(frame::FUEL, Span::new(0, Cells::FAR))].into_iter().chain(registers).collect()
    }

    fn prologue(&mut self, entry: Path, entries: &[Block]) {
        let carried = self.carried();
        let code = &mut self.translator.code;
        code.path = entry;
        let words: Vec<Word> =
            carried.iter().map(|&(slot, span)| code.load_word(slot, span)).collect();
        let (number, dispatch) = (code.load(frame::ENTRY), code.cold_block());
        code.jump(dispatch, &[]);
        code.path.block = dispatch;
        code.table_jump(number, entries[0], entries, &words);
    }

    fn epilogue(&mut self) {
        let carried = self.carried();
        let code = &mut self.translator.code;
        code.path = Path::new(self.finish);
        for (slot, _) in carried {
            let word = code.parameter(self.finish, Span::ANY);
            code.store(slot, word);
        }
        let control = code.parameter(self.finish, Span::ANY);
        let control = code.value(control);
        code.at().ins().return_(&[control]);
    }

    fn head(&mut self, control: usize) -> Block {
        if !self.heads.contains_key(&control) {
            let (carried, code) = (self.carried(), &mut self.translator.code);
            let block = code.block();
            let words = carried.iter().map(|&(_, span)| code.parameter(block, span)).collect();
            self.heads.insert(control, (block, words));
        }
        self.heads[&control].0
    }

    /// Ends the present block: the function returns in this control state.
    fn stop(&mut self, control: usize, words: &[Word]) {
        self.translator.code.jump(self.finish, &[words, &[Word::known(control as i64)]].concat());
    }

    /// Fills the head of a control state with its step and, as far as there is room, with those
    /// that follow, which then profit from what is known. Gives the size of the longest.
    fn steps_from(&mut self, control: usize, words: &[Word]) -> usize {
        let Translator { plan, code, .. } = &mut self.translator;
        let room = code.size() + (LOOKAHEAD / plan.control_states.max(4)) as usize;
        let (stride, fuel, mut longest) = (plan.stride, words[0], 0);
        let mut open = VecDeque::from([(code.take(), control, words[1..].to_vec(), 0)]);
        while let Some((path, control, registers, done)) = open.pop_front() {
            let words = [&[Word { offset: -done, ..fuel }], &registers[..]].concat();
            let size = self.translator.code.size();
            self.translator.code.path = path;
            // A run may come back in any control state, so each needs its own entry.
            let head = self.head(control);
            if done == stride || done > 0 && size > room {
                self.translator.code.jump(head, &words);
                continue;
            }
            let exit = self.translator.code.cold_block();
            let block = std::mem::replace(&mut self.translator.code.path.block, exit);
            self.stop(control, &words);
            let code = &mut self.translator.code;
            (code.path.block, code.exit) = (block, exit);
            if done == 0 {
                code.require(IntCC::SignedGreaterThanOrEqual, fuel, Word::known(stride));
            }
            self.translator.now = Moment { control: self.controls[control].clone(), registers };
            for (path, Moment { control, registers }) in self.translator.step() {
                open.push_back((path, self.controls.insert_full(control).0, registers, done + 1));
            }
            longest = longest.max(self.translator.code.size() - size);
        }
        longest
    }
}
