//! Whether two grammars take the same steps: the same changed words from every word.
//!
//! Positions are not compared. `ab -> ac` adds nothing to `b -> c`, and over `a` and `b` the rule
//! `a -> aa` equals `ab -> aab` together with `a -> aa` at the end.
//!
//! Letters before a rule never take a step away, so `u -> v` is covered if `uy` yields `vy` for
//! every `y`. That is a walk through finitely many states, since all that matters of `uy` is the
//! part where a rule could still begin, and how far `vy` is ahead or behind. It is exact, and a rule
//! that both grammars have costs one lookup.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::machine::Production;
use crate::engine::limits::{Budget, Limit};
use crate::family::rows::{Halt, Letter};

type Key<'a> = (&'a [Letter], &'a [Letter], bool, Option<Halt>);

fn key(rule: &Production) -> Key<'_> {
    (&rule.left, &rule.right, rule.at_end, rule.halt)
}

fn common_length<'a>(
    a: impl Iterator<Item = &'a Letter>,
    b: impl Iterator<Item = &'a Letter>,
) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}

struct Index<'a> {
    rules: FxHashSet<Key<'a>>,
    lefts: BTreeSet<&'a [Letter]>,
    lengths: BTreeSet<usize>,
}

impl<'a> Index<'a> {
    fn new(rules: &'a [Production]) -> Index<'a> {
        Index {
            rules: rules.iter().map(key).collect(),
            lefts: rules.iter().map(|rule| &rule.left[..]).collect(),
            lengths: rules.iter().map(|rule| rule.left.len()).collect(),
        }
    }

    /// Whether a rule that is anchored or not, as `at_end` says, makes `to` of `from`.
    fn yields(&self, (from, to, at_end, halt): Key) -> bool {
        let front = common_length(from.iter(), to.iter());
        let back = if at_end { 0 } else { common_length(from.iter().rev(), to.iter().rev()) };
        (0..=front).any(|before| {
            self.lengths.range(..=from.len() - before).any(|length| {
                let after = from.len() - before - length;
                after <= back
                    && to.get(before..to.len() - after).is_some_and(|right| {
                        self.rules.contains(&(&from[before..before + length], right, at_end, halt))
                    })
            })
        })
    }

    fn begins_a_left_side(&self, part: &[Letter]) -> bool {
        self.lefts.range(part..).next().is_some_and(|left| left.starts_with(part))
    }

    /// A word on which `rule` takes a step that none of these rules takes.
    fn uncovered(
        &self,
        rule: &Production,
        letters: Letter,
        budget: &Budget,
    ) -> Result<Option<Vec<Letter>>, Limit> {
        if self.rules.contains(&key(rule)) || rule.left == rule.right && rule.halt.is_none() {
            return Ok(None);
        }
        let mut work = VecDeque::from([(rule.left.clone(), rule.left.clone(), rule.right.clone())]);
        let (mut seen, mut bytes) = (FxHashSet::default(), 0);
        while let Some((word, from, to)) = work.pop_front() {
            budget.check(bytes)?;
            if self.yields((&from, &to, false, rule.halt)) {
                continue;
            }
            if !self.yields((&from, &to, true, rule.halt)) {
                return Ok(Some(word));
            }
            let common = common_length(from.iter(), to.iter());
            let past =
                (0..common).find(|&at| self.begins_a_left_side(&from[at..])).unwrap_or(common);
            let (from, to) = (&from[past..], &to[past..]);
            if !rule.at_end && seen.insert((from.to_vec(), to.to_vec())) {
                let longer = |part: &[Letter], letter| [part, &[letter]].concat();
                work.extend(
                    (0..letters).map(|x| (longer(&word, x), longer(from, x), longer(to, x))),
                );
                bytes += letters as usize * (128 + 4 * (word.len() + from.len() + to.len()));
            }
        }
        Ok(None)
    }
}

/// A word from which the two sets of rules take different steps, if there is one.
pub fn difference(
    a: &[Production],
    b: &[Production],
    letters: usize,
    budget: &Budget,
) -> Result<Option<Vec<Letter>>, Limit> {
    for (these, others) in [(a, b), (b, a)] {
        let index = Index::new(others);
        for rule in these {
            if let Some(word) = index.uncovered(rule, letters as Letter, budget)? {
                return Ok(Some(word));
            }
        }
    }
    Ok(None)
}
