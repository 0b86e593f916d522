//! How much a text looks like a grammar, and like a Markov algorithm. Both are lines with arrows,
//! so one look at the text judges both, and they tie unless it bears a mark of only one.

use super::scan::{header, markov_rule, split_at_arrow};
use crate::format::contract::Likeness;
use crate::lang::ron::struct_name;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Likenesses {
    pub grammar: Likeness,
    pub markov: Likeness,
}

#[derive(Default)]
struct Marks {
    rules: usize,
    others: usize,
    /// `::=`, a directive or a header.
    own: bool,
    /// The lines that no Markov algorithm has.
    not_markov: usize,
    alternatives: bool,
    bar_as_letter: bool,
    terminating: bool,
}

/// Whether what stands before an arrow is rather a comment, an instruction with one, or a field.
fn is_other_language(left: &str) -> bool {
    let has_comment = |sign| {
        left.split_once(sign).is_some_and(|(before, comment)| {
            let set_off =
                comment.starts_with(' ') && (before.is_empty() || comment.trim().len() > 1);
            !comment.trim().is_empty() && (set_off || before.split_whitespace().count() > 1)
        })
    };
    let is_field =
        left.split_once(": ").is_some_and(|(key, value)| key.len() > 2 && !value.is_empty());
    is_field || [";", "#", "//"].into_iter().any(has_comment)
}

impl Marks {
    fn note(&mut self, line: &str, indented: bool) {
        let is_directive = ["%start", "% start ", "%style", "%empty", "%comments"]
            .iter()
            .any(|name| line.starts_with(name));
        if is_directive || header(line).is_some() {
            self.own = true;
            return;
        }
        let Some([left, arrow, right]) =
            split_at_arrow(line).filter(|parts| self.own || !is_other_language(parts[0]))
        else {
            let continues = self.rules > 0 && (line.starts_with('|') || indented);
            self.not_markov += usize::from(continues && line.starts_with('|'));
            let lists_variables = self.own && self.rules == 0;
            self.others += usize::from(!continues && !lists_variables);
            return;
        };
        self.rules += 1;
        match markov_rule(line) {
            Some(rule) => self.terminating |= rule.terminates,
            None => {
                self.not_markov += 1;
                self.own |= arrow == "::=";
            }
        }
        self.bar_as_letter |= left.contains('|') && !left.contains(['"', '\'']);
        self.alternatives |= right.trim().trim_matches('|').contains('|') || right.ends_with(" |");
    }
}

pub fn of(text: &str) -> Likenesses {
    let neither = Likenesses { grammar: Likeness::No, markov: Likeness::No };
    let is_xml =
        ["<?xml", "<!", "<structure>"].iter().any(|start| text.trim_start().starts_with(start));
    if is_xml
        || struct_name(text)
            .is_some_and(|name| name.len() > 2 && name.starts_with(char::is_uppercase))
    {
        return neither;
    }
    let mut marks = Marks::default();
    for line in text.lines() {
        let content = line.trim();
        // The dialect that writes `->.` has no comments.
        let is_comment = content.starts_with("//")
            || content.starts_with('#')
                && !markov_rule(content).is_some_and(|rule| rule.dotted_arrow);
        if !content.is_empty() && !is_comment {
            marks.note(content, line.starts_with(char::is_whitespace));
        }
    }
    if marks.rules == 0 || marks.others > 2 * marks.rules {
        return neither;
    }
    let (best, worse) = match () {
        () if marks.others >= marks.rules => (Likeness::Faint, Likeness::No),
        () if marks.own => (Likeness::Sure, Likeness::No),
        () => (Likeness::Likely, Likeness::Faint),
    };
    let for_markov = marks.terminating || marks.bar_as_letter;
    let for_grammar = marks.not_markov > 0 || marks.alternatives && !marks.bar_as_letter;
    let (grammar, markov) = match (for_grammar, for_markov) {
        _ if marks.own || marks.not_markov >= marks.rules => (best, worse),
        (true, false) => (best, worse),
        (false, true) => (worse, best),
        _ => (best, best),
    };
    Likenesses { grammar, markov }
}
