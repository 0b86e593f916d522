//! Cutting the sides of a rule into symbols, and refusing what only looks like symbols.

use std::borrow::Cow;

use super::lines::{Entry, Sheet, Style};
use super::scan::{angled, bracketed, is_quoted, pieces, quoted};
use super::style::{Spelling, compact_symbol, marked};
use crate::error::Mistake;

#[derive(Clone)]
pub struct Symbol<'a> {
    /// As it stands in the source.
    pub text: &'a str,
    pub name: Cow<'a, str>,
    pub is_variable: bool,
}

impl<'a> Symbol<'a> {
    fn bare(text: &'a str, is_variable: bool) -> Symbol<'a> {
        Symbol { text, name: text.into(), is_variable }
    }
}

/// One alternative, line by line, with no blanks at the ends and no empty line.
pub type Alternative<'a> = Vec<&'a str>;

pub struct Cutter<'s, 'a> {
    pub sheet: &'s Sheet<'a>,
    pub spelling: Spelling<'a>,
}

fn prefix(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !belongs(c)).unwrap_or(text.len())]
}

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '′')
}

const WRITE_IT_OUT: &str = "write it out as plain rules";

impl<'a> Cutter<'_, 'a> {
    fn style(&self) -> Style {
        self.spelling.style
    }

    /// A line's characters with their places, and where quotes count, its quoted texts as wholes.
    fn pieces(&self, line: &'a str) -> Vec<(usize, &'a str)> {
        let characters = |(at, piece): (usize, &'a str)| {
            piece
                .char_indices()
                .map(move |(inner, c)| (at + inner, &piece[inner..inner + c.len_utf8()]))
        };
        let mut all = Vec::new();
        for piece in pieces(line) {
            match self.style() {
                Style::Quoted | Style::Bnf => all.push(piece),
                Style::Words if is_quoted(piece.1) && marked(piece.1).is_some() => all.push(piece),
                _ => all.extend(characters(piece)),
            }
        }
        all
    }

    pub fn alternatives(&self, entry: &Entry<'a>) -> Result<Vec<Alternative<'a>>, Mistake> {
        if let Some(bar) = self.pieces(entry.left).into_iter().find(|piece| piece.1 == "|") {
            return Err(self.sheet.mistake(bar.1, "a left side has no alternatives"));
        }
        if let ["", next, ..] = entry.right[..]
            && next.starts_with('|')
        {
            return Err(self
                .sheet
                .mistake(
                    &next[..1],
                    "this bar could follow an empty alternative or start the first one",
                )
                .help("write `ε` after the arrow, or leave out this bar"));
        }
        let (mut done, mut open) = (Vec::new(), Vec::new());
        for &line in &entry.right {
            let mut start = 0;
            for (at, piece) in self.pieces(line) {
                if piece == "|" {
                    open.push(line[start..at].trim());
                    done.push(std::mem::take(&mut open));
                    start = at + 1;
                } else if line[at..].starts_with(entry.arrow) && self.sheet.style.is_none() {
                    let arrow = &line[at..at + entry.arrow.len()];
                    let second = self.sheet.mistake(
                        arrow,
                        "this second arrow could start another rule or be terminals",
                    );
                    return Err(
                        second.help(format!("give each rule its own line; or {}", self.settle()))
                    );
                }
            }
            open.push(line[start..].trim());
        }
        done.push(open);
        done.iter_mut().for_each(|alternative| alternative.retain(|part| !part.is_empty()));
        if self.sheet.style.is_none() && self.style() != Style::Quoted {
            self.refuse_operators(&done)?;
        }
        Ok(done)
    }

    /// How to say that some signs are terminals.
    fn settle(&self) -> &'static str {
        match self.style() {
            Style::Compact => "for terminals, add the line `%style compact`",
            Style::Words => "for terminals, add the line `%style words`",
            Style::Bnf => "for terminals, add the line `%style bnf`",
            Style::Quoted => "put terminals in quotes",
        }
    }

    fn unsupported(&self, part: &str, feature: &str) -> Mistake {
        let refusal =
            self.sheet.mistake(part, format!("this looks like {feature}, which is not supported"));
        refusal.help(format!("{WRITE_IT_OUT}; or {}", self.settle()))
    }

    /// Where terminals are bare, operators could be terminals. These uses hardly are.
    fn refuse_operators(&self, alternatives: &[Alternative<'a>]) -> Result<(), Mistake> {
        let (is_bnf, mut unclosed) = (self.style() == Style::Bnf, None);
        for &part in alternatives.iter().flatten() {
            if matches!(part, "..." | "…" | "..") && alternatives.len() > 2 {
                return Err(self.unsupported(part, "a range of alternatives"));
            }
            if is_bnf
                && part
                    .strip_prefix('^')
                    .is_some_and(|rest| !rest.is_empty() && !rest.starts_with([' ', '<']))
            {
                return Err(self.unsupported(part, "a regular expression"));
            }
            let mut open = Vec::new();
            for (at, piece) in self.pieces(part) {
                let (before, after) = (&part[..at], &part[at + piece.len()..]);
                let ends = after.is_empty() || after.starts_with(' ');
                match piece {
                    "[" if matches!(after.as_bytes(), [a, b'-', b, ..] if a.is_ascii_alphanumeric()
                        && b.is_ascii_alphanumeric() && a < b && a.is_ascii_uppercase() == b.is_ascii_uppercase()
                        && !self.spelling.heads.contains(&after[..1])) =>
                    {
                        return Err(self.unsupported(&part[at..at + 4], "a range of characters"));
                    }
                    "*" | "+" | "?"
                        if is_bnf && ends && (before.ends_with('>') || before.ends_with(">)")) =>
                    {
                        return Err(
                            self.unsupported(piece, &format!("the EBNF operator `{piece}`"))
                        );
                    }
                    "(" | "[" | "{" | "*" | "+" | "?" if is_bnf && self.spelling.has_quotes => {
                        return Err(
                            self.unsupported(piece, &format!("the EBNF operator `{piece}`"))
                        );
                    }
                    "[" | "{" if is_bnf && after.contains('<') => {
                        return Err(
                            self.unsupported(piece, &format!("the EBNF operator `{piece}`"))
                        );
                    }
                    "(" => open.push(piece),
                    ")" if open.pop().is_none() && !before.is_empty() => {
                        if let Some(group) = unclosed {
                            return Err(self.unsupported(group, "an EBNF group of alternatives"));
                        }
                    }
                    _ => {}
                }
            }
            unclosed = unclosed.or(open.pop().filter(|_| !part.ends_with('(')));
        }
        Ok(())
    }

    fn in_quotes(&self, text: &'a str) -> Symbol<'a> {
        let content = &text[1..text.len() - 1];
        if let Some((name, is_variable)) = marked(text) {
            return Symbol { text, name: name.into(), is_variable };
        }
        let mut name = Cow::from(content);
        if self.style() == Style::Bnf && content.contains('\\') {
            let unescaped = |part: &str| {
                part.replace("\\n", "\n")
                    .replace("\\t", "\t")
                    .replace("\\\"", "\"")
                    .replace("\\'", "'")
            };
            name = content.split("\\\\").map(unescaped).collect::<Vec<_>>().join("\\").into();
        }
        Symbol { text, name, is_variable: false }
    }

    /// The variable in brackets at the start, if the left sides have such variables.
    fn in_brackets(&self, text: &'a str) -> Option<Symbol<'a>> {
        let name = angled(text).filter(|_| self.spelling.has_angled);
        let name = name.or_else(|| bracketed(text).filter(|_| self.spelling.has_bracketed));
        name.map(|name| Symbol::bare(name, true))
    }

    fn compact(&self, text: &'a str) -> Symbol<'a> {
        let Spelling { names, lengths, .. } = &self.spelling;
        let mut named = lengths.iter().rev().filter_map(|&length| text.get(..length));
        match named.find(|name| names.contains(name)) {
            Some(name) => Symbol::bare(name, true),
            None if !self.sheet.variables.is_empty() => {
                Symbol::bare(&text[..text.ceil_char_boundary(1)], false)
            }
            None => Symbol::bare(compact_symbol(text), text.starts_with(char::is_uppercase)),
        }
    }

    /// The symbols of the word at the start: itself, or its parts if it is like `(Expr)`.
    fn word(&self, text: &'a str) -> Vec<Symbol<'a>> {
        let heads = &self.spelling.heads;
        let is_head = |word: &str| heads.contains(word) && word.starts_with(char::is_alphabetic);
        let symbol =
            |word| Symbol::bare(word, is_head(word) || word.starts_with(char::is_uppercase));
        let word = prefix(text, |c| !c.is_whitespace());
        if heads.contains(word) || !word.split(|c| !in_name(c)).any(is_head) {
            return vec![symbol(word)];
        }
        word.split_inclusive(|c| !in_name(c))
            .flat_map(|part| <[&str; 2]>::from(part.split_at(prefix(part, in_name).len())))
            .filter(|part| !part.is_empty())
            .map(symbol)
            .collect()
    }

    /// The name or the sign at the start, where every terminal has quotes.
    fn unquoted(&self, text: &'a str, follows_a_name: bool) -> Result<Symbol<'a>, Mistake> {
        let sign = &text[..text.ceil_char_boundary(1)];
        if text.starts_with(|c: char| c.is_alphanumeric() || matches!(c, '_' | '/')) {
            let name = prefix(text, |c| c.is_alphanumeric() || "_/^<>-′".contains(c));
            let primed = &text[..name.len() + prefix(&text[name.len()..], |c| c == '\'').len()];
            let ends = text[primed.len()..].chars().next().is_none_or(char::is_whitespace);
            return Ok(Symbol::bare(if ends { primed } else { name }, true));
        }
        Err(match sign {
            "[" if text[1..].starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
                self.sheet.mistake(sign, "probabilities are not supported").help("leave them out")
            }
            "[" if follows_a_name => self.unsupported(sign, "a feature structure"),
            "(" | ")" | "[" | "]" | "{" | "}" | "*" | "+" | "?" => {
                self.unsupported(sign, &format!("the EBNF operator `{sign}`"))
            }
            "\"" | "'" => self.sheet.mistake(sign, "this quote is not closed"),
            _ => self
                .sheet
                .mistake(sign, format!("`{sign}` is neither a name nor in quotes"))
                .help(self.settle()),
        })
    }

    /// The bare terminal of BNF at the start: a word, a run of signs, or one bracket.
    fn bnf_terminal(&self, text: &'a str) -> Symbol<'a> {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let starts_word = text.starts_with(is_word);
        let alone = |c| "()[]{},;\"'".contains(c);
        let ends = |&(at, c): &(usize, char)| {
            c.is_whitespace()
                || is_word(c) != starts_word
                || alone(c)
                || text.starts_with(alone)
                || angled(&text[at..]).is_some()
        };
        let end = text.char_indices().skip(1).find(ends).map_or(text.len(), |pair| pair.0);
        Symbol::bare(&text[..end], false)
    }

    pub fn symbols(&self, side: &[&'a str]) -> Result<Vec<Symbol<'a>>, Mistake> {
        let mut symbols: Vec<Symbol> = Vec::new();
        for &line in side {
            let (mut rest, mut glued) = (line, false);
            while !rest.is_empty() {
                let quote = quoted(rest).filter(|quote| match self.style() {
                    Style::Compact => false,
                    Style::Words => marked(quote).is_some(),
                    Style::Quoted | Style::Bnf => true,
                });
                let known = symbols.len();
                match (
                    quote.map(|quote| self.in_quotes(quote)).or_else(|| self.in_brackets(rest)),
                    self.style(),
                ) {
                    (Some(symbol), _) => symbols.push(symbol),
                    (None, Style::Compact) => symbols.push(self.compact(rest)),
                    (None, Style::Words) => symbols.extend(self.word(rest)),
                    (None, Style::Quoted) if rest.starts_with('#') => break,
                    (None, Style::Quoted) => symbols.push(match angled(rest) {
                        Some(name) => Symbol::bare(name, true),
                        None => self.unquoted(rest, glued)?,
                    }),
                    (None, Style::Bnf) if self.spelling.has_quotes && rest.starts_with("..") => {
                        return Err(self.unsupported(&rest[..2], "a range of characters"));
                    }
                    (None, Style::Bnf) => symbols.push(self.bnf_terminal(rest)),
                }
                rest = &rest[symbols[known..].iter().map(|symbol| symbol.text.len()).sum()..];
                glued = !rest.starts_with(char::is_whitespace);
                rest = rest.trim_start();
            }
        }
        Ok(symbols)
    }
}
