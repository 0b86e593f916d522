//! A grammar as text: compact where that can spell it, else with its terminals in quotes.
//!
//! Each way to write it is read back, plainest first, and the first that gives the same rules is kept.

use super::lines::Style;
use super::scan::{angled, bracketed};
use super::{likeness, read};
use crate::family::grammar::{EMPTY_SIGNS, Grammar};
use crate::family::rows::Letter;
use crate::family::theorem::Machine;
use crate::format::contract::Writing;
use crate::format::decode::survives;

/// Alternatives join a line until it is this long.
const LINE: usize = 80;

fn in_quotes(name: &str, is_terminal: bool) -> String {
    let is_name = name.starts_with(char::is_alphabetic)
        && name.trim_end_matches('\'').chars().all(|c| c.is_alphanumeric() || c == '_')
        && !EMPTY_SIGNS.contains(&name);
    let mark = match is_terminal {
        false if is_name || angled(name) == Some(name) => return name.to_owned(),
        false => "VAR:",
        true if name.starts_with("VAR:") || name.starts_with("TER:") || name.starts_with(" <") => {
            "TER:"
        }
        true => "",
    };
    let quote = if name.contains('"') { '\'' } else { '"' };
    format!("{quote}{mark}{name}{quote}")
}

fn text(grammar: &Grammar, style: Style, with_directives: bool) -> String {
    let letters = grammar.letters.iter().zip(grammar.terminal_marks());
    let (spelt, between, name): (Vec<String>, _, _) = match style {
        Style::Compact => (grammar.letters.clone(), "", "compact"),
        _ => (
            letters.map(|(name, is_terminal)| in_quotes(name, is_terminal)).collect(),
            " ",
            "quoted",
        ),
    };
    let side = |word: &[Letter]| match word {
        [] => "ε".to_owned(),
        _ => word.iter().map(|&letter| &*spelt[letter as usize]).collect::<Vec<_>>().join(between),
    };
    let mut lines = Vec::new();
    if with_directives {
        lines.push(format!("%style {name}"));
        lines.push(
            format!("%start {}", grammar.start.as_deref().map(side).unwrap_or_default())
                .trim_end()
                .into(),
        );
    }
    let is_bnf = grammar.start.as_deref().is_some_and(|start| angled(&side(start)).is_some());
    let mut previous = None;
    for rule in &grammar.rules {
        match lines.last_mut().filter(|line| previous == Some(&rule.left) && line.len() < LINE) {
            Some(line) => *line += &format!(" | {}", side(&rule.right)),
            None => {
                let arrow = if is_bnf { "::=" } else { "->" };
                lines.push(format!("{} {arrow} {}", side(&rule.left), side(&rule.right)));
            }
        }
        previous = Some(&rule.left);
    }
    lines.join("\n") + "\n"
}

/// The start and then each side, every letter by its name and whether it is a terminal.
fn content(grammar: &Grammar) -> (bool, Vec<Vec<(&str, bool)>>) {
    let terminal = grammar.terminal_marks();
    let words =
        grammar.start.iter().chain(grammar.rules.iter().flat_map(|rule| [&rule.left, &rule.right]));
    let letter = |&letter: &Letter| (&*grammar.letters[letter as usize], terminal[letter as usize]);
    (grammar.start.is_some(), words.map(|word| word.iter().map(letter).collect()).collect())
}

pub fn write(machine: &dyn Machine) -> Result<Writing, String> {
    let Some(grammar) = machine.get::<Grammar>() else {
        return Err(format!(
            "a text grammar cannot hold a machine of the class {}",
            machine.class()
        ));
    };
    if let Some(rule) = grammar.rules.iter().find(|rule| rule.at_end || rule.halt.is_some()) {
        let what = if rule.at_end { "is anchored at the end" } else { "halts" };
        let rule = grammar.show_rule(rule);
        return Err(format!(
            "a text grammar has no rule that {what}, as `{rule}` does; `--to native` has"
        ));
    }
    let wanted = content(grammar);
    let mut used = vec![false; grammar.letters.len()];
    let sides = grammar.rules.iter().flat_map(|rule| [&rule.left, &rule.right]);
    sides.chain(&grammar.start).flatten().for_each(|&letter| used[letter as usize] = true);
    let letters = |is_used| {
        grammar.letters.iter().zip(&used).filter(move |pair| *pair.1 == is_used).map(|pair| pair.0)
    };
    let is_unusual = |c: char| c.is_control() || !survives(c);
    let is_unwritable =
        |name: &&String| name.contains(is_unusual) || name.contains('"') && name.contains('\'');
    if let Some(letter) = letters(true).find(is_unwritable) {
        return Err(format!(
            "a text grammar cannot spell the letter {letter:?}; `--to native` can"
        ));
    }
    let is_short = |name: &String| name.chars().count() <= 2 || bracketed(name).is_some();
    let styles =
        [Style::Compact, Style::Quoted].into_iter().skip(usize::from(!letters(true).all(is_short)));
    let reads_back = |text: &String| {
        let likeness = likeness::of(text);
        (likeness.grammar > likeness.markov || grammar.rules.is_empty())
            && read::read(text).is_ok_and(|(again, _)| content(&again) == wanted)
    };
    let mut texts = styles
        .flat_map(|style| [(style, false), (style, true)])
        .map(|(style, full)| text(grammar, style, full));
    let text = texts
        .find(reads_back)
        .ok_or("no text spells this grammar's letters; `--to native` does")?;
    let warnings = letters(false).next().map(|first| {
        format!(
            "letters that no rule uses are left out: {} in all, the first being `{first}`",
            letters(false).count()
        )
    });
    Ok(Writing { text, warnings: warnings.into_iter().collect() })
}
