//! Results as text for people. Each type displays as the program prints it.

use std::fmt::{self, Display, Formatter};

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::engine::environment::Round;
use crate::family::shape::Class;
use crate::lang::spelling::separator;
use crate::run::{Derivation, Order, Outcome, Run, Shown, Snapshot, Step, TapeView, Words};
use crate::study::{Bounds, Checked, Equivalence, Exploration, RoundTrip, Trace, Witness};

/// The most cells of a tape, and points of a function, that a report shows.
const CELLS: usize = 2000;
const POINTS: usize = 40;
/// The most lines of a list of rules or moves.
const LINES: usize = 40;

/// `1 step`, `2 steps`.
pub fn count(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// Rows with each column as wide as its widest cell.
pub fn columns<const N: usize>(
    f: &mut Formatter<'_>,
    indent: &str,
    rows: &[[String; N]],
) -> fmt::Result {
    let widths: [usize; N] = std::array::from_fn(|at| {
        rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0).min(60)
    });
    for row in rows {
        let cells: String =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        writeln!(f, "{indent}{}", cells.trim_end())?;
    }
    Ok(())
}

/// The first few lines of a list, indented.
pub fn some_lines(f: &mut Formatter<'_>, lines: &[String]) -> fmt::Result {
    lines.iter().take(LINES).try_for_each(|line| writeln!(f, "  {line}"))?;
    lines
        .get(LINES..)
        .filter(|rest| !rest.is_empty())
        .map_or(Ok(()), |rest| writeln!(f, "  and {} more", rest.len()))
}

fn word(text: &str) -> &str {
    if text.is_empty() { "ε" } else { text }
}

impl Display for Shown {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let value = |value: &Option<String>| word(value.as_deref().unwrap_or("undef")).to_owned();
        match self {
            Shown::Constant(constant) => f.write_str(&value(constant)),
            Shown::Function(points) => {
                let key = |args: &str| {
                    if args.contains(',') {
                        format!("({})", args.replace(',', ", "))
                    } else {
                        args.to_owned()
                    }
                };
                let shown: Vec<String> = points
                    .iter()
                    .take(POINTS)
                    .map(|point| format!("{}: {}", key(&point.0), value(&point.1)))
                    .collect();
                write!(
                    f,
                    "{{{}{}}}",
                    shown.join(", "),
                    if points.len() > POINTS { ", ..." } else { "" }
                )
            }
        }
    }
}

impl Display for Snapshot {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.symbols.iter().try_for_each(|(name, value)| writeln!(f, "{name} = {value}"))
    }
}

/// The tape with a caret under the head where that is near, and its measures.
fn tape_rows(name: &str, tape: &TapeView, between: &str) -> Vec<[String; 2]> {
    let cells: Vec<&str> = tape.text.split(between).filter(|cell| !cell.is_empty()).collect();
    let head = (&tape.head - if cells.is_empty() { &tape.head } else { &tape.start })
        .to_i64()
        .filter(|head| (-8..100).contains(head));
    let width = |cells: &[&str]| {
        cells.iter().map(|cell| cell.chars().count() + between.len()).sum::<usize>()
    };
    let caret = head
        .filter(|&head| cells.len() < 100 && !cells.is_empty() && head < cells.len() as i64 + 8)
        .map(|head| {
            let inside = (head.max(0) as usize).min(cells.len());
            (
                head.min(0).unsigned_abs() as usize,
                width(&cells[..inside]) + head.max(0) as usize - inside,
            )
        });
    let text = if cells.is_empty() { "(blank)" } else { &tape.text };
    let cut = if BigInt::from(tape.nonblank.clone()) > cells.len().into() || cells.len() == CELLS {
        " ..."
    } else {
        ""
    };
    let mut rows = vec![[
        name.to_owned(),
        format!("{}{text}{cut}", " ".repeat(caret.map_or(0, |caret| caret.0))),
    ]];
    rows.extend(caret.map(|caret| [String::new(), format!("{}^", " ".repeat(caret.1))]));
    rows.push([
        String::new(),
        format!(
            "head at {}; {} not blank, from cell {}",
            tape.head,
            count(&tape.nonblank, "cell"),
            tape.start
        ),
    ]);
    rows
}

