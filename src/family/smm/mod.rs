//! The smm family.
