//! Strings, lists and maps that know their place in the file.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use ron::value::RawValue;
use rustc_hash::FxHashMap;
use serde::de::{Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::error::{Mistake, Span};

/// The file being read. Serde gives a field's reader no other way to learn of it.
#[derive(Default)]
struct File {
    address: usize,
    line_starts: Arc<[usize]>,
}

thread_local!(static FILE: RefCell<File> = RefCell::default());

/// Makes this the file that strings are read from, and gives the offsets of its lines.
pub fn begin_file(source: &str) -> Arc<[usize]> {
    let line_starts: Arc<[usize]> =
        [0].into_iter().chain(source.match_indices('\n').map(|(at, _)| at + 1)).collect();
    FILE.set(File { address: source.as_ptr() as usize, line_starts: line_starts.clone() });
    line_starts
}

/// The length of the white space and comments at the start.
pub fn blank_length(text: &str) -> usize {
    let mut rest = text.trim_start();
    loop {
        if rest.starts_with("//") {
            rest = rest.find('\n').map_or("", |end| &rest[end..]);
        } else if rest.starts_with("/*") {
            let (mut depth, mut at) = (1, 2);
            while depth > 0 && at < rest.len() {
                match rest.as_bytes().get(at..at + 2) {
                    Some(b"/*") => (depth, at) = (depth + 1, at + 2),
                    Some(b"*/") => (depth, at) = (depth - 1, at + 2),
                    _ => at += 1,
                }
            }
            rest = &rest[at..];
        } else {
            return text.len() - rest.len();
        }
        rest = rest.trim_start();
    }
}

/// A string of the file with its place. A bare number or name reads as its own text.
#[derive(Clone, Debug, Default)]
pub struct Text {
    pub value: String,
    /// Whether it was written without quotes.
    pub bare: bool,
    /// Where the content stands, inside its quotes.
    span: Span,
    /// After each escape: the offset in `value`, and the offset in the file.
    shifts: Vec<(usize, usize)>,
    line_starts: Arc<[usize]>,
}

impl Text {
    /// A text that is its own source, such as an argument of the command line.
    pub fn new(value: &str) -> Text {
        Text { value: value.to_owned(), span: 0..value.len(), ..Text::default() }
    }

    pub fn span(&self) -> Span {
        self.span.clone()
    }

    /// A mistake that underlines the whole string.
    pub fn mistake(&self, message: impl Into<String>) -> Mistake {
        Mistake::at(self.span(), message)
    }

    /// Moves a mistake from places in `value` to places in the file.
    pub fn locate(&self, mistake: Mistake) -> Mistake {
        let mistake = Mistake { span: mistake.span.or(Some(0..self.value.len())), ..mistake };
        mistake.moved(|span| self.in_file(span.start)..self.in_file(span.end))
    }

    fn in_file(&self, offset: usize) -> usize {
        let passed = self.shifts.partition_point(|shift| shift.0 <= offset);
        let (from, to) =
            passed.checked_sub(1).map_or((0, self.span.start), |last| self.shifts[last]);
        to + offset - from
    }

    /// The line of the file that holds this offset of `value`; 0 if it comes from no file.
    pub fn line_at(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|&start| start <= self.in_file(offset)) as u32
    }

    pub fn line(&self) -> u32 {
        self.line_at(0)
    }

    /// The text as a number of some type.
    pub fn number<T: std::str::FromStr>(&self, what: &str) -> Result<T, Mistake> {
        self.value.replace('_', "").parse().map_err(|_| self.mistake(format!("expected {what}")))
    }

    fn from_literal(raw: &str) -> Result<Text, String> {
        let literal = &raw[blank_length(raw)..];
        let (start, line_starts) = FILE.with_borrow(|file| {
            (literal.as_ptr() as usize - file.address, file.line_starts.clone())
        });
        let hashes =
            literal.strip_prefix('r').map(|rest| rest.len() - rest.trim_start_matches('#').len());
        let mut shifts = Vec::new();
        let (value, span) = match hashes {
            Some(hashes) if literal[1 + hashes..].starts_with('"') => {
                let content = &literal[hashes + 2..];
                let length = content.find(&format!("\"{}", "#".repeat(hashes))).unwrap_or(0);
                (content[..length].to_owned(), hashes + 2..hashes + 2 + length)
            }
            _ if literal.starts_with(['"', '\'']) => {
                let (value, end) =
                    unescape(literal, &mut |from, to| shifts.push((from, start + to)))?;
                (value, 1..end)
            }
            _ => {
                let length = literal
                    .find(|c: char| !c.is_alphanumeric() && !"_+-.".contains(c))
                    .unwrap_or(literal.len());
                if length == 0 || blank_length(&literal[length..]) < literal.len() - length {
                    return Err("expected a string".into());
                }
                (literal[..length].to_owned(), 0..length)
            }
        };
        Ok(Text {
            value,
            bare: span.start == 0,
            span: start + span.start..start + span.end,
            shifts,
            line_starts,
        })
    }
}

