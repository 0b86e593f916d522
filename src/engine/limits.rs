//! Limits on a run or a search, and the budget that enforces them.
//!
//! Memory is counted, not sampled: each engine and search reports the bytes that it holds, so
//! runs that share a process do not charge each other.

use std::fmt;
use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// How much a run or a search may use. `None` lifts a limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most steps of a run.
    pub max_steps: Option<BigUint>,
    /// The most states of a search.
    pub max_states: Option<u64>,
    /// The most time: 60 seconds by default.
    pub timeout: Option<Duration>,
    /// The most bytes of states: 2 GiB by default.
    pub max_memory: Option<usize>,
    /// Set this flag from another thread to end the work early, as a limit.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            max_steps: None,
            max_states: None,
            timeout: Some(Duration::from_secs(60)),
            max_memory: Some(2 << 30),
            interrupt: Arc::default(),
        }
    }
}

/// The limit that ended some work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps,
    States,
    Time,
    /// The time would run out during work that cannot be interrupted.
    TimeAhead,
    Memory,
    Depth,
    Interrupted,
}

/// The deepest chain of calls to named rules.
pub const MAX_CALL_DEPTH: usize = 10_000;

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Steps => f.write_str("reached --max-steps"),
            Limit::States => f.write_str("reached --max-states"),
            Limit::Time => f.write_str("reached --timeout"),
            Limit::TimeAhead => f.write_str("the next operation would outlast --timeout"),
            Limit::Memory => f.write_str("reached --max-memory"),
            Limit::Depth => write!(f, "named rules call each other over {MAX_CALL_DEPTH} deep"),
            Limit::Interrupted => f.write_str("interrupted"),
        }
    }
}

/// Told now and then how many steps or states are done.
pub type Progress = Arc<dyn Fn(&dyn fmt::Display) + Send + Sync>;

/// Limits with a running clock.
#[derive(Clone)]
pub struct Budget {
    pub limits: Limits,
    deadline: Option<Instant>,
    progress: Option<Progress>,
}

impl Default for Budget {
    fn default() -> Self {
        Budget::new(&Limits::default())
    }
}

impl Budget {
    /// Starts the clock.
    pub fn new(limits: &Limits) -> Self {
        let deadline = limits.timeout.and_then(|time| Instant::now().checked_add(time));
        Budget { limits: limits.clone(), deadline, progress: None }
    }

    pub fn with_progress(self, progress: Option<Progress>) -> Self {
        Budget { progress, ..self }
    }

    /// A part of this budget, for an attempt that has a fallback.
    pub fn within(&self, time: Duration, bytes: usize) -> Budget {
        let deadline =
            [self.deadline, Instant::now().checked_add(time)].into_iter().flatten().min();
        Budget {
            limits: Limits {
                max_memory: Some(self.max_memory().min(bytes)),
                ..self.limits.clone()
            },
            deadline,
            progress: None,
        }
    }

    /// A budget without limits, for going over work that has been done within this one.
    pub fn unlimited(&self) -> Budget {
        Budget::new(&Limits { timeout: None, max_memory: None, ..Limits::default() })
    }

    /// Tests the clock, the interrupt and `bytes` in use. Costs a clock reading: call it about
    /// once a millisecond.
    pub fn check(&self, bytes: usize) -> Result<(), Limit> {
        self.afford(Duration::ZERO, bytes)
    }

    /// Like [`Budget::check`], before work that cannot be interrupted and takes about `time`.
    pub fn afford(&self, time: Duration, bytes: usize) -> Result<(), Limit> {
        if self.limits.interrupt.load(Ordering::Relaxed) {
            Err(Limit::Interrupted)
        } else if bytes > self.max_memory() {
            Err(Limit::Memory)
        } else {
            match self.deadline.map(|end| end.saturating_duration_since(Instant::now())) {
                Some(Duration::ZERO) => Err(Limit::Time),
                Some(left) if left <= time => Err(Limit::TimeAhead),
                _ => Ok(()),
            }
        }
    }

    pub fn max_memory(&self) -> usize {
        self.limits.max_memory.unwrap_or(usize::MAX)
    }

    /// The step limit for engines that take one step at a time, and so never reach 2^64.
    pub fn max_steps(&self) -> u64 {
        self.limits.max_steps.as_ref().and_then(ToPrimitive::to_u64).unwrap_or(u64::MAX)
    }

    pub fn max_states(&self) -> u64 {
        self.limits.max_states.unwrap_or(u64::MAX)
    }

    /// Reports how many steps or states are done.
    pub fn report(&self, done: &dyn fmt::Display) {
        if let Some(progress) = &self.progress {
            progress(done);
        }
    }
}

/// How many threads to use: as many as were asked for, or one for each core.
pub fn threads(jobs: Option<NonZero<usize>>) -> usize {
    jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get)
}
