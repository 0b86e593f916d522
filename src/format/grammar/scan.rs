//! Finding arrows, quotes and bracketed names in a line.

use crate::error::{Mistake, Span};

/// A longer arrow stands before those that it holds.
const ARROWS: [&str; 11] = ["--->", "-->", "->", "::=", ":=", "==>", "=>", "→", "⟶", "⇒", "⟹"];

/// The most bytes between quotes or brackets, so that a search for the closing one is short.
const LONGEST_NAME: usize = 1000;

/// Where a slice of the source stands in it.
pub fn span(source: &str, part: &str) -> Span {
    let start = part.as_ptr() as usize - source.as_ptr() as usize;
    start..start + part.len()
}

pub fn mistake(source: &str, part: &str, message: impl Into<String>) -> Mistake {
    Mistake::at(span(source, part), message)
}

fn nearby(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_NAME)]
}

/// The quoted text at the start, with its quotes. In `" <chars> "` the quotes are terminals.
pub fn quoted(text: &str) -> Option<&str> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let mut end = nearby(&text[1..]).find(quote)? + 2;
    if text[..end - 1].ends_with('\\') && text[end..].starts_with(quote) {
        end += 1;
    }
    let content = &text[1..end - 1];
    (!(content.starts_with(" <") && content.contains('>'))).then(|| &text[..end])
}

/// The name in angle brackets at the start, such as `<noun phrase>`.
pub fn angled(text: &str) -> Option<&str> {
    let (open, close) =
        [('<', '>'), ('⟨', '⟩')].into_iter().find(|pair| text.starts_with(pair.0))?;
    let inside = &text[open.len_utf8()..];
    let (name, rest) = inside.split_at(nearby(inside).find([open, close, '|', '"'])?);
    let fits = name.starts_with(|c: char| c.is_alphanumeric() || c == '_')
        && !name.ends_with([' ', '-'])
        && rest.starts_with(close);
    fits.then(|| &text[..text.len() - rest.len() + close.len_utf8()])
}

/// The name in square brackets at the start, with commas in it, such as `[p,A,q]`.
pub fn bracketed(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('[')?;
    let end = nearby(inside).find(['[', ']', '|'])?;
    (inside[end..].starts_with(']') && inside[..end].contains(',')).then(|| &text[..end + 2])
}

/// Each quoted text, and each character outside quotes, with its place. A prime opens no quote.
pub fn pieces(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let (mut at, mut primes) = (0, false);
    std::iter::from_fn(move || {
        let (rest, start) = (&text[at..], at);
        let next = rest.chars().next()?;
        let quote = quoted(rest).filter(|_| !(primes && next == '\''));
        primes = quote.is_none() && (next.is_alphanumeric() || primes && next == '\'');
        let piece = quote.unwrap_or(&rest[..next.len_utf8()]);
        at += piece.len();
        Some((start, piece))
    })
}

pub fn is_quoted(piece: &str) -> bool {
    piece.len() > 1 && piece.starts_with(['"', '\''])
}

/// A line's left side, its first arrow, and the rest. An arrow in quotes counts only if it is the only one.
pub fn split_at_arrow(line: &str) -> Option<[&str; 3]> {
    let split = |at: usize| {
        let end = at + ARROWS.iter().find(|&arrow| line[at..].starts_with(arrow))?.len();
        Some([&line[..at], &line[at..end], &line[end..]])
    };
    let first = line.char_indices().find_map(|(at, _)| split(at))?;
    Some(pieces(line).find_map(|(at, _)| split(at)).unwrap_or(first))
}

/// A rule of a Markov algorithm, with the blanks at the line's ends still on it.
pub struct MarkovRule<'a> {
    pub pattern: &'a str,
    pub replacement: &'a str,
    pub terminates: bool,
    /// Whether it is written `->.`.
    pub dotted_arrow: bool,
}

/// Splits a line at an arrow between blanks, so that `->` may be in either side too.
pub fn markov_rule(line: &str) -> Option<MarkovRule<'_>> {
    let apart = |rest: &str| rest.is_empty() || rest.starts_with(char::is_whitespace);
    let arrows = line.char_indices().filter_map(|(at, _)| {
        let (pattern, rest) = line.split_at(at);
        let rest = rest.strip_prefix("->").or_else(|| rest.strip_prefix('→'))?;
        let dotted = rest.strip_prefix(['.', '·']);
        let fits = (at == 0 || pattern.ends_with(char::is_whitespace))
            && (apart(rest) || dotted.is_some());
        fits.then(|| (pattern.trim_end(), rest, dotted))
    });
    let (pattern, rest, dotted) = arrows.min_by_key(|(pattern, rest, dotted)| {
        (!apart(dotted.unwrap_or(rest)), pattern.is_empty())
    })?;
    let rest = dotted.unwrap_or(rest).trim_start();
    let after_dot = rest.strip_prefix('.').filter(|_| dotted.is_none());
    Some(MarkovRule {
        pattern,
        replacement: after_dot.unwrap_or(rest),
        terminates: dotted.or(after_dot).is_some(),
        dotted_arrow: dotted.is_some(),
    })
}

/// The start symbol of a header line such as `G[S]`.
pub fn header(line: &str) -> Option<&str> {
    let name = line.trim().trim_end_matches([':', '：']).strip_prefix("G[")?.strip_suffix(']')?;
    split_at_arrow(name).is_none().then(|| name.trim())
}
