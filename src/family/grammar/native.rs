//! The `Grammar(...)` file. A word is a string of letters, with blanks between them if some letter
//! is longer than a character, or else a list of letters.

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::machine::{Grammar, Names, Production};
use crate::algebra::Sorts;
use crate::error::Mistake;
use crate::family::rows::{Halt, Letter};
use crate::lang::is_identifier;
use crate::lang::ron::{self, Tests, Text, Texts, Writer, block, quote, quote_list};
use crate::lang::spelling::{separator_of, split_letters};

#[derive(Deserialize)]
#[serde(rename = "Grammar", deny_unknown_fields)]
struct File {
    format: Option<Text>,
    name: Option<Text>,
    letters: Vec<Text>,
    terminals: Option<Vec<Text>>,
    start: Option<Texts>,
    rules: Vec<Row>,
    #[serde(default)]
    names: GivenNames,
    #[serde(rename = "tests")]
    _tests: Tests,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    from: Texts,
    to: Texts,
    #[serde(default)]
    at_end: bool,
    halt: Option<Text>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenNames {
    word: Option<Text>,
    position: Option<Text>,
    letters: Option<Text>,
    words: Option<Text>,
}

impl GivenNames {
    fn checked(&self) -> Result<Names, Mistake> {
        let (symbols, sorts) = ([&self.word, &self.position], [&self.letters, &self.words]);
        let is_free_symbol = |name: &str| !["status", "subst"].contains(&name);
        let is_free_sort = |name: &str| Sorts::default().named(name).is_none();
        for (pair, is_free) in
            [(symbols, &is_free_symbol as &dyn Fn(&str) -> bool), (sorts, &is_free_sort)]
        {
            ron::distinct(pair.into_iter().flatten())?;
            if let Some(name) = pair
                .into_iter()
                .flatten()
                .find(|name| !is_identifier(&name.value) || !is_free(&name.value))
            {
                return Err(name
                    .mistake(format!("`{}` is not a name that a model may declare", name.value)));
            }
        }
        let or =
            |given: &Option<Text>, usual| given.as_ref().map_or(usual, |name| name.value.clone());
        let usual = Names::default();
        Ok(Names {
            word: or(&self.word, usual.word),
            position: or(&self.position, usual.position),
            letters: or(&self.letters, usual.letters),
            words: or(&self.words, usual.words),
        })
    }
}

struct Alphabet<'a> {
    letters: &'a [String],
    places: FxHashMap<&'a str, Letter>,
    separator: &'static str,
}

impl<'a> Alphabet<'a> {
    fn new(letters: &'a [String]) -> Alphabet<'a> {
        let places = letters.iter().map(String::as_str).zip(0..).collect();
        Alphabet { letters, places, separator: separator_of(letters) }
    }

    fn cut<'t>(&self, text: &'t str) -> Vec<&'t str> {
        if self.places.contains_key(text) {
            return vec![text];
        }
        split_letters(text, !self.separator.is_empty(), |piece| self.places.contains_key(piece))
    }

    /// The letter that a piece of `text` names.
    fn letter(&self, text: &Text, piece: &str) -> Result<Letter, Mistake> {
        self.places.get(piece).copied().ok_or_else(|| {
            let at = piece.as_ptr() as usize - text.value.as_ptr() as usize;
            let mistake = Mistake::at(at..at + piece.len(), format!("`{piece}` is not a letter"));
            text.locate(mistake.help("add it to `letters`").suggest(piece, self.letters))
        })
    }

    fn list(&self, names: &[Text]) -> Result<Vec<Letter>, Mistake> {
        names.iter().map(|name| self.letter(name, &name.value)).collect()
    }

    fn word(&self, word: &Texts) -> Result<Vec<Letter>, Mistake> {
        let [text] = &word.0[..] else { return self.list(&word.0) };
        self.cut(&text.value).into_iter().map(|piece| self.letter(text, piece)).collect()
    }

    fn quoted(&self, word: &[Letter]) -> String {
        let names: Vec<&str> = word.iter().map(|&letter| &*self.letters[letter as usize]).collect();
        let text = names.join(self.separator);
        if self.cut(&text) == names { quote(&text) } else { quote_list(names) }
    }

    fn rule(&self, row: &Row) -> Result<Production, Mistake> {
        let halt = row.halt.as_ref().map(|text| match &*text.value {
            "accept" => Ok(Halt::Accept),
            "reject" => Ok(Halt::Reject),
            _ => Err(text.mistake("`halt` is `accept` or `reject`")),
        });
        let (left, right) = (self.word(&row.from)?, self.word(&row.to)?);
        Ok(Production { left, right, at_end: row.at_end, halt: halt.transpose()? })
    }
}

pub fn read(source: &str) -> Result<Grammar, Mistake> {
    let file: File = ron::parse(source)?;
    ron::check_format(file.format.as_ref())?;
    ron::distinct(&file.letters)?;
    ron::distinct(file.terminals.iter().flatten())?;
    if let Some(empty) = file.letters.iter().find(|letter| letter.value.is_empty()) {
        return Err(empty.mistake("a letter needs a name").help("the empty word is no letter"));
    }
    if file.letters.is_empty() {
        let span = source.find("letters").map(|at| at..at + "letters".len());
        return Err(Mistake { span, ..Mistake::new("a grammar needs at least one letter") });
    }
    let letters: Vec<String> = file.letters.into_iter().map(|letter| letter.value).collect();
    let alphabet = Alphabet::new(&letters);
    Ok(Grammar {
        name: file.name.map(|name| name.value).unwrap_or_default(),
        terminals: file.terminals.map(|names| alphabet.list(&names)).transpose()?,
        start: file.start.map(|word| alphabet.word(&word)).transpose()?,
        rules: file.rules.iter().map(|row| alphabet.rule(row)).collect::<Result<_, _>>()?,
        names: file.names.checked()?,
        letters,
    })
}

pub fn write(grammar: &Grammar) -> String {
    let alphabet = Alphabet::new(&grammar.letters);
    let mut file = Writer::new("Grammar", &grammar.name);
    file.field("letters", &quote_list(&grammar.letters));
    if let Some(terminals) = &grammar.terminals {
        file.field("terminals", &quote_list(grammar.names(terminals)));
    }
    if let Some(start) = &grammar.start {
        file.field("start", &alphabet.quoted(start));
    }
    let rows = grammar.rules.iter().map(|rule| {
        let (from, to) = (alphabet.quoted(&rule.left), alphabet.quoted(&rule.right));
        let at_end = if rule.at_end { ", at_end: true" } else { "" };
        let halt = match rule.halt {
            Some(Halt::Accept) => ", halt: \"accept\"",
            Some(Halt::Reject) => ", halt: \"reject\"",
            None => "",
        };
        format!("(from: {from}, to: {to}{at_end}{halt})")
    });
    file.field("rules", &block("[", &rows.collect::<Vec<_>>(), "]", 1));
    let fields = |names: &Names| {
        let Names { word, position, letters, words } = names;
        [("word", word), ("position", position), ("letters", letters), ("words", words)]
            .map(|(field, name)| format!("{field}: {}", quote(name)))
    };
    let usual = fields(&Names::default());
    let own: Vec<_> =
        fields(&grammar.names).into_iter().filter(|field| !usual.contains(field)).collect();
    if !own.is_empty() {
        file.field("names", &format!("({})", own.join(", ")));
    }
    file.finish()
}
