//! A RAM program's lines as words, without the comments of any dialect.

use num_bigint::BigInt;

use crate::error::Mistake;
use crate::format::listing::Word;

/// Reading a number takes time that grows faster than its length.
const MAX_DIGITS: usize = 100_000;

/// The lines that hold any words, each with its number. `:`, `=`, `*`, `^` and a quoted string
/// are words of their own.
pub fn lines(source: &str) -> Result<Vec<(u32, Vec<Word<'_>>)>, Mistake> {
    let mut lines: Vec<(u32, Vec<Word>)> = Vec::new();
    let (mut start, mut line) = (0, 1);
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        let (length, is_word) = match first {
            _ if first.is_whitespace() || first == ',' || first == '\u{1a}' => {
                (first.len_utf8(), false)
            }
            _ if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(end) => (end + 4, false),
                None => return Err(Mistake::at(start..start + 2, "this comment has no `*/`")),
            },
            _ if starts_comment(rest) => (rest.find('\n').unwrap_or(rest.len()), false),
            ':' | '=' | '*' | '^' => (1, true),
            '"' | '\'' => match rest[1..].find([first, '\n']) {
                Some(end) => (end + 1 + usize::from(rest[1 + end..].starts_with(first)), true),
                None => (rest.len(), true),
            },
            _ => {
                let ends = |&(at, c): &(usize, char)| {
                    c.is_whitespace() || ":=*^,\u{1a}".contains(c) || starts_comment(&rest[at..])
                };
                (rest.char_indices().find(ends).map_or(rest.len(), |end| end.0), true)
            }
        };
        let word = Word { text: &rest[..length], start };
        match lines.last_mut() {
            _ if !is_word => line += word.text.matches('\n').count() as u32,
            Some((last, words)) if *last == line => words.push(word),
            _ => lines.push((line, vec![word])),
        }
        start += length;
    }
    Ok(lines)
}

fn starts_comment(text: &str) -> bool {
    [";", "#", "//", "--", "/*"].iter().any(|mark| text.starts_with(mark))
}

/// An integer with a sign: decimal, `0x1f`, or with one of the suffixes `h`, `o`, `q`, `b`, `d`.
pub fn number(word: Word) -> Result<BigInt, Mistake> {
    if word.text.starts_with(['"', '\'']) {
        return Err(word.mistake("strings are not supported: a register holds an integer"));
    }
    if word.text.contains('[') {
        return Err(word.mistake("vector operands such as `R1[2]` are not supported"));
    }
    if word.text.len() > MAX_DIGITS {
        return Err(word.mistake(format!("a number may have up to {MAX_DIGITS} digits")));
    }
    let lower = word.text.to_ascii_lowercase().replace('\u{2212}', "-");
    let size = lower.strip_prefix(['-', '+']).unwrap_or(&lower);
    let suffixes = [('h', 16), ('o', 8), ('q', 8), ('b', 2), ('d', 10)];
    let (digits, radix) = size
        .strip_prefix("0x")
        .map(|digits| (digits, 16))
        .or_else(|| suffixes.iter().find_map(|end| Some((size.strip_suffix(end.0)?, end.1))))
        .unwrap_or((size, 10));
    let size = BigInt::parse_bytes(digits.as_bytes(), radix)
        .filter(|_| digits.chars().all(|digit| digit.is_digit(radix)))
        .ok_or_else(|| word.mistake(format!("expected an integer, found `{}`", word.text)))?;
    Ok(if lower.starts_with('-') { -size } else { size })
}
