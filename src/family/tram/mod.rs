//! The tram family.