/// A state as its family sees it, or else symbol by symbol.
pub fn state_rows(model: &crate::load::Model, snapshot: &Snapshot) -> Vec<[String; 2]> {
    let (signature, shape) = (&model.ema.signature, model.shape());
    let mut rows: Vec<[String; 2]> =
        snapshot.control.iter().map(|control| ["state".into(), control.clone()]).collect();
    for (at, (view, tape)) in
        snapshot.tapes.iter().zip(shape.iter().flat_map(|shape| &shape.tapes)).enumerate()
    {
        let name =
            if snapshot.tapes.len() == 1 { "tape".into() } else { format!("tape {}", at + 1) };
        rows.extend(tape_rows(
            &name,
            view,
            separator(&signature.sorts, signature[tape.content].result),
        ));
    }
    let parts = shape.iter().flat_map(|shape| {
        [shape.control, shape.stack, shape.word].into_iter().flatten().chain(
            shape.tapes.iter().chain(&shape.output).flat_map(|tape| [tape.content, tape.head]),
        )
    });
    let shown: Vec<&str> = parts.map(|symbol| signature.name(symbol)).collect();
    let others = snapshot.symbols.iter().filter(|symbol| !shown.contains(&symbol.0.as_str()));
    rows.extend(others.map(|(name, value)| {
        [name.clone(), format!("{}{value}", if shape.is_none() { "= " } else { "" })]
    }));
    rows.extend(snapshot.stack.iter().map(|stack| ["stack".into(), word(stack).into()]));
    rows.extend(
        snapshot
            .word
            .iter()
            .filter(|_| shape.is_some())
            .map(|text| ["word".into(), word(text).into()]),
    );
    rows.extend(snapshot.output.iter().map(|output| {
        ["output".into(), output.join(if model.class() == Some(Class::Smm) { "" } else { " " })]
    }));
    rows
}

/// Displays [`state_rows`].
pub struct StateView<'a>(pub &'a crate::load::Model, pub &'a Snapshot);

impl Display for StateView<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        columns(f, "  ", &state_rows(self.0, self.1))
    }
}

impl Display for Run {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let unfound = self.states.filter(|_| {
            self.steps.bits() == 0 && matches!(self.outcome, Outcome::Rejected | Outcome::Limit)
        });
        match unfound {
            Some(states) => {
                write!(f, "{} after searching {}", self.outcome, count(states, "state"))?
            }
            None => write!(
                f,
                "{} after {} ({} engine)",
                self.outcome,
                count(&self.steps, "step"),
                self.engine
            )?,
        }
        writeln!(
            f,
            "{}",
            self.reason.iter().map(|reason| format!(": {reason}")).collect::<String>()
        )?;
        if unfound.is_none() {
            let mut snapshot = self.cut_snapshot(CELLS);
            snapshot.output = snapshot.output.and_then(|_| self.snapshot().output);
            snapshot.word = snapshot.word.and_then(|_| self.snapshot().word);
            StateView(&self.model, &snapshot).fmt(f)?;
        }
        self.order.iter().try_for_each(|order| order.fmt(f))
    }
}

impl Display for Order {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rows = self.events().iter().take(LINES).map(|event| {
            let after: Vec<String> =
                event.after.iter().map(|&cause| self.events()[cause].label()).collect();
            [
                event.label(),
                if after.is_empty() {
                    "first".into()
                } else {
                    format!("after {}", after.join(", "))
                },
                event.changes.clone(),
            ]
        });
        writeln!(
            f,
            "the order of the {}moves:",
            if self.events().len() > LINES { "first " } else { "" }
        )?;
        columns(f, "  ", &rows.collect::<Vec<_>>())
    }
}

/// One line: the step's number, what changed, and where that came from.
impl Display for Step<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let number = if self.record.counted || self.record.clauses.is_empty() {
            self.number().to_string()
        } else {
            String::new()
        };
        let mover =
            self.agent().or((self.record.clauses.is_empty() && !self.record.settings.is_empty())
                .then_some("environment"));
        write!(
            f,
            "{number:>6}  {}{}",
            mover.map(|mover| format!("{mover}: ")).unwrap_or_default(),
            self.summary()
        )?;
        let lines = self.lines().iter().map(u32::to_string).collect::<Vec<_>>();
        let notes = [
            ("on ", rounds(&self.record.rounds)),
            ("unanswered: ", self.record.unanswered.join(", ")),
            (if lines.len() > 1 { "lines " } else { "line " }, lines.join(", ")),
        ];
        let notes: Vec<String> = notes
            .iter()
            .filter(|note| !note.1.is_empty())
            .map(|(label, text)| format!("{label}{text}"))
            .collect();
        if notes.is_empty() { Ok(()) } else { write!(f, "   ({})", notes.join("; ")) }
    }
}

impl Display for Derivation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.outcome != Outcome::Accepted {
            return writeln!(f, "{}: {}", self.outcome, self.reason.as_deref().unwrap_or_default());
        }
        writeln!(f, "accepted: derived in {}", count(self.steps.len(), "step"))?;
        let steps = (1..).zip(&self.steps).map(|(number, step)| {
            [
                format!("{number:>4}"),
                word(&step.word).into(),
                format!("by {} at {}", step.rule, step.position),
            ]
        });
        columns(
            f,
            "",
            &[[String::new(), word(&self.from).into(), String::new()]]
                .into_iter()
                .chain(steps)
                .collect::<Vec<_>>(),
        )
    }
}

impl Display for Words {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.words.iter().try_for_each(|text| writeln!(f, "{}", word(text)))
    }
}

