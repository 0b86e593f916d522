//! RON with places: every string remembers where it stands, so a mistake inside it can be shown.

mod file;
mod text;
mod write;

pub use file::{
    Tests, check_format, name_span, parse, parse_variant, starts_with_fields, struct_name,
    tests_of, tests_text,
};
pub use text::{Map, Text, Texts, distinct};
pub use write::{Writer, block, quote, quote_lines, quote_list};
