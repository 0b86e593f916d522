//! RAM programs.