/// The content of a quoted literal that the parser has accepted, and where its closing quote is.
fn unescape(
    literal: &str,
    shift: &mut impl FnMut(usize, usize),
) -> Result<(String, usize), String> {
    let quote = char::from(literal.as_bytes()[0]);
    let (mut value, mut at) = (String::new(), 1);
    loop {
        let plain = literal[at..].find([quote, '\\']).ok_or("expected the end of the string")?;
        value.push_str(&literal[at..at + plain]);
        at += plain;
        let rest = &literal[at..];
        let length = match rest.as_bytes() {
            [b'\\', b'\n' | b'\r', ..] => rest.len() - rest[1..].trim_start().len(),
            [b'\\', b'u', ..] => rest.find('}').map_or(2, |end| end + 1),
            [b'\\', b'x', ..] => 4,
            [b'\\', ..] => 2,
            _ => return Ok((value, at)),
        };
        let escape = format!("\"{}\"", rest.get(..length).unwrap_or(rest));
        value.push_str(&ron::from_str::<String>(&escape).map_err(|error| error.code.to_string())?);
        at += length;
        shift(value.len(), at);
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Text, D::Error> {
        Text::from_literal(<&RawValue>::deserialize(deserializer)?.get_ron())
            .map_err(D::Error::custom)
    }
}

/// One string, or a list of them.
#[derive(Clone, Debug, Default)]
pub struct Texts(pub Vec<Text>);

impl<'de> Deserialize<'de> for Texts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Texts, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.get_ron();
        if raw[blank_length(raw)..].starts_with('[') {
            return ron::from_str(raw).map(Texts).map_err(|error| D::Error::custom(error.code));
        }
        Text::from_literal(raw).map(|text| Texts(vec![text])).map_err(D::Error::custom)
    }
}

/// A map in the order of the file, which hides no key that is given twice.
#[derive(Clone, Debug)]
pub struct Map<V, K = Text>(Vec<(K, V)>);

impl<V> Default for Map<V> {
    fn default() -> Self {
        Map(Vec::new())
    }
}

impl<V> Map<V> {
    /// The entries, if no key is repeated.
    pub fn entries(&self) -> Result<&[(Text, V)], Mistake> {
        distinct(self.0.iter().map(|entry| &entry.0))?;
        Ok(&self.0)
    }
}

impl<V, K> Map<V, K> {
    /// Every entry, repeated keys too.
    pub fn into_all(self) -> Vec<(K, V)> {
        self.0
    }
}

/// Refuses a name that is given twice.
pub fn distinct<'a>(names: impl IntoIterator<Item = &'a Text>) -> Result<(), Mistake> {
    let mut seen = FxHashMap::default();
    for name in names {
        if let Some(first) = seen.insert(&name.value, name) {
            return Err(name
                .mistake(format!("`{}` is given twice", name.value))
                .also(first.span(), "first here"));
        }
    }
    Ok(())
}

impl<'de, V: Deserialize<'de>, K: Deserialize<'de>> Deserialize<'de> for Map<V, K> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Entries<V, K>(PhantomData<(K, V)>);
        impl<'de, V: Deserialize<'de>, K: Deserialize<'de>> Visitor<'de> for Entries<V, K> {
            type Value = Map<V, K>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a map in braces")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Map<V, K>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose())
                    .collect::<Result<_, _>>()
                    .map(Map)
            }
        }
        deserializer.deserialize_map(Entries(PhantomData))
    }
}
