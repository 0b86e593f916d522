//! Machine code for deterministic models.
