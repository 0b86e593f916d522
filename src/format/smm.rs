//! Pointer programs.
