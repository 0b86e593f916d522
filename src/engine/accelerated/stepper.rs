//! Runs the macro machine on the run-length tape, one move at a time.
//!
//! A move crosses one block, or sweeps over a whole run. The move that would pass the step limit
//! is cut short, so that the run stops on the very step.

use std::iter::once;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::blocks::{Blocks, Control, Crossing, Head};
use super::clock::Clock;
use super::configuration::Configuration;
use super::count::Count;
use super::machine::{Ending, Start};
use super::reader::Reader;
use super::tape::{Block, Run, Side, Tape};
use super::windows::Windows;
use crate::engine::limits::Limit;

/// The effort of a move on small counts, of arithmetic on big ones, and of cutting one block.
const MOVE_EFFORT: u64 = 16;
const BIG_EFFORT: u64 = 100;
const CUT_EFFORT: u64 = 50;

type MayGoOn<'a> = &'a mut dyn FnMut(u64, usize) -> bool;

/// What a move did, apart from the counts involved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move(u32);

impl Move {
    const SWEEPS: u32 = 1;
    const ENDS_RUN: u32 = 2;
    const LEAVES_LEFT: u32 = 4;

    #[inline]
    fn new(crossing: &Crossing, ends_run: bool) -> Move {
        let flag = |is_set, flag| if is_set { flag } else { 0 };
        Move(
            (crossing.id << 3)
                | flag(crossing.sweeps, Move::SWEEPS)
                | flag(ends_run, Move::ENDS_RUN)
                | flag(crossing.side == Side::Left, Move::LEAVES_LEFT),
        )
    }

    /// Whether the move took a whole run, whatever its count.
    pub fn sweeps(self) -> bool {
        self.0 & Move::SWEEPS != 0
    }

    /// The side on which the move left its blocks.
    pub fn side(self) -> Side {
        if self.0 & Move::LEAVES_LEFT != 0 { Side::Left } else { Side::Right }
    }
}

/// A run of the macro machine for one block size.
pub struct Stepper {
    pub blocks: Blocks,
    pub tape: Tape,
    pub control: Control,
    pub clock: Clock,
    /// The work done so far, in about nanoseconds.
    pub effort: u64,
    origin: BigInt,
}

/// A configuration whose tape is `pieces`, laid from position `start`.
struct Source<I> {
    state: u32,
    blank: u32,
    head: BigInt,
    start: BigInt,
    pieces: I,
    steps: BigUint,
}

impl Stepper {
    /// Starts with blocks of one cell.
    pub fn new(start: Start, radius: usize) -> Self {
        let Start { state, blank, head, start, cells, steps } = start;
        let pieces = once((&cells[..], &Count::Small(1)));
        let source = Source { state, blank, head: head.into(), start: start.into(), pieces, steps };
        Stepper::cut(source, 1, radius, &mut |_, _| true).expect("nothing stops the cut")
    }

    /// About the least effort of [`Stepper::with_block_size`].
    pub fn cut_effort(&self) -> u64 {
        self.tape.runs() as u64 * CUT_EFFORT
    }

    /// The same configuration in blocks of `size` cells. Before each run of the new tape,
    /// `may_go_on` is told the effort and the bytes used so far, and may call the work off.
    pub fn with_block_size(&self, size: usize, radius: usize, may_go_on: MayGoOn) -> Option<Self> {
        let now = self.configuration();
        let (state, blank, steps) = (now.state(), now.blank(), self.clock.steps());
        let source = Source {
            state,
            blank,
            head: now.head(),
            start: now.position(0),
            pieces: now.pieces(),
            steps,
        };
        Stepper::cut(source, size, radius, may_go_on)
    }

