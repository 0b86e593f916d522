//! Work spread over the cores, and over machines, with results in order and in constant memory.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::ops::ControlFlow;
use std::str::FromStr;
use std::sync::{Mutex, mpsc};

use crate::engine::limits;
use crate::error::Error;

/// How many items each thread may be ahead of the oldest unfinished one.
const AHEAD: usize = 32;

/// One of several equal parts of a list, written `2/8`: every eighth item, from the second on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shard, Error> {
        let parts = text.split_once('/').and_then(|(index, count)| {
            Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        parts
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or_else(|| Error::new("a shard is I/N, with I from 1 to N"))
    }
}

impl Shard {
    /// The items of a shard, or all of them.
    pub(crate) fn part<I: Iterator>(
        shard: Option<Shard>,
        items: I,
    ) -> impl Iterator<Item = I::Item> {
        let Shard { index, count } = shard.unwrap_or(Shard { index: 1, count: 1 });
        items.skip(index - 1).step_by(count)
    }
}

/// How to spread many runs. By default all of them run, on every core.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Spread {
    /// The part to run.
    pub shard: Option<Shard>,
    /// How many threads to use.
    pub jobs: Option<NonZero<usize>>,
}

impl Spread {
    /// Applies `work` to this shard's items, and hands the results to `take` in the items' order.
    pub(crate) fn map<T: Send, R: Send>(
        &self,
        items: impl Iterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
        mut take: impl FnMut(R) -> ControlFlow<()>,
    ) {
        let mut items = Shard::part(self.shard, items).enumerate();
        let threads = limits::threads(self.jobs).min(256);
        let ((give, tasks), (finish, results)) = (mpsc::channel::<(usize, T)>(), mpsc::channel());
        let tasks = Mutex::new(tasks);
        let next_task = || tasks.lock().ok()?.recv().ok();
        std::thread::scope(|scope| {
            for finish in vec![finish; threads] {
                let (next_task, work) = (&next_task, &work);
                scope.spawn(move || {
                    while next_task()
                        .is_some_and(|(number, item)| finish.send((number, work(item))).is_ok())
                    {
                    }
                });
            }
            // Both ends go when this closure does, which lets the threads end.
            let (give, results) = (give, results);
            let (mut given, mut taken, mut early) = (0, 0, BTreeMap::new());
            loop {
                given += items
                    .by_ref()
                    .take(taken + AHEAD * threads - given)
                    .flat_map(|task| give.send(task))
                    .count();
                let Some((number, result)) = (taken < given).then(|| results.recv().ok()).flatten()
                else {
                    return;
                };
                early.insert(number, result);
                while let Some(result) = early.remove(&taken) {
                    taken += 1;
                    if take(result).is_break() {
                        return;
                    }
                }
            }
        });
    }
}
