//! Markov algorithms.
