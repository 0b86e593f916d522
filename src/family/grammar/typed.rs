//! Typed text as a word of a grammar.
//!
//! Blanks separate letters, and may be left out wherever only one cut is possible. The cost is the
//! text's length times the number of different lengths of letters.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::machine::Grammar;
use crate::error::Error;
use crate::family::rows::Letter;

/// The ways to write the empty word.
pub const EMPTY_SIGNS: [&str; 16] = [
    "ε", "ϵ", "Є", "λ", "Λ", "ɛ", "𝜀", "𝜖", "∈", "eps", "epsilon", "lambda", "$", "~", "\"\"", "''",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Typed {
    Word(Vec<Letter>),
    /// The text is no word over the alphabet, so nothing derives it. This says why.
    Foreign(String),
}

/// A way to cut the text up to some place: its last letter, or a blank, and where that began.
type Link = (usize, Option<Letter>);

#[derive(Clone)]
struct Cut {
    /// The blanks taken as separators, and then the variables. The fewer, the likelier.
    cost: (usize, usize),
    last: Link,
    /// Another way at the same cost.
    rival: Option<Link>,
}

impl Grammar {
    /// The best cuts of each beginning of the text, by its length.
    fn cuts(&self, text: &str) -> Vec<Option<Cut>> {
        let places: FxHashMap<&str, Letter> =
            self.letters.iter().map(String::as_str).zip(0..).collect();
        let lengths: BTreeSet<usize> = self.letters.iter().map(String::len).collect();
        let terminal = self.terminal_marks();
        let mut cuts = vec![None; text.len() + 1];
        cuts[0] = Some(Cut { cost: (0, 0), last: (0, None), rival: None });
        for (at, next) in text.char_indices() {
            let Some((blanks, variables)) = cuts[at].as_ref().map(|cut| cut.cost) else { continue };
            let mut reach = |end: usize, cost, letter| match &mut cuts[end] {
                Some(cut) if cut.cost < cost => {}
                Some(cut) if cut.cost == cost => cut.rival = Some((at, letter)),
                cut => *cut = Some(Cut { cost, last: (at, letter), rival: None }),
            };
            // A letter that stands between blanks is never cut further.
            let mut least = 1;
            if next.is_whitespace() {
                reach(at + next.len_utf8(), (blanks + 1, variables), None);
            } else if at == 0 || text[..at].ends_with(char::is_whitespace) {
                let piece = text[at..].split_whitespace().next();
                least = piece.filter(|piece| places.contains_key(piece)).map_or(1, str::len);
            }
            for end in lengths.range(least..).map(|length| at + length) {
                if let Some(&letter) = text.get(at..end).and_then(|piece| places.get(piece)) {
                    let variables = variables + usize::from(!terminal[letter as usize]);
                    reach(end, (blanks, variables), Some(letter));
                }
            }
        }
        cuts
    }

    /// The word that a text spells. A sign for the empty word is that, unless it is made of letters.
    /// It is an error if the text can be cut in two ways.
    pub fn read_word(&self, text: &str) -> Result<Typed, Error> {
        let cuts = self.cuts(text);
        let reached = cuts.iter().rposition(Option::is_some).unwrap_or(0);
        if reached < text.len() {
            if EMPTY_SIGNS.contains(&text.trim()) {
                return Ok(Typed::Word(Vec::new()));
            }
            let terminal = self.terminal_marks();
            let is_long =
                |(letter, &terminal): (&String, &bool)| terminal && letter.chars().count() > 1;
            let piece = if self.letters.iter().zip(&terminal).any(is_long) {
                let before = text[..reached].trim_end_matches(|c: char| !c.is_whitespace());
                text[before.len()..].split_whitespace().next().unwrap_or_default()
            } else {
                &text[reached..text.ceil_char_boundary(reached + 1)]
            };
            return Ok(Typed::Foreign(format!("`{piece}` is not a letter of the grammar")));
        }
        let links = |from: Link| {
            let earlier =
                |link: &Link| cuts[link.0].as_ref().filter(|_| link.0 > 0).map(|cut| cut.last);
            std::iter::successors(Some(from), earlier)
        };
        let word = |last: Link| {
            let mut letters: Vec<Letter> = links(last).filter_map(|link| link.1).collect();
            letters.reverse();
            letters
        };
        let whole = (text.len(), None);
        for cut in links(whole).filter_map(|link| cuts[link.0].as_ref()) {
            if let Some(other) = cut.rival.map(word).filter(|other| *other != word(cut.last)) {
                let [one, other] = [word(cut.last), other].map(|word| {
                    self.names(&word[word.len().saturating_sub(8)..]).collect::<Vec<_>>().join(" ")
                });
                let message =
                    format!("the word can be cut into letters in two ways: `{one}` or `{other}`");
                return Err(
                    Error::new(message).with_help(Some("put blanks between its letters".into()))
                );
            }
        }
        Ok(Typed::Word(word(whole)))
    }
}
