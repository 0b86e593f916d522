//! Pictures of machines and of runs.
