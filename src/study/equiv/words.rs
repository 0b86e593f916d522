//! Two acceptors of any families, compared on words.

use std::time::Duration;

use super::result::{EquivOptions, Equivalence, Sameness, Witness};
use crate::engine::limits::Budget;
use crate::error::{Error, Mistake};
use crate::family::automaton::{Automaton, shortest_difference};
use crate::family::grammar::derivation::declarations;
use crate::family::shape::Class;
use crate::lang::spelling::separator_of;
use crate::load::Model;
use crate::run::{Outcome, RunOptions};

/// The most time for one word, so that a run that loops leaves time for the other words.
const TIME_FOR_WORD: Duration = Duration::from_secs(2);

pub fn compare(
    models: [&Model; 2],
    length: usize,
    options: &EquivOptions,
    budget: &Budget,
) -> Result<Equivalence, Error> {
    let alphabet = options.alphabet.clone().map_or_else(|| alphabet(models, budget), Ok)?;
    let judge = Judge { models, alphabet: &alphabet, options, budget };
    let over = format!("over {{{}}}", alphabet.join(", "));
    if models.iter().all(|model| model.class() == Some(Class::FiniteAutomaton)) {
        // A format that leaves its alphabet open has rows for a letter once an input has shown it.
        let all_letters = [alphabet.join(separator_of(&alphabet))];
        let [a, b] = models
            .map(|model| model.with_input(&all_letters).as_ref().unwrap_or(model).machine(budget));
        if let (Some(a), Some(b)) = (a?.get::<Automaton>(), b?.get::<Automaton>()) {
            let found = shortest_difference([a, b], &alphabet, budget)
                .map_err(|limit| Error::undecided(limit.to_string()))?;
            return Ok(match found.map(|word| judge.word(&word)).transpose()? {
                None => Equivalence::new(
                    Sameness::Equivalent,
                    format!("they accept the same words {over}, of any length"),
                ),
                Some(Some(found)) => found,
                Some(None) => Equivalence::new(
                    Sameness::Unknown,
                    "they seem to differ, but running them did not confirm it",
                ),
            });
        }
    }
    let (mut word, mut open, mut compared) = (Vec::new(), None, 0u64);
    while word.len() <= length {
        if let Err(limit) = budget.check(0) {
            return Err(Error::undecided(format!(
                "{limit} among the words of length {}; no shorter word told them apart",
                word.len()
            )));
        }
        match judge.word(&word)? {
            Some(found) if found.verdict == Sameness::Different => return Ok(found),
            found => open = open.or(found),
        }
        compared += 1;
        match word.iter().rposition(|&letter| letter + 1 < alphabet.len()) {
            Some(at) => {
                word = [&word[..at], &[word[at] + 1], &vec![0; word.len() - at - 1]].concat()
            }
            None if alphabet.is_empty() => break,
            None => word = vec![0; word.len() + 1],
        }
    }
    Ok(open.unwrap_or_else(|| {
        Equivalence::new(
            Sameness::Equivalent,
            format!("they agree on all {compared} words {over} of length up to {length}"),
        )
    }))
}

/// The input letters of both where the models tell them; else the letters that both know.
fn alphabet(models: [&Model; 2], budget: &Budget) -> Result<Vec<String>, Error> {
    let [a, b] = models.map(|model| letters(model, budget));
    let (a, b) = (a?, b?);
    let mut letters: Vec<String> = match (a, b) {
        ((ours, true), (theirs, true)) => [ours, theirs].concat(),
        ((own, true), _) | (_, (own, true)) => own,
        ((ours, _), (theirs, _)) => {
            ours.into_iter().filter(|letter| theirs.contains(letter)).collect()
        }
    };
    letters.sort();
    letters.dedup();
    if letters.is_empty() {
        Err(Mistake::new("cannot tell which letters the words are made of")
            .help("give them with `--alphabet`")
            .into())
    } else {
        Ok(letters)
    }
}

/// A model's letters without its blank, and whether they are all meant as input.
fn letters(model: &Model, budget: &Budget) -> Result<(Vec<String>, bool), Error> {
    let (ema, Some(shape)) = (&model.ema, model.shape()) else { return Ok((Vec::new(), false)) };
    if shape.word.is_some() {
        let grammar = declarations(ema, shape);
        return Ok((
            grammar
                .letters
                .iter()
                .zip(grammar.terminal_marks())
                .filter(|letter| letter.1)
                .map(|letter| letter.0.clone())
                .collect(),
            true,
        ));
    }
    let Some(tape) = shape.tapes.first().or(shape.input.as_ref()) else {
        return Ok((Vec::new(), false));
    };
    let start = model.start(budget).map_err(|limit| Error::undecided(limit.to_string()))?;
    let (sort, blank) = (
        ema.signature[tape.content].result,
        start.table(tape.content).map(|table| table.otherwise()),
    );
    let letters = ema.sorts().values(sort).take(1 << 16).filter(|letter| Some(letter) != blank);
    Ok((
        letters.map(|letter| crate::lang::spelling::show(ema.sorts(), sort, &letter)).collect(),
        !matches!(shape.class, Class::WindowTm | Class::Tram),
    ))
}

struct Judge<'a> {
    models: [&'a Model; 2],
    alphabet: &'a [String],
    options: &'a EquivOptions,
    budget: &'a Budget,
}

impl Judge<'_> {
    /// `None` if the two agree on a word.
    fn word(&self, word: &[usize]) -> Result<Option<Equivalence>, Error> {
        let letters: Vec<&str> =
            word.iter().map(|&letter| self.alphabet[letter].as_str()).collect();
        let text = letters.join(separator_of(self.alphabet));
        let [a, b] = self.models.map(|model| {
            self.accepts(
                model,
                &if model.class() == Some(Class::Tram) { letters.join(" ") } else { text.clone() },
            )
        });
        let [(ours, first), (theirs, second)] = [a?, b?];
        let found = match ours.zip(theirs) {
            Some((ours, theirs)) if ours == theirs => return Ok(None),
            Some(_) => Equivalence {
                witness: Some(Witness::Word(text)),
                ..Equivalence::new(Sameness::Different, "only one of them accepts this word")
            },
            None => Equivalence::new(
                Sameness::Unknown,
                format!("no word told them apart, but a run on \"{text}\" did not end"),
            ),
        };
        Ok(Some(Equivalence { behaviours: Some([first, second]), ..found }))
    }

    /// Whether a model accepts a word, if that is known, and how the run ended.
    fn accepts(&self, model: &Model, text: &str) -> Result<(Option<bool>, String), Error> {
        // A model that takes no word at all is a mistake, and one that lacks a letter does not accept.
        let model = match model.with_input(&[text]) {
            Ok(model) => model,
            Err(error) => {
                return model
                    .with_input(&[""])
                    .map(|_| (Some(false), format!("cannot read it: {}", error.message())));
            }
        };
        let mut options =
            RunOptions { limits: self.options.limits.clone(), ..RunOptions::default() };
        options.limits.timeout =
            self.budget.limits.timeout.map(|time| time.min(TIME_FOR_WORD.max(time / 30)));
        let run = model.run(&options)?;
        let is_open = matches!(run.outcome, Outcome::Limit | Outcome::Waiting) && !run.endless;
        Ok((
            (!is_open).then_some(run.outcome == Outcome::Accepted),
            run.reason
                .iter()
                .fold(run.outcome.to_string(), |text, reason| format!("{text}: {reason}")),
        ))
    }
}
