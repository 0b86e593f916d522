//! The grammar family.
