//! Which style a file is in, and which names its left sides define.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::lines::{Sheet, Style, has_two_small_letters};
use super::scan::{angled, bracketed, is_quoted, pieces, span};
use crate::error::Mistake;
use crate::family::grammar::EMPTY_SIGNS;

pub struct Spelling<'a> {
    pub style: Style,
    /// The left sides that have no blank, and the names in brackets on any left side.
    pub heads: FxHashSet<&'a str>,
    /// The variables of a compact grammar that are told by name, and the lengths of those names.
    pub names: FxHashSet<&'a str>,
    pub lengths: BTreeSet<usize>,
    pub has_angled: bool,
    pub has_bracketed: bool,
    pub has_quotes: bool,
}

/// The first character, and with a capital its primes and subscripts.
pub fn compact_symbol(text: &str) -> &str {
    let first = text.ceil_char_boundary(1);
    if !text.starts_with(char::is_uppercase) {
        return &text[..first];
    }
    let rest =
        text[first..].trim_start_matches(|c| matches!(c, '\'' | '′' | '’' | '″' | '₀'..='₉'));
    &text[..text.len() - rest.len()]
}

/// What `"VAR:x"` or `"TER:X"` names, and whether that is a variable.
pub fn marked(quoted: &str) -> Option<(&str, bool)> {
    let content = quoted.get(1..quoted.len() - 1)?;
    let variable = content.strip_prefix("VAR:").map(|name| (name, true));
    variable
        .or(content.strip_prefix("TER:").map(|name| (name, false)))
        .filter(|pair| !pair.0.is_empty())
}

fn words(side: &str) -> impl Iterator<Item = &str> {
    side.split(|c: char| c.is_whitespace() || c == '|').filter(|word| !word.is_empty())
}

fn is_one_symbol(word: &str) -> bool {
    [Some(compact_symbol(word)), angled(word), bracketed(word)].contains(&Some(word))
        || EMPTY_SIGNS.contains(&word)
}

/// A capital and then at least three different small letters: `Noun`, and not `Abb`.
fn is_capitalised_word(word: &str) -> bool {
    let mut letters = word.chars();
    letters.next().is_some_and(char::is_uppercase)
        && letters.clone().all(char::is_lowercase)
        && letters.collect::<BTreeSet<_>>().len() >= 3
}

/// A capital with a number, such as `S0` or `A_1`.
fn is_numbered(word: &str) -> bool {
    let number = &word[compact_symbol(word).len()..];
    let digits = number.strip_prefix('_').unwrap_or(number);
    word.starts_with(char::is_uppercase)
        && !digits.is_empty()
        && digits.bytes().all(|c| c.is_ascii_digit())
}

