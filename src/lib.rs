//! Evolving MultiAlgebras.
