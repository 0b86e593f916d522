//! Proves from two laps that a stretch of moves goes on repeating, and skips the laps that follow.
//!
//! Call the control and the blocks of the runs, without their counts, the *shape*. What a move
//! does to the shape depends on the shape, and on one *test*: whether the run from which it takes
//! a single block has count 1. Counts are only moved, added together, or changed by one. So a lap
//! with given answers to its tests is an affine map F on the counts; and each tested count, the
//! lap's steps and the tape's drift are affine functions of the counts at its start.
//!
//! Let two laps in a row start and end in one shape, with the same answers, and let each add d to
//! the counts: F(x) = x + d and F(x + d) = x + 2d. As F is affine, F(x + td) = x + (t + 1)d for
//! every t. So lap t starts from x + td as long as the answers stay the same, and each of its
//! affine quantities continues the arithmetic progression set by the first two laps. That gives
//! the first lap in which a test comes out otherwise, and the sum of the steps until then.
//!
//! A proof costs its two laps and a few big operations for each count that changes.

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, Zero};

use super::blocks::Control;
use super::count::Count;
use super::machine::Ending;
use super::stepper::{Move, Stepper};
use super::tape::{Run, Side};
use super::windows::Windows;

/// The effort of recording a move, of marking a lap, and of the arithmetic of a skip.
const RECORD_EFFORT: u64 = 20;
const MARK_EFFORT: u64 = 200;
const SKIP_EFFORT: u64 = 2000;

/// The configuration between two laps, as deep into the tape as a lap can reach.
struct Mark {
    control: Control,
    depths: [usize; 2],
    nearest: [Vec<Run>; 2],
    steps: BigInt,
    drift: BigInt,
}

impl Mark {
    fn new(stepper: &mut Stepper, period: usize) -> Self {
        let stacks = stepper.tape.stacks.each_ref();
        // Each move removes at most one run, and may add to the one beneath.
        let nearest = stacks.map(|stack| stack[stack.len().saturating_sub(period + 1)..].to_vec());
        stepper.effort += MARK_EFFORT
            + nearest.iter().flatten().map(|run| 4 + run.count.heap_bytes() as u64).sum::<u64>();
        let (steps, drift) = (stepper.clock.steps().into(), stepper.tape.drift.clone());
        Mark { control: stepper.control, depths: stacks.map(Vec::len), nearest, steps, drift }
    }

    fn runs(&self) -> impl Iterator<Item = &Run> {
        self.nearest.iter().flatten()
    }

    fn has_shape_of(&self, other: &Mark) -> bool {
        self.control == other.control
            && self.depths == other.depths
            && self.runs().zip(other.runs()).all(|(a, b)| a.block == b.block)
    }
}

/// An amount for each lap after the first two, in arithmetic progression.
struct Progression {
    first: BigInt,
    increase: BigInt,
}

impl Progression {
    /// From the running totals before, between and after the first two laps.
    fn after([before, between, after]: [&BigInt; 3]) -> Self {
        let second = after - between;
        let increase = &second - (between - before);
        Progression { first: second + &increase, increase }
    }

    fn sum(&self, laps: &BigInt) -> BigInt {
        laps * (2u32 * &self.first + (laps - 1u32) * &self.increase) / 2u32
    }

    /// The most laps, up to `most`, whose sum is within `room`, or just short of that. The
    /// amounts of those laps must be positive.
    fn laps_within(&self, room: &BigInt, most: Option<BigInt>) -> BigInt {
        if let Some(most) = &most
            && self.sum(most) <= *room
        {
            return most.clone();
        }
        let mut laps = if self.increase.is_zero() {
            room / &self.first
        } else {
            let linear = 2u32 * &self.first - &self.increase;
            let discriminant = &linear * &linear + 8u32 * &self.increase * room;
            (discriminant.sqrt() - linear) / (2u32 * &self.increase)
        };
        if let Some(most) = most {
            laps = laps.min(most);
        }
        while self.sum(&laps) > *room {
            laps -= 1u32;
        }
        laps
    }
}

/// How a trial came out.
pub struct Finding {
    /// The laps skipped: none if the moves do not repeat.
    pub laps: BigUint,
    /// How many blocks the head travelled in the first lap, modulo 2^64.
    pub travel: u64,
}

/// Two laps under observation.
pub struct Trial {
    period: usize,
    marks: Vec<Mark>,
    /// The moves of the first lap, each with the count of the run in front of it.
    moves: Vec<(Move, Count)>,
    /// How many moves of the second lap are done.
    repeated: usize,
    /// For how many more laps the tests so far keep their answers, unless for ever.
    most_laps: Option<BigInt>,
    travel: u64,
    count_bytes: usize,
}

impl Trial {
    /// Starts to test whether the next `period` moves repeat.
    pub fn new(stepper: &mut Stepper, period: usize) -> Self {
        let (marks, moves) = (vec![Mark::new(stepper, period)], Vec::with_capacity(period));
        Trial { period, marks, moves, repeated: 0, most_laps: None, travel: 0, count_bytes: 0 }
    }

