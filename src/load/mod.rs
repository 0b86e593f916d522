//! From a file to a model.

mod input;
mod model;
mod options;
mod source;

pub use input::word_input;
pub use model::{Member, Model};
pub use options::LoadOptions;
pub use source::{MAX_FILE_BYTES, Source, read_text};
