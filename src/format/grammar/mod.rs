//! Text grammars.
