//! From a file to a model.

mod examples;
mod input;
mod model;
mod options;
mod source;

pub use examples::Example;
pub use input::word_input;
pub use model::{Member, Model};
pub use options::LoadOptions;
pub use source::{Source, format_of, read_text};