impl<'a> Sheet<'a> {
    fn lefts(&self) -> impl Iterator<Item = &'a str> {
        self.entries.iter().map(|entry| entry.left)
    }

    fn rights(&self) -> impl Iterator<Item = &'a str> {
        self.entries.iter().flat_map(|entry| &entry.right).copied()
    }

    /// Tells `S -> aSb` from `S -> NP VP`, by the runs of characters that make sense in only one.
    fn compact_or_words(&self, heads: &FxHashSet<&str>) -> Result<Style, Mistake> {
        let first = self.lefts().next().unwrap_or_default();
        let used: FxHashSet<&str> = self.rights().flat_map(words).chain([first]).collect();
        let is_name =
            |word: &&str| !is_one_symbol(word) && heads.contains(word) && used.contains(word);
        let holds_a_variable = |word: &str| {
            let mut capitals = word.char_indices().filter(|pair| pair.1.is_uppercase());
            let parts = word.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '-');
            capitals.any(|(at, _)| heads.contains(compact_symbol(&word[at..])))
                || parts
                    .filter(|part| part.len() < word.len())
                    .any(|part| is_capitalised_word(part) && heads.contains(part))
        };
        let is_run = |word: &&str| match () {
            () if is_one_symbol(word) || is_name(word) => false,
            () if heads.contains(word) => !has_two_small_letters(word),
            () => holds_a_variable(word),
        };
        let sides = || self.lefts().chain(self.rights());
        let (name, run) = (self.lefts().find(is_name), sides().flat_map(words).find(is_run));
        let has_blanks =
            sides().flat_map(|side| side.split('|')).any(|side| words(side).count() > 1);
        let has_bars = self.rights().any(|side| side.contains('|'));
        let starts_with_a_word =
            has_two_small_letters(first) && (has_bars || first.starts_with(char::is_uppercase));
        let defines_a_word = self.lefts().any(|left| is_name(&left) && is_capitalised_word(left));
        match (name, run) {
            _ if !has_blanks && !starts_with_a_word && !defines_a_word => Ok(Style::Compact),
            (_, None) => Ok(Style::Words),
            (None, Some(_)) => Ok(Style::Compact),
            (Some(name), Some(run)) => Err(self
                .mistake(run, format!("`{run}` could be one symbol or several"))
                .also(span(self.source, name), "this looks like one symbol")
                .help("add the line `%style words` for blanks between symbols, or `%style compact` for one character a symbol")),
        }
    }

    /// The numbered variables of a compact grammar, where `A1` is not rather `A` and then `1`.
    fn numbered(&self, heads: &FxHashSet<&str>) -> Result<Vec<&'a str>, Mistake> {
        let is_variable = |left: &str| {
            is_numbered(left) || left.starts_with(char::is_uppercase) && is_one_symbol(left)
        };
        let numbered: Vec<&str> = self.lefts().filter(|left| is_numbered(left)).collect();
        if self.style.is_some() || !self.lefts().all(is_variable) {
            return Ok(Vec::new());
        }
        let symbols =
            |side: &'a str| side.char_indices().map(move |(at, c)| (&side[..at], c, &side[at..]));
        let on_the_right = || self.rights().flat_map(symbols);
        let names: FxHashSet<&str> = numbered.iter().copied().collect();
        let lengths: BTreeSet<usize> = names.iter().map(|name| name.len()).collect();
        let names_at = |rest: &'a str| {
            lengths
                .iter()
                .filter_map(move |&length| rest.get(..length))
                .filter(|name| names.contains(name))
        };
        let mut doubtful = numbered.iter().filter(|left| heads.contains(compact_symbol(left)));
        if self.lefts().next().is_some_and(is_numbered) {
            // `S0` is the start, so there is doubt only if `S` and `0` may stand side by side too.
            let is_terminal = |(before, c, _): &(&str, char, &str)| {
                c.is_ascii_digit()
                    && !before
                        .ends_with(|c: char| c.is_uppercase() || c.is_ascii_digit() || c == '_')
            };
            let digits: FxHashSet<char> =
                on_the_right().filter(is_terminal).map(|symbol| symbol.1).collect();
            let used: FxHashSet<&str> =
                on_the_right().flat_map(|symbol| names_at(symbol.2)).collect();
            let is_spelt = |left: &str| {
                left[compact_symbol(left).len()..].chars().all(|c| digits.contains(&c))
            };
            return match doubtful.find(|left| used.contains(**left) && is_spelt(left)) {
                Some(left) => Err(self.doubt_number(left)),
                None => Ok(numbered),
            };
        }
        if let Some(left) = doubtful.next() {
            return Err(self.doubt_number(left));
        }
        // An `A` that stands without a number is a variable itself, and `A0` is its context.
        let capitals: FxHashSet<&str> = names.iter().map(|name| compact_symbol(name)).collect();
        let is_bare = |rest: &'a str| {
            capitals.contains(compact_symbol(rest)) && names_at(rest).next().is_none()
        };
        Ok(if on_the_right().any(|symbol| is_bare(symbol.2)) { Vec::new() } else { numbered })
    }

    fn doubt_number(&self, left: &str) -> Mistake {
        self.mistake(
            left,
            format!("`{left}` could be one variable, or a variable and then terminals"),
        )
        .help(format!("write `<{left}>` for one variable, or add the line `%style compact`"))
    }

    /// Refuses the bars and quotes that word processors put in place of the plain ones.
    fn check_look_alikes(&self) -> Result<(), Mistake> {
        for (_, piece) in self.rights().flat_map(pieces).filter(|_| self.style.is_none()) {
            let plain = match piece {
                "∣" | "│" | "｜" | "ǀ" => '|',
                "‘" => '\'',
                "“" => '"',
                _ => continue,
            };
            return Err(self
                .mistake(piece, format!("this `{piece}` could be a terminal, or stand for `{plain}`"))
                .help(format!("type `{plain}` in its place, or name the style, as in `%style compact`, for a terminal")));
        }
        Ok(())
    }

    pub fn spelling(&self) -> Result<Spelling<'a>, Mistake> {
        self.check_look_alikes()?;
        let in_brackets = |find: fn(&str) -> Option<&str>, left: &'a str| {
            left.char_indices().filter_map(move |(at, _)| find(&left[at..]))
        };
        let angles: Vec<&str> = self.lefts().flat_map(|left| in_brackets(angled, left)).collect();
        let brackets: Vec<&str> =
            self.lefts().flat_map(|left| in_brackets(bracketed, left)).collect();
        let (has_angled, has_bracketed) = (!angles.is_empty(), !brackets.is_empty());
        let whole = self.lefts().filter(|left| !left.contains(char::is_whitespace));
        let heads: FxHashSet<&str> = whole.chain(angles).chain(brackets).collect();
        let quotes = || {
            self.lefts()
                .chain(self.rights())
                .flat_map(pieces)
                .map(|piece| piece.1)
                .filter(|piece| is_quoted(piece))
        };
        let is_terminal = |quoted: &str| {
            quoted.len() > 2
                && marked(quoted).is_none()
                && (quoted.len() == 3 || !quoted[1..].starts_with(' '))
        };
        let has_quotes = quotes().any(is_terminal);
        let is_bnf = has_angled
            && self.lefts().all(|left| in_brackets(angled, left).next().is_some())
            && self.lefts().next().is_some_and(|first| angled(first) == Some(first));
        let style = match self.style {
            Some(style) => style,
            None if is_bnf => Style::Bnf,
            None if has_quotes => Style::Quoted,
            None if !self.variables.is_empty() => Style::Compact,
            None if quotes().any(|quoted| marked(quoted).is_some()) => Style::Words,
            None => self.compact_or_words(&heads)?,
        };
        let names = match style {
            Style::Compact if self.variables.is_empty() => self.numbered(&heads)?,
            _ => self.variables.clone(),
        };
        let lengths = names.iter().map(|name| name.len()).collect();
        let names = names.into_iter().collect();
        Ok(Spelling { style, heads, names, lengths, has_angled, has_bracketed, has_quotes })
    }
}
