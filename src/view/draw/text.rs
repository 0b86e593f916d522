//! Users' text on its way into a picture: made visible, measured, cut, wrapped and escaped.

use std::fmt::Display;

/// The text with an escape for each character that XML forbids, or that would act and not show.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let acts = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || acts || matches!(c, '\u{fffe}' | '\u{ffff}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Text for an element or a quoted attribute, in SVG or HTML.
pub fn markup(text: &str) -> String {
    let text = visible(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Text for the inside of a DOT string, where Graphviz reads both escapes and entities.
pub fn dot(text: &str) -> String {
    visible(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// A letter or a name, with a sign for one that would not be seen.
pub fn letter(name: &str) -> &str {
    match name {
        "" => "ε",
        " " => "␣",
        _ => name,
    }
}

fn columns_of(c: char) -> usize {
    let wide = matches!(c, '\u{1100}'..='\u{115f}' | '\u{2e80}'..='\u{d7a3}' | '\u{f900}'..);
    1 + usize::from(wide)
}

/// How many columns of a fixed-width font a text takes.
pub fn columns(text: &str) -> usize {
    visible(text).chars().map(columns_of).sum()
}

/// The visible text in at most `most` columns, with `…` for what is left out.
pub fn clip(text: &str, most: usize) -> String {
    let mut text = visible(&text[..text.floor_char_boundary(4 * most + 8)]);
    if columns(&text) > most {
        text.truncate(fitting(&text, most.saturating_sub(1)));
        text.push('…');
    }
    text
}

/// The bytes of the longest start that fits these columns.
fn fitting(text: &str, most: usize) -> usize {
    let mut used = 0;
    let past = text.char_indices().find(|&(_, c)| {
        used += columns_of(c);
        used > most
    });
    past.map_or(text.len(), |(at, _)| at)
}

/// At most `most` lines of `width` columns, broken after a comma if possible, else at a blank.
pub fn wrap(text: &str, width: usize, most: usize) -> Vec<String> {
    let text = clip(text, width * most);
    let (mut lines, mut rest) = (Vec::new(), text.as_str());
    while columns(rest) > width && lines.len() + 1 < most {
        let head = &rest[..fitting(rest, width)];
        let after = |mark: &str| head.rfind(mark).map(|at| at + mark.len());
        let mut breaks = [": ", ", ", " then ", " do ", " "].into_iter().filter_map(after);
        let end = breaks.find(|&at| at > head.len() / 3).unwrap_or(head.len());
        lines.push(rest[..end].trim_end().to_owned());
        rest = &rest[end..];
    }
    lines.push(clip(rest, width));
    lines
}

/// A whole number with its digits in threes, as `47,176,870`.
pub fn grouped(number: impl Display) -> String {
    let (digits, mut text) = (number.to_string(), String::new());
    for (at, digit) in digits.char_indices() {
        let starts_group = (digits.len() - at) % 3 == 0 && text.ends_with(char::is_numeric);
        text.extend(starts_group.then_some(',').into_iter().chain([digit]));
    }
    text
}

/// `1 step`, `4,098 steps`.
pub fn counted(number: impl Display, noun: &str) -> String {
    crate::view::report::count(grouped(number), noun)
}