    fn cut<'a>(
        source: Source<impl Iterator<Item = (&'a [u32], &'a Count)>>,
        size: usize,
        radius: usize,
        may_go_on: MayGoOn,
    ) -> Option<Self> {
        let Source { state, blank, head, start, pieces, steps } = source;
        let mut blocks = Blocks::new(size, radius, blank);
        let offset = size + radius;
        let carried_from = head - offset;
        let mut left =
            (&carried_from - &start).to_biguint().unwrap_or_default().div_ceil(&size.into());
        let origin = carried_from - BigInt::from(&left * size);
        let (padding, count) = ([blank], Count::from((start - &origin).into_parts().1));
        let mut reader = Reader::new(
            once((&padding[..], &count)).chain(pieces.map(|piece| piece as (&[u32], &Count))),
            blank,
        );

        let (mut tape, mut effort) = (Tape::default(), 20 * BIG_EFFORT);
        let mut charge = |count: &Count, blocks: &Blocks, runs: usize| {
            effort +=
                CUT_EFFORT + 2 * size as u64 + if count.is_one() { 0 } else { 4 * BIG_EFFORT };
            effort += 8 * count.heap_bytes() as u64;
            may_go_on(effort, blocks.bytes() + runs * size_of::<Run>()).then_some(())
        };
        while left != BigUint::ZERO {
            let (cells, count) = reader.run(size, Some(&left));
            charge(&count, &blocks, tape.runs())?;
            match &count {
                Count::Small(count) => left -= *count,
                Count::Big(count) => left -= &**count,
            }
            tape.push(Side::Left, blocks.block(cells), count);
        }
        let carried = reader.cells(blocks.carry());
        let control = blocks.control(Head { state, offset: offset as i64, carried }, Side::Right);
        // The right runs come nearest first: stack them so, then turn the stack over.
        let left_runs = tape.runs();
        let right = &mut tape.stacks[Side::Right as usize];
        while !reader.is_done() {
            let (cells, count) = reader.run(size, None);
            charge(&count, &blocks, left_runs + right.len())?;
            let block = blocks.block(cells);
            match right.last_mut() {
                Some(run) if run.block == block => run.count.add(count),
                _ => right.push(Run { block, count }),
            }
        }
        right.pop_if(|run| run.block == Block::BLANK);
        right.reverse();
        Some(Stepper { blocks, tape, control, clock: Clock::new(steps), effort, origin })
    }

    pub fn configuration(&self) -> Configuration<'_> {
        Configuration::new(&self.blocks, &self.tape, self.blocks.head(self.control), &self.origin)
    }

    /// Makes one move, or as much of it as there is before the run ends.
    #[inline(always)]
    pub fn step(&mut self, windows: &mut Windows) -> Result<Move, Ending> {
        let facing = self.control.facing;
        let run = self.tape.nearest(facing);
        let front = run.map_or(Block::BLANK, |run| run.block);
        let crossing = self.blocks.crossing(self.control, front, windows, &mut self.effort);
        self.effort += MOVE_EFFORT;
        if crossing.sweeps {
            let Some(run) = run else { return Err(self.sweep_to_limit(crossing, front, windows)) };
            let steps = run.count.times(crossing.steps.into());
            if let Count::Big(_) = steps {
                self.effort += BIG_EFFORT + 4 * self.clock.words();
            }
            if !self.clock.tick(steps) {
                return Err(self.sweep_to_limit(crossing, front, windows));
            }
            if let Some(run) = self.tape.stacks[facing as usize].pop() {
                self.tape.push(crossing.side, crossing.block, run.count);
            }
            return Ok(Move::new(&crossing, true));
        }
        let ends_run = run.is_some_and(|run| run.count.is_one());
        if !self.clock.tick(Count::Small(crossing.steps.into())) {
            return Err(self.cross_to_limit(front, windows));
        }
        self.apply(&crossing);
        crossing.stop.map_or(Ok(Move::new(&crossing, ends_run)), |stop| Err(stop.into()))
    }

    #[inline(always)]
    fn apply(&mut self, crossing: &Crossing) {
        self.tape.pop_block(self.control.facing);
        self.tape.push(crossing.side, crossing.block, Count::ONE);
        self.control = crossing.next;
    }

    /// Takes a sweep that is endless, or passes the step limit.
    #[cold]
    fn sweep_to_limit(
        &mut self,
        crossing: Crossing,
        front: Block,
        windows: &mut Windows,
    ) -> Ending {
        let Some(remaining) = self.clock.remaining() else {
            return Ending::NeverHalts("the head moves on over blank cells for ever");
        };
        let count = Count::from(remaining / crossing.steps);
        if count != Count::ZERO {
            self.clock.tick(count.times(crossing.steps.into()));
            self.tape.pop_blocks(self.control.facing, &count);
            self.tape.push(crossing.side, crossing.block, count);
        }
        self.cross_to_limit(front, windows)
    }

    /// Takes the steps that are left, which are fewer than the next crossing has.
    #[cold]
    fn cross_to_limit(&mut self, front: Block, windows: &mut Windows) -> Ending {
        let remaining =
            self.clock.remaining().and_then(|steps| steps.to_u32()).expect("less than a crossing");
        let crossing = self.blocks.cross(self.control, front, remaining, windows, &mut self.effort);
        self.clock.tick(Count::Small(crossing.steps.into()));
        self.apply(&crossing);
        Ending::Limit(Limit::Steps)
    }
}
