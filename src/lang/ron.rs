//! RON with places: every string remembers where it stands, so a mistake inside it can be shown.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use ron::extensions::Extensions;
use ron::value::RawValue;
use rustc_hash::FxHashMap;
use serde::de::{DeserializeOwned, Error as _, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::error::{Mistake, Span};

/// The newest version of the RON files.
pub const FORMAT: u64 = 1;

/// The file being read. Serde gives a field's reader no other way to learn of it.
#[derive(Default)]
struct File {
    address: usize,
    line_starts: Arc<[usize]>,
}

thread_local!(static FILE: RefCell<File> = RefCell::default());

/// Reads a whole file. `Some(...)` may be left out, and a `format` above [`FORMAT`] is refused.
pub fn parse<T: DeserializeOwned>(source: &str) -> Result<T, Mistake> {
    parse_with(source, Extensions::IMPLICIT_SOME)
}

/// [`parse`] for a file that is one of several structs, told apart by an enum's variants.
pub fn parse_variant<T: DeserializeOwned>(source: &str) -> Result<T, Mistake> {
    parse_with(source, Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
}

fn parse_with<T: DeserializeOwned>(source: &str, extensions: Extensions) -> Result<T, Mistake> {
    let line_starts: Arc<[usize]> =
        [0].into_iter().chain(source.match_indices('\n').map(|(at, _)| at + 1)).collect();
    FILE.set(File { address: source.as_ptr() as usize, line_starts: line_starts.clone() });
    let options =
        ron::Options::default().with_default_extension(extensions).with_recursion_limit(96);
    options.from_str(source).map_err(|error| {
        // A newer file may well have fields that this version does not know.
        let header: Option<Header> = options.from_str(&source[name_span(source).end..]).ok();
        match header.map(|header| check_format(header.format.as_ref())) {
            Some(Err(newer)) => newer,
            _ => describe(source, &line_starts, error),
        }
    })
}

#[derive(Deserialize)]
struct Header {
    format: Option<Text>,
}

/// Accepts the `format` field of a file that this version can read.
pub fn check_format(format: Option<&Text>) -> Result<(), Mistake> {
    match format.map(|text| (text, text.value.parse::<u128>())) {
        None => Ok(()),
        Some((_, Ok(version))) if (1..=FORMAT.into()).contains(&version) => Ok(()),
        Some((text, Ok(version @ 1..))) => Err(text
            .mistake(format!("this file has format {version}, and this version of ema reads up to format {FORMAT}"))
            .help("upgrade ema to open it")),
        Some((text, _)) => Err(text.mistake(format!("`format` is a whole number from 1 to {FORMAT}"))),
    }
}

/// The name before the file's first parenthesis, such as `Ema`, if the text starts as RON does.
pub fn struct_name(source: &str) -> Option<&str> {
    let span = name_span(source);
    let rest = &source[span.end..];
    rest[blank_length(rest)..].starts_with('(').then(|| &source[span])
}

/// Whether the text starts as our files do: perhaps a name, a parenthesis, and a field's name and colon.
pub fn starts_with_fields(source: &str) -> bool {
    let rest = &source[name_span(source).end..];
    let Some(inside) = rest[blank_length(rest)..].strip_prefix('(') else { return false };
    let field = name_span(inside);
    let after = &inside[field.end..];
    !field.is_empty() && after[blank_length(after)..].starts_with(':')
}

/// Where the first name stands, after comments and attributes.
pub fn name_span(source: &str) -> Span {
    let mut start = blank_length(source);
    while let Some(end) = source[start..].strip_prefix("#![").and_then(|rest| rest.find(']')) {
        start += end + 4;
        start += blank_length(&source[start..]);
    }
    let rest = &source[start..];
    start..start + rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())
}

/// The length of the white space and comments at the start.
fn blank_length(text: &str) -> usize {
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

fn describe(source: &str, line_starts: &[usize], error: ron::error::SpannedError) -> Mistake {
    let offset = |position: ron::error::Position| {
        let line =
            line_starts.get(position.line.saturating_sub(1)).copied().unwrap_or(source.len());
        source[line..]
            .char_indices()
            .nth(position.col.saturating_sub(1))
            .map_or(source.len(), |(at, _)| line + at)
    };
    let (start, end) = (offset(error.span.start), offset(error.span.end));
    // The parser's span is the last thing that it passed, which may be blank.
    let span = if source.get(start..end).is_none_or(|passed| blank_length(passed) == passed.len()) {
        end..end + 1
    } else {
        start..end
    };
    let list = |names: &[&str]| format!("expected one of: {}", names.join(", "));
    match &error.code {
        ron::Error::NoSuchStructField { expected, found, .. } => {
            Mistake::at(span, format!("unknown field `{found}`"))
                .help(list(expected))
                .suggest(found, *expected)
        }
        ron::Error::NoSuchEnumVariant { expected, found, .. } => {
            Mistake::at(span, format!("unknown name `{found}`"))
                .help(list(expected))
                .suggest(found, *expected)
        }
        ron::Error::DuplicateStructField { field, .. } => {
            Mistake::at(span, format!("the field `{field}` is given twice"))
        }
        ron::Error::MissingStructField { field, .. } => {
            Mistake::at(span, format!("the field `{field}` is missing"))
        }
        ron::Error::ExceededRecursionLimit => {
            Mistake::at(span, "brackets are nested too deeply (the limit is about 20)")
        }
        other => {
            let mut message = other.to_string();
            message[..1].make_ascii_lowercase();
            Mistake::at(span, message)
        }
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

/// A map in the order of the file.
#[derive(Clone, Debug)]
pub struct Map<V>(Vec<(Text, V)>);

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

impl<'de, V: Deserialize<'de>> Deserialize<'de> for Map<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Entries<V>(PhantomData<V>);
        impl<'de, V: Deserialize<'de>> Visitor<'de> for Entries<V> {
            type Value = Map<V>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a map in braces")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Map<V>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose())
                    .collect::<Result<_, _>>()
                    .map(Map)
            }
        }
        deserializer.deserialize_map(Entries(PhantomData))
    }
}

