//! Room on the stack for recursion over users' terms and rules.

/// Runs `work`, on a new stack segment if this one is nearly used up. Costs a comparison.
#[inline]
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, work)
}