impl Display for Checked {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.class, &self.why_not) {
            (Some(class), _) => writeln!(f, "well typed, of class {class}")?,
            (_, why) => {
                writeln!(f, "well typed, in no class: {}", why.as_deref().unwrap_or_default())?
            }
        }
        let mut rows: Vec<[String; 2]> = self
            .facts
            .iter()
            .map(|(name, value)| [name.replace('_', " "), value.clone()])
            .collect();
        rows.push(["deterministic".into(), if self.deterministic { "yes" } else { "no" }.into()]);
        let mut row = |name: &str, text: String| rows.push([name.into(), text]);
        match &self.bounds {
            Bounds::Small { witness, updates, queries } => {
                let queries = if *queries > 0 {
                    format!(" and {queries} {}", if *queries == 1 { "query" } else { "queries" })
                } else {
                    String::new()
                };
                let more = if witness.len() > 5 * POINTS {
                    format!(", and {} more", witness.len() - 5 * POINTS)
                } else {
                    String::new()
                };
                row("small-step", format!("at most {}{queries} a step", count(updates, "update")));
                row("witness", witness[..witness.len().min(5 * POINTS)].join(", ") + &more);
            }
            Bounds::Large(construct) => row("large-step", construct.clone()),
            Bounds::Unknown(why) => row("bounds", format!("not found: {why}")),
        }
        if let Some(unary) = self.unary_over_atoms {
            let verdict = if unary {
                "holds: only nullary and unary dynamic symbols over atoms"
            } else {
                "fails: a dynamic symbol over atoms has several arguments"
            };
            row("pointers", format!("Dexter, Doyle and Gurevich's condition {verdict}"));
        }
        columns(f, "  ", &rows)
    }
}

impl Display for Equivalence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", self.verdict, self.reason)?;
        let mut rows = Vec::new();
        let renamed: Vec<String> =
            self.renaming.iter().map(|(theirs, ours)| format!("{theirs} as {ours}")).collect();
        rows.extend(
            (!renamed.is_empty())
                .then(|| ["reading".into(), format!("the second's {}", renamed.join(", "))]),
        );
        match &self.witness {
            Some(Witness::Word(text)) => rows.push(["word".into(), word(text).into()]),
            Some(Witness::State { state, replies }) => {
                rows.extend(
                    state.symbols.iter().map(|(name, value)| [name.clone(), format!("= {value}")]),
                );
                rows.extend((!replies.is_empty()).then(|| ["replies".into(), rounds(replies)]));
            }
            None => {}
        }
        rows.extend(
            ["first", "second"]
                .into_iter()
                .zip(self.behaviours.iter().flatten())
                .map(|(which, does)| [which.into(), does.clone()]),
        );
        columns(f, "  ", &rows)
    }
}

/// `a = 1 and b = 2, then c = 3`.
fn rounds(rounds: &[Round]) -> String {
    let round = |round: &Round| {
        round
            .iter()
            .map(|(query, reply)| format!("{query} = {reply}"))
            .collect::<Vec<_>>()
            .join(" and ")
    };
    rounds.iter().map(round).collect::<Vec<_>>().join(", then ")
}

/// A round trip's verdict.
pub fn identity(identical: Option<bool>) -> &'static str {
    identical.map_or("undecided", |identical| if identical { "identical" } else { "NOT identical" })
}

impl Display for RoundTrip {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: the {} machine and its EMA\n", identity(self.identical), self.class)?;
        let parts = self
            .components
            .iter()
            .map(|part| [part.component.clone(), part.native.clone(), part.ema.clone()]);
        columns(
            f,
            "  ",
            &[["component", "machine", "EMA"].map(String::from)]
                .into_iter()
                .chain(parts)
                .collect::<Vec<_>>(),
        )?;
        let checks = self.checks.iter().map(|check| {
            let mark = check.holds.map_or("open", |holds| if holds { "ok" } else { "FAILED" });
            [mark.into(), check.name.into(), format!("({})", check.method), check.detail.clone()]
        });
        writeln!(f)?;
        columns(f, "  ", &checks.collect::<Vec<_>>())
    }
}

/// The first state in full, and then only what changed.
impl Display for Trace {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let first: Vec<String> =
            self.first().symbols.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        writeln!(f, "{:>6}  {}", 0, first.join(", "))?;
        self.steps().iter().try_for_each(|step| writeln!(f, "{step}"))
    }
}

impl Display for Exploration {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let reason: String = self.reason.iter().map(|reason| format!(": {reason}")).collect();
        writeln!(
            f,
            "{}: {}, at most {} deep{reason}",
            self.outcome,
            count(self.states, "state"),
            count(self.depth, "step")
        )?;
        if let Some(trace) = &self.trace {
            write!(
                f,
                "a shortest counterexample, of {}:\n{trace}",
                count(trace.steps().len(), "step")
            )?;
        } else if let Some((trace, why)) = &self.first_stuck {
            write!(f, "{} stuck; in the nearest, {why}:\n{trace}", count(self.stuck, "state"))?;
        }
        if !self.never_fired.is_empty() {
            writeln!(f, "{} never fired:", count(self.never_fired.len(), "rule"))?;
        }
        some_lines(f, &self.never_fired)
    }
}
