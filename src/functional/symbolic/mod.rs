//! Functionals as terms: cases, proofs, composition.
