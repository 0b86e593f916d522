//! The choices of one attempt at a step. Advancing it like an odometer gives every way to make them.

use std::sync::Arc;

use fastrand::Rng;

use crate::algebra::Value;

/// Which choice this is: the rule's address, and the values of the loops and calls around it.
///
/// An interactive step is evaluated again after each round, and may then meet its choices in
/// another order. The address is 0 for a choice of the environment.
pub type Key = (usize, Vec<Value>);

struct Choice {
    key: Option<Key>,
    count: u64,
    first: u64,
    tried: u64,
    /// The tuples that fit a `choose`, kept so that the next attempt need not find them again.
    candidates: Option<Arc<[Value]>>,
}

#[derive(Default)]
pub struct Trail {
    choices: Vec<Choice>,
    cursor: usize,
    /// Starts each choice at a random option.
    pub random: Option<Rng>,
    /// The options that the rules' choices must take.
    pub forced: Option<Vec<u64>>,
    /// Where the first choice starts otherwise.
    pub lead: u64,
}

impl Trail {
    /// Forgets every choice, for a new step.
    #[inline]
    pub fn reset(&mut self) {
        self.choices.clear();
        self.cursor = 0;
    }

    /// Goes back to the first choice, for a new evaluation of the same attempt.
    #[inline]
    pub fn rewind(&mut self) {
        self.cursor = 0;
    }

    /// The candidates of the next choice, if an earlier attempt came the same way.
    pub fn candidates(&self) -> Option<Arc<[Value]>> {
        self.choices.get(self.cursor).and_then(|choice| choice.candidates.clone())
    }

    /// One of `count` options. Choices without a key are told apart by their order.
    pub fn choose(
        &mut self,
        key: Option<Key>,
        count: u64,
        candidates: Option<Arc<[Value]>>,
    ) -> u64 {
        let at = match &key {
            Some(_) => self
                .choices
                .iter()
                .position(|choice| choice.key == key)
                .unwrap_or(self.choices.len()),
            None => self.cursor,
        };
        self.cursor += 1;
        if at == self.choices.len() {
            let first = match (&self.forced, &mut self.random) {
                (Some(forced), _) => forced.get(at).copied().unwrap_or(0),
                (_, Some(random)) => random.u64(..count),
                _ if at == 0 => self.lead,
                _ => 0,
            };
            self.choices.push(Choice { key, count, first, tried: 0, candidates });
        }
        self.choices[at].option()
    }

    /// Moves to the next way of choosing, if there is one.
    #[inline]
    pub fn advance(&mut self) -> bool {
        while let Some(last) = self.choices.last_mut().filter(|_| self.forced.is_none()) {
            last.tried += 1;
            if last.tried < last.count {
                return true;
            }
            self.choices.pop();
        }
        false
    }

    pub fn bytes(&self) -> usize {
        2 * self.choices.len() * size_of::<Choice>()
    }

    /// The options that the rules took.
    pub fn taken(&self) -> Vec<u64> {
        self.choices
            .iter()
            .filter(|choice| choice.key.as_ref().is_none_or(|key| key.0 != 0))
            .map(Choice::option)
            .collect()
    }

    /// Whether the forced options were exactly those of this attempt.
    pub fn followed(&self) -> bool {
        self.forced.as_ref().is_none_or(|forced| *forced == self.taken())
    }
}

impl Choice {
    fn option(&self) -> u64 {
        ((u128::from(self.first) + u128::from(self.tried)) % u128::from(self.count)) as u64
    }
}
