//! Searches over the successors of states.