    /// Makes one move. After the last, it skips what it has proved and tells what it found.
    pub fn step(
        &mut self,
        stepper: &mut Stepper,
        windows: &mut Windows,
    ) -> Result<Option<Finding>, Ending> {
        let facing = stepper.control.facing;
        let count = stepper.tape.nearest(facing).map_or(Count::ZERO, |run| run.count.clone());
        let made = stepper.step(windows)?;
        stepper.effort += RECORD_EFFORT + count.heap_bytes() as u64 / 2;

        if self.moves.len() < self.period {
            let blocks = if made.sweeps() { count.low_word() } else { 1 };
            match (facing, made.side()) {
                (Side::Right, Side::Left) => self.travel = self.travel.wrapping_add(blocks),
                (Side::Left, Side::Right) => self.travel = self.travel.wrapping_sub(blocks),
                _ => {}
            }
            self.count_bytes += count.heap_bytes();
            self.moves.push((made, count));
            let fails = self.moves.len() == self.period && !self.end_lap(stepper);
            return Ok(fails.then(|| self.finding(BigUint::ZERO)));
        }

        let (expected, earlier) = &self.moves[self.repeated];
        if made != *expected {
            return Ok(Some(self.finding(BigUint::ZERO)));
        }
        if !made.sweeps() && count != *earlier {
            // Both counts are at least 2, and the test keeps its answer while that holds.
            let fall = earlier.to_signed() - count.to_signed();
            if fall.is_positive() {
                let laps = (count.to_signed() - 2u32) / fall;
                if self.most_laps.as_ref().is_none_or(|most| laps < *most) {
                    self.most_laps = Some(laps);
                }
            }
            stepper.effort += MARK_EFFORT + 2 * count.heap_bytes() as u64;
        }
        self.repeated += 1;
        if self.repeated < self.period {
            return Ok(None);
        }
        let laps = if self.end_lap(stepper) { self.skip(stepper)? } else { BigUint::ZERO };
        Ok(Some(self.finding(laps)))
    }

    fn finding(&self, laps: BigUint) -> Finding {
        Finding { laps, travel: self.travel.cast_signed().unsigned_abs() }
    }

    /// Whether the lap ended in the shape in which it began.
    fn end_lap(&mut self, stepper: &mut Stepper) -> bool {
        self.marks.push(Mark::new(stepper, self.period));
        self.marks[0].has_shape_of(&self.marks[self.marks.len() - 1])
    }

    /// Skips the laps that must follow, as far as the step limit allows.
    fn skip(&self, stepper: &mut Stepper) -> Result<BigUint, Ending> {
        let (before, between, after) = (&self.marks[0], &self.marks[1], &self.marks[2]);
        let words = stepper.clock.words();
        stepper.effort += SKIP_EFFORT + words * (100 + words);
        let mut changes = Vec::new();
        for (index, ((a, b), c)) in before.runs().zip(between.runs()).zip(after.runs()).enumerate()
        {
            if a.count != b.count || b.count != c.count {
                let change = c.count.to_signed() - b.count.to_signed();
                if change != b.count.to_signed() - a.count.to_signed() {
                    return Ok(BigUint::ZERO);
                }
                changes.push((index, change));
            }
        }

        let steps = Progression::after([&before.steps, &between.steps, &after.steps]);
        let drift = Progression::after([&before.drift, &between.drift, &after.drift]);
        let laps = match (stepper.clock.remaining(), self.most_laps.clone()) {
            (Some(room), most) => steps.laps_within(&room.into(), most),
            (None, Some(most)) => most,
            (None, None) => {
                return Err(Ending::NeverHalts(match (changes.is_empty(), self.travel) {
                    (true, 0) => "the configuration repeats",
                    (true, _) => "the configuration repeats, further along the tape each time",
                    (false, _) => "the same moves repeat on a tape that grows for ever",
                }));
            }
        };

        let natural =
            |n: BigInt| Count::from(BigUint::try_from(n).expect("every skipped lap is a real one"));
        stepper.clock.tick(natural(steps.sum(&laps)));
        stepper.tape.drift += drift.sum(&laps);
        let [left, right] = &mut stepper.tape.stacks;
        let (on_left, marked) = (after.nearest[0].len(), after.runs().count());
        for (index, change) in changes {
            let (stack, depth) = if index < on_left {
                (&mut *left, on_left - index)
            } else {
                (&mut *right, marked - index)
            };
            let at = stack.len() - depth;
            stack[at].count = natural(stack[at].count.to_signed() + change * &laps);
        }
        Ok(laps.into_parts().1)
    }

    pub fn bytes(&self) -> usize {
        let marked: usize = self.marks.iter().flat_map(|mark| &mark.nearest).map(Vec::len).sum();
        self.period * size_of::<(Move, Count)>() + marked * size_of::<Run>() + self.count_bytes
    }
}
