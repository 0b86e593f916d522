//! The grammar of section 7: rules that rewrite a word, anywhere in it or only at its end.

use crate::family::rows::{Halt, Letter};
use crate::lang::spelling::separator_of;

/// One rule. Either side may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Production {
    pub left: Vec<Letter>,
    pub right: Vec<Letter>,
    /// It applies only where the word ends right after `left`.
    pub at_end: bool,
    /// No rule applies after this one.
    pub halt: Option<Halt>,
}

impl Production {
    /// A rule that applies wherever its left side stands.
    pub fn plain(left: Vec<Letter>, right: Vec<Letter>) -> Production {
        Production { left, right, ..Production::default() }
    }

    /// The word after this rule is applied at a position, if it applies there.
    pub fn apply(&self, word: &[Letter], position: usize) -> Option<Vec<Letter>> {
        let rest = word.get(position..)?.strip_prefix(&self.left[..])?;
        (!self.at_end || rest.is_empty()).then(|| [&word[..position], &self.right, rest].concat())
    }
}

/// What the EMA calls the word, the position, the alphabet and the sort of words.
#[derive(Clone, Debug, PartialEq)]
pub struct Names {
    pub word: String,
    pub position: String,
    pub letters: String,
    pub words: String,
}

impl Default for Names {
    fn default() -> Names {
        let [word, position, letters, words] = ["w", "Choose", "Letter", "Text"].map(String::from);
        Names { word, position, letters, words }
    }
}

/// A grammar of any Chomsky type, or a semi-Thue system if it has no start.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grammar {
    pub name: String,
    /// Variables and terminals alike: at least one, none empty, no two the same.
    pub letters: Vec<String>,
    /// The letters of the language, or `None` for those that do not [look like variables](looks_like_variable).
    pub terminals: Option<Vec<Letter>>,
    pub start: Option<Vec<Letter>>,
    pub rules: Vec<Production>,
    pub names: Names,
}

/// A word, which a model may leave undefined at the start, and whether a rule has halted.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Configuration {
    pub word: Option<Vec<Letter>>,
    pub halt: Option<Halt>,
}

/// The usual convention: a variable starts with a capital, or stands in angle or square brackets.
pub fn looks_like_variable(letter: &str) -> bool {
    let within =
        |open, close| letter.len() > 2 && letter.starts_with(open) && letter.ends_with(close);
    letter.starts_with(char::is_uppercase) || within('<', '>') || within('[', ']')
}

impl Grammar {
    /// For each letter, whether it is a terminal.
    pub fn terminal_marks(&self) -> Vec<bool> {
        let Some(terminals) = &self.terminals else {
            return self.letters.iter().map(|letter| !looks_like_variable(letter)).collect();
        };
        let mut marks = vec![false; self.letters.len()];
        terminals.iter().for_each(|&letter| marks[letter as usize] = true);
        marks
    }

    /// The letters of a word, by name.
    pub fn names<'a>(&'a self, word: &'a [Letter]) -> impl Iterator<Item = &'a str> {
        word.iter().map(|&letter| self.letters[letter as usize].as_str())
    }

    /// What each rule makes of the word at each position. One that does not apply leaves it.
    pub(super) fn steps(&self, from: &Configuration) -> Vec<Configuration> {
        let (mut next, mut stays) = (Vec::new(), self.rules.is_empty() || from.word.is_none());
        if let Some(word) = &from.word {
            for rule in &self.rules {
                for position in 0..=word.len() {
                    match rule.apply(word, position) {
                        None => stays = true,
                        word => next.push(Configuration { word, halt: rule.halt }),
                    }
                }
            }
        }
        next.extend(stays.then(|| from.clone()));
        next.sort_unstable();
        next.dedup();
        next
    }

    /// A function that spells words, with blanks between the letters if some are longer than a
    /// character. Only the terminals count for a word of terminals. The empty word is no text.
    pub fn speller(&self) -> impl Fn(&[Letter]) -> String {
        let terminal = self.terminal_marks();
        let terminals = self.letters.iter().zip(&terminal).filter(|pair| *pair.1);
        let separators = [separator_of(&self.letters), separator_of(terminals.map(|pair| pair.0))];
        move |word| {
            let finished = word.iter().all(|&letter| terminal[letter as usize]);
            let names: Vec<&str> = word.iter().map(|&at| &*self.letters[at as usize]).collect();
            names.join(separators[usize::from(finished)])
        }
    }

    /// A rule as people write it, such as `CB -> BC`.
    pub fn show_rule(&self, rule: &Production) -> String {
        let [left, right] = [&rule.left, &rule.right].map(|side| match &side[..] {
            [] => "ε".to_owned(),
            _ => self.names(side).collect::<Vec<_>>().join(separator_of(&self.letters)),
        });
        let at_end = if rule.at_end { " at the end" } else { "" };
        let halt = match rule.halt {
            Some(Halt::Accept) => ", accept",
            Some(Halt::Reject) => ", reject",
            None => "",
        };
        format!("{left} -> {right}{at_end}{halt}")
    }

    /// The narrowest class of Chomsky's hierarchy that the rules fit, from 3 to 0.
    pub fn chomsky_type(&self) -> u8 {
        let terminal = self.terminal_marks();
        let is_variable = |letter: &Letter| !terminal[*letter as usize];
        let all = |holds: &dyn Fn(&Production) -> bool| self.rules.iter().all(holds);
        if !all(&|rule| !rule.at_end && rule.halt.is_none() && !rule.left.is_empty()) {
            return 0;
        }
        if all(&|rule| matches!(&rule.left[..], [only] if is_variable(only))) {
            let linear = all(&|rule| !rule.right.iter().rev().skip(1).any(is_variable))
                || all(&|rule| !rule.right.iter().skip(1).any(is_variable));
            return if linear { 3 } else { 2 };
        }
        // The start symbol may be erased if no rule writes it.
        let erasable = self.start.as_ref().filter(
            |start| matches!(&start[..], [only] if all(&|rule| !rule.right.contains(only))),
        );
        all(&|rule| rule.left.len() <= rule.right.len() || Some(&rule.left) == erasable).into()
    }
}
