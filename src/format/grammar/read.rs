//! From the symbols of a file to its grammar: the empty word, the letters and the start.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::lines::{SETTLE_HASH, Sheet, Style};
use super::scan::span;
use super::symbols::{Cutter, Symbol};
use crate::error::Mistake;
use crate::family::grammar::{EMPTY_SIGNS, Grammar, Production, looks_like_variable};
use crate::family::rows::Letter;

/// The signs that are never letters. The others are wherever they stand among symbols.
const ALWAYS_EMPTY: [&str; 4] = ["ε", "ϵ", "eps", "epsilon"];

/// The most warnings of one kind.
const MOST_WARNINGS: usize = 5;

/// The most letters in all rules, which a long left side with many alternatives could pass.
const MOST_LETTERS: usize = 50_000_000;

/// One side of a rule.
struct Side<'a> {
    symbols: Vec<Symbol<'a>>,
    /// The side's whole text, if that is a sign for the empty word.
    sign: Option<&'a str>,
}

impl<'a> Cutter<'_, 'a> {
    fn side(&self, lines: &[&'a str], is_left: bool) -> Result<Side<'a>, Mistake> {
        let is_sign =
            |text: &str| self.sheet.empty.map_or(EMPTY_SIGNS.contains(&text), |sign| sign == text);
        let is_head = |text: &str| text.is_ascii() && self.spelling.heads.contains(text);
        let sign = match *lines {
            [only]
                if is_sign(only) && !(is_head(only) && only.starts_with(char::is_alphabetic)) =>
            {
                Some(only)
            }
            [only @ ("<empty>" | "<epsilon>")] if !is_left && !is_head(only) => Some(only),
            _ => None,
        };
        let mut symbols = match (sign, self.symbols(lines)) {
            (Some(_), Err(_)) => Vec::new(),
            (_, symbols) => symbols?,
        };
        let is_nothing =
            |text: &str| ALWAYS_EMPTY.contains(&text) && is_sign(text) && !is_head(text);
        symbols.retain(|symbol| !symbol.name.is_empty() && !is_nothing(symbol.text));
        Ok(Side { symbols, sign })
    }

    /// Settles what a sign such as `$` means where it stands alone, if it stands among symbols too.
    fn settle_signs(&self, sides: &mut [Side<'a>]) -> Result<(), Mistake> {
        let among = sides.iter().filter(|side| side.sign.is_none()).flat_map(|side| &side.symbols);
        let letters: FxHashMap<&str, &str> = among
            .filter(|symbol| EMPTY_SIGNS.contains(&symbol.text))
            .map(|symbol| (symbol.text, symbol.text))
            .collect();
        let has_clear_sign =
            sides.iter().filter_map(|side| side.sign).any(|sign| !letters.contains_key(sign));
        for side in sides {
            match side.sign.map(|sign| (sign, letters.get(sign))) {
                None => {}
                Some((_, Some(_))) if has_clear_sign && self.sheet.empty.is_none() => {}
                Some((sign, Some(letter))) if self.sheet.empty.is_none() => {
                    return Err(self
                        .sheet
                        .mistake(sign, format!("this `{sign}` could be the empty word or a terminal"))
                        .also(span(self.sheet.source, letter), "here it is a terminal")
                        .help(format!("add the line `%empty {sign}` for the empty word, or `%empty ε` for a terminal")));
                }
                Some(_) => side.symbols.clear(),
            }
        }
        Ok(())
    }
}

/// Spells out each terminal whose characters are all terminals. BNF describes text, in which `ab` is
/// `a` and then `b`; and typed text could not tell the two apart.
fn spell_out(sides: &mut [Side], also_quoted: bool) {
    let terminals =
        sides.iter().flat_map(|side| &side.symbols).filter(|symbol| !symbol.is_variable);
    let single: FxHashSet<char> = terminals.filter_map(|symbol| symbol.name.parse().ok()).collect();
    for side in sides {
        for symbol in std::mem::take(&mut side.symbols) {
            let may_split = !symbol.is_variable && (also_quoted || symbol.text == symbol.name);
            if may_split && symbol.name.chars().all(|c| single.contains(&c)) {
                side.symbols.extend(
                    symbol.name.chars().map(|c| Symbol { name: c.to_string().into(), ..symbol }),
                );
            } else {
                side.symbols.push(symbol);
            }
        }
    }
}

/// Each symbol, by its name and whether it is a variable, with its first place.
#[derive(Default)]
struct Alphabet<'a>(IndexMap<(Cow<'a, str>, bool), &'a str, FxBuildHasher>);

impl<'a> Alphabet<'a> {
    fn word(&mut self, side: &Side<'a>) -> Vec<Letter> {
        let letter = |symbol: &Symbol<'a>| {
            let entry = self.0.entry((symbol.name.clone(), symbol.is_variable));
            let index = entry.index();
            entry.or_insert(symbol.text);
            index as Letter
        };
        side.symbols.iter().map(letter).collect()
    }

    fn is_variable(&self, letter: Letter) -> bool {
        self.0.get_index(letter as usize).is_some_and(|entry| entry.0.1)
    }

    /// The names. A variable that is spelt like a terminal gets angle brackets.
    fn letters(&self) -> Vec<String> {
        let mut taken: FxHashSet<String> = self.0.keys().map(|key| key.0.to_string()).collect();
        let name = |(name, is_variable): &(Cow<'a, str>, bool)| {
            let mut free = name.to_string();
            if *is_variable && self.0.contains_key(&(name.clone(), false)) {
                while !taken.insert(free.clone()) {
                    free = format!("<{free}>");
                }
            }
            free
        };
        self.0.keys().map(name).collect()
    }

    fn warn_of_variables_without_rules(&self, rules: &[Production], sheet: &Sheet) -> Vec<Mistake> {
        let rewritten: FxHashSet<Letter> =
            rules.iter().flat_map(|rule| &rule.left).copied().collect();
        let variables = || self.0.iter().zip(0..).filter(|((key, _), _)| key.1);
        let known =
            || variables().filter(|pair| rewritten.contains(&pair.1)).map(|((key, _), _)| &key.0);
        let warning = |((key, text), _): ((&(Cow<str>, bool), &&str), Letter)| {
            sheet
                .mistake(text, format!("the variable `{}` has no rule", key.0))
                .suggest(&key.0, known())
        };
        variables()
            .filter(|pair| !rewritten.contains(&pair.1))
            .take(MOST_WARNINGS)
            .map(warning)
            .collect()
    }
}