/// The `tests` field, as the readers of a model see it: [`tests_of`] reads it apart.
pub type Tests = Option<IgnoredAny>;

/// Reads the `tests` field of any of our RON files, and passes over the other fields.
pub fn tests_of<T: DeserializeOwned>(source: &str) -> Result<Option<T>, Mistake> {
    #[derive(Deserialize)]
    struct File<T> {
        tests: Option<T>,
    }
    // Blanks in place of the struct's name keep every offset.
    let name = name_span(source);
    let mut unnamed = source.to_owned();
    unnamed.replace_range(name.clone(), &" ".repeat(name.len()));
    Ok(parse::<File<T>>(&unnamed)?.tests)
}

/// The `tests` field as it is written.
pub fn tests_text(source: &str) -> Option<String> {
    let raw: Box<RawValue> = source.contains("tests").then(|| tests_of(source).ok())???;
    Some(raw.trim().get_ron().to_owned())
}

/// A RON string literal. Line breaks stay as they are only if `multiline`.
pub fn quote_lines(text: &str, multiline: bool) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' if multiline => quoted.push(c),
            // The decoder would turn an unusual blank into a plain one.
            _ if c.is_control() || c.is_whitespace() && c != ' ' || c == '\u{feff}' => {
                quoted.extend(c.escape_default())
            }
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

pub fn quote(text: &str) -> String {
    quote_lines(text, false)
}

/// A list of strings on one line.
pub fn quote_list<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    format!(
        "[{}]",
        items.into_iter().map(|item| quote(item.as_ref())).collect::<Vec<_>>().join(", ")
    )
}

/// Writes a struct a field a line, as a person would.
pub struct Writer(String);

impl Writer {
    pub fn new(struct_name: &str, name: &str) -> Writer {
        let mut writer = Writer(format!("{struct_name}(\n"));
        if !name.is_empty() {
            writer.field("name", &quote(name));
        }
        writer
    }

    pub fn field(&mut self, name: &str, value: &str) {
        self.0 += &format!("    {name}: {value},\n");
    }

    /// A field with a list or a map, which is left out if it has no items.
    pub fn items(&mut self, name: &str, open: &str, items: &[String], close: &str) {
        if !items.is_empty() {
            self.field(name, &block(open, items, close, 1));
        }
    }

    pub fn finish(self) -> String {
        self.0 + ")\n"
    }
}

/// Items between brackets, one a line, for a place that is `level` indents deep.
pub fn block(open: &str, items: &[String], close: &str, level: usize) -> String {
    let indent = "    ".repeat(level);
    match items {
        [] => format!("{open}{close}"),
        [only] if only.len() < 60 && !only.contains('\n') && open == "{" => {
            format!("{open} {only} {close}")
        }
        _ => {
            items
                .iter()
                .fold(format!("{open}\n"), |text, item| text + &indent + "    " + item + ",\n")
                + &indent
                + close
        }
    }
}
