//! What FILE may be: a path, `-`, or a machine in busy beaver notation.

use std::io::{Cursor, Read};
use std::path::Path;

use crate::error::{Error, Mistake};

/// A name for messages, and the bytes.
pub type Opened = (String, Box<dyn Read>);

pub fn open(argument: &str) -> Result<Opened, Error> {
    let start = argument.trim_start().as_bytes();
    let is_notation = matches!(
        start,
        [b'0'..=b'9', b'A'..=b'Z', b'A'..=b'Z' | b'-', ..] | [b'-', b'-', b'-', ..]
    ) && !argument.contains('/');
    let has_extension =
        argument.rsplit_once('.').is_some_and(|parts| parts.1.starts_with(char::is_lowercase));
    if is_notation && !has_extension && !Path::new(argument).exists() {
        return Ok(("argument.bb".into(), Box::new(Cursor::new(argument.to_owned()))));
    }
    open_path(argument)
}

pub fn open_path(argument: &str) -> Result<Opened, Error> {
    if argument == "-" {
        return Ok(("standard input".into(), Box::new(std::io::stdin())));
    }
    let file = std::fs::File::open(argument).map_err(|error| {
        let path = Path::new(argument);
        let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        let beside = folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .take(10_000)
            .map(|entry| entry.file_name().to_string_lossy().into_owned());
        Mistake::new(Error::io("read", argument, &error).message())
            .suggest(&path.file_name().unwrap_or_default().to_string_lossy(), beside)
    })?;
    Ok((argument.to_owned(), Box::new(file)))
}
