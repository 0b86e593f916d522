//! `ema draw`.
