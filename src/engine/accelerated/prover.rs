//! Runs a stepper while looking for moves that repeat, and puts each period found on trial.
//!
//! It records a stretch of moves and takes the least period of the whole stretch. The lengths of
//! the stretches follow Luby's sequence (1, 1, 2, 1, 1, 2, 4, ...), which gives every length an
//! equal share of the time, so short repetitions do not hide a long one around them. The length
//! that last paid off gets most of the time until it stops paying.

use std::cmp::Reverse;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::machine::Ending;
use super::repetition::{Finding, Trial};
use super::stepper::{Move, Stepper};
use super::tape::Run;
use super::windows::Windows;

/// The bounds on a stretch, in moves. A period is at most half of its stretch.
const SHORTEST_STRETCH: usize = 16;
const LONGEST_STRETCH: usize = 1 << 20;
/// About the most bytes that a stretch and its trial take for each move.
const MOVE_BYTES: usize = 32;
/// How many stretches of a length that paid off may fail in a row.
const PATIENCE: u32 = 16;
/// The most cells in a block.
pub const LARGEST_BLOCK: usize = 1 << 16;

/// Chooses the lengths of the stretches.
struct Schedule {
    /// Knuth's pair for Luby's sequence: the second number is the term.
    luby: (usize, usize),
    longest: usize,
    favourite: usize,
    patience: u32,
    /// The moves that the favourite length may use before the sequence has its next turn.
    credit: usize,
}

impl Schedule {
    fn next(&mut self) -> usize {
        if self.patience > 0 && self.credit >= self.favourite {
            self.patience -= 1;
            self.credit -= self.favourite;
            return self.favourite;
        }
        let (round, term) = self.luby;
        let length = term * SHORTEST_STRETCH;
        let ends_round = round & round.wrapping_neg() == term || 2 * length > self.longest;
        self.luby = if ends_round { (round + 1, 1) } else { (round, 2 * term) };
        self.credit = self.credit.saturating_add(4 * length);
        length
    }
}

/// A stepper that skips repetitions.
pub struct Prover {
    pub stepper: Stepper,
    schedule: Schedule,
    stretch: Vec<Move>,
    length: usize,
    borders: Vec<u32>,
    trial: Option<Trial>,
    /// Block sizes that would turn a repetition into a sweep, with the moves seen in favour.
    hints: FxHashMap<usize, usize>,
    /// The bytes of the big counts, and the effort at which to add them up again.
    count_bytes: (usize, u64),
}

impl Prover {
    pub fn new(stepper: Stepper) -> Self {
        Prover {
            stepper,
            schedule: Schedule {
                luby: (1, 1),
                longest: LONGEST_STRETCH,
                favourite: 0,
                patience: 0,
                credit: 0,
            },
            stretch: Vec::new(),
            length: SHORTEST_STRETCH,
            borders: Vec::new(),
            trial: None,
            hints: FxHashMap::default(),
            count_bytes: (0, 0),
        }
    }

    /// Looks only for periods that can be tried in about `bytes`.
    pub fn search_within(&mut self, bytes: usize) {
        self.schedule.longest = LONGEST_STRETCH.min(bytes / MOVE_BYTES);
    }

    /// Works until about `effort` is spent, or the run ends.
    pub fn work(&mut self, windows: &mut Windows, effort: u64) -> Result<(), Ending> {
        let result = self.work_until(windows, self.stepper.effort + effort);
        if result.is_err() {
            // A move that was cut short is no part of any lap.
            self.trial = None;
        }
        if self.stepper.effort >= self.count_bytes.1 {
            let tape = &self.stepper.tape;
            self.count_bytes = (tape.count_bytes(), self.stepper.effort + 64 * tape.runs() as u64);
        }
        result
    }

    fn work_until(&mut self, windows: &mut Windows, effort: u64) -> Result<(), Ending> {
        while self.stepper.effort < effort {
            if let Some(trial) = &mut self.trial {
                if let Some(finding) = trial.step(&mut self.stepper, windows)? {
                    self.trial = None;
                    self.learn(finding);
                    self.next_stretch();
                }
                continue;
            }
            while self.stretch.len() < self.length && self.stepper.effort < effort {
                self.stretch.push(self.stepper.step(windows)?);
            }
            if self.stretch.len() == self.length {
                match self.period() {
                    Some(period) => self.trial = Some(Trial::new(&mut self.stepper, period)),
                    None => self.next_stretch(),
                }
            }
        }
        Ok(())
    }

    fn next_stretch(&mut self) {
        self.stretch.clear();
        self.length = self.schedule.next();
    }

    /// The least period of the stretch, if it comes twice, by Knuth, Morris and Pratt's borders.
    fn period(&mut self) -> Option<usize> {
        let (moves, borders) = (&self.stretch, &mut self.borders);
        borders.clear();
        borders.push(0);
        let mut border = 0;
        for (index, made) in moves.iter().enumerate().skip(1) {
            while border > 0 && moves[border] != *made {
                border = borders[border - 1] as usize;
            }
            border += usize::from(moves[border] == *made);
            if 2 * (index + 1 - border) > moves.len() {
                return None;
            }
            borders.push(border as u32);
        }
        Some(moves.len() - border)
    }

    fn learn(&mut self, Finding { laps, travel }: Finding) {
        let period = self.length - self.borders.last().map_or(0, |&border| border as usize);
        if laps.to_usize().is_none_or(|laps| laps.saturating_mul(period) > 4 * self.length) {
            let schedule = &mut self.schedule;
            let enough = (2 * period).max(SHORTEST_STRETCH);
            schedule.favourite =
                if schedule.patience > 0 { schedule.favourite.max(enough) } else { enough };
            schedule.patience = PATIENCE;
        }
        let size = travel.saturating_mul(self.stepper.blocks.size() as u64);
        if travel > 1 && size <= LARGEST_BLOCK as u64 {
            *self.hints.entry(size as usize).or_default() += self.length;
        }
    }

    /// The block sizes suggested since the last call, best first.
    pub fn take_hints(&mut self) -> Vec<usize> {
        let mut hints: Vec<_> = self.hints.drain().collect();
        hints.sort_unstable_by_key(|&(size, moves)| (Reverse(moves), size));
        hints.into_iter().map(|(size, _)| size).collect()
    }

    pub fn bytes(&self) -> usize {
        let tape = size_of::<Run>() * self.stepper.tape.runs() + self.count_bytes.0;
        let search = 4 * (self.stretch.capacity() + self.borders.capacity());
        tape + search + self.stepper.blocks.bytes() + self.trial.as_ref().map_or(0, Trial::bytes)
    }
}
