//! The list of formats, and which of them a text is in. A new format is one file and one line here.

use super::contract::{Format, Likeness};
use super::machines::{bb, jflap, morphett, tmio, ugarte};
use super::{grammar, markov, ram, smm};
use crate::error::Mistake;

pub static FORMATS: &[&Format] = &[
    &bb::FORMAT,
    &morphett::FORMAT,
    &tmio::FORMAT,
    &ugarte::FORMAT,
    &jflap::FORMAT,
    &ram::FORMAT,
    &smm::FORMAT,
    &grammar::FORMAT,
    &markov::FORMAT,
];

pub fn named(name: &str) -> Option<&'static Format> {
    FORMATS.iter().copied().find(|format| format.name == name)
}

/// The format that a text looks most like. Since extensions lie, one only settles a tie, or whether
/// lines with arrows are a Markov algorithm.
pub fn detect(text: &str, extension: &str) -> Result<&'static Format, Mistake> {
    let scores: Vec<Likeness> = FORMATS.iter().map(|format| (format.likeness)(text)).collect();
    // In a dialect that we do not read, an algorithm would pass for a grammar and get its verdicts.
    if markov::FORMAT.extensions.contains(&extension.to_lowercase().as_str())
        && (markov::FORMAT.likeness)(text) > Likeness::No
        && scores.iter().max() == Some(&(grammar::FORMAT.likeness)(text))
    {
        return Ok(&markov::FORMAT);
    }
    let best = scores.iter().copied().max().unwrap_or(Likeness::No);
    let tied: Vec<&Format> =
        FORMATS.iter().zip(scores).filter(|pair| pair.1 == best).map(|pair| *pair.0).collect();
    let by_extension =
        tied.iter().find(|format| format.extensions.contains(&extension.to_lowercase().as_str()));
    match (&tied[..], by_extension) {
        ([only], _) | (_, Some(only)) => Ok(only),
        ([a, b, ..], _) if best > Likeness::No => {
            Err(Mistake::new(format!("this could be {} or {}", a.title, b.title))
                .help(format!("say which with `--format {}` or `--format {}`", a.name, b.name)))
        }
        _ => {
            let start = text.len() - text.trim_start().len();
            let names: Vec<&str> = FORMATS.iter().map(|format| format.name).collect();
            Err(Mistake::at(start..text.len(), "this is in no format that ema reads").help(
                format!("a model starts with `Ema(`; `--format` takes: ema, {}", names.join(", ")),
            ))
        }
    }
}