/// The grammar, and what the user should know of how it was read.
pub fn read(source: &str) -> Result<(Grammar, Vec<Mistake>), Mistake> {
    let sheet = Sheet::read(source)?;
    let cutter = Cutter { spelling: sheet.spelling()?, sheet: &sheet };
    let (mut sides, mut pairs, mut size) =
        (vec![cutter.side(sheet.start.as_slice(), false)?], Vec::new(), 0);
    for entry in &sheet.entries {
        let left = sides.len();
        sides.push(cutter.side(&[entry.left], true)?);
        for alternative in cutter.alternatives(entry)? {
            pairs.push((left, sides.len()));
            sides.push(cutter.side(&alternative, false)?);
            size += entry.left.len();
        }
        if size > MOST_LETTERS {
            return Err(sheet.mistake(
                entry.left,
                format!("the left sides have over {MOST_LETTERS} characters in all"),
            ));
        }
    }
    cutter.settle_signs(&mut sides)?;
    match cutter.spelling.style {
        Style::Bnf => spell_out(&mut sides, true),
        Style::Words if sheet.style.is_none() => spell_out(&mut sides, false),
        _ => {}
    }
    let mut alphabet = Alphabet::default();
    let words: Vec<Vec<Letter>> = sides.iter().map(|side| alphabet.word(side)).collect();
    let rule = |&(left, right): &(usize, usize)| {
        Production::plain(words[left].clone(), words[right].clone())
    };
    let rules: Vec<Production> = pairs.iter().map(rule).collect();
    if let Some(comment) = sheet.doubtful_comment
        && let Some(hash) = alphabet.0.get(&("#".into(), false)).filter(|text| **text == "#")
    {
        let doubt = sheet.mistake(comment, "this line could be a comment or a rule");
        return Err(doubt.also(span(source, hash), "here `#` is a terminal").help(SETTLE_HASH));
    }
    let letters = alphabet.letters();
    if letters.is_empty() {
        return Err(sheet.mistake(source.trim(), "the grammar has no letters"));
    }
    let mut warnings = sheet.warnings.clone();
    let is_variable =
        |left: &&Vec<Letter>| matches!(left[..], [only] if alphabet.is_variable(only));
    let mut lefts = rules.iter().map(|rule| &rule.left);
    let start = match (sheet.start, lefts.next().filter(is_variable)) {
        (Some(text), _) => (!text.is_empty()).then(|| words[0].clone()),
        (None, Some(first)) => Some(first.clone()),
        (None, None) => lefts
            .filter(is_variable)
            .find(|left| letters[left[0] as usize] == "S")
            .cloned()
            .inspect(|_| {
                let assumed = sheet.mistake(
                    sheet.entries[0].left,
                    "the first left side is no variable, so the start is `S`",
                );
                warnings.push(assumed.help("a line such as `%start S` names the start"));
            }),
    };
    if start.is_some() {
        warnings.extend(alphabet.warn_of_variables_without_rules(&rules, &sheet));
    }
    let all = 0..letters.len() as Letter;
    let is_usual =
        |letter| looks_like_variable(&letters[letter as usize]) == alphabet.is_variable(letter);
    let terminals = (!all.clone().all(is_usual))
        .then(|| all.filter(|&letter| !alphabet.is_variable(letter)).collect());
    Ok((Grammar { letters, terminals, start, rules, ..Grammar::default() }, warnings))
}
