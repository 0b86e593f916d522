//! The `Ema(...)` file, from a model to text.

use strum::IntoEnumIterator;

use super::print::Printer;
use super::ron::{Writer, block, quote, quote_lines, quote_list};
use super::token::{is_identifier, single_quoted};
use crate::algebra::{
    Definition, Ema, Functional, Part, Presentation, Role, Rule, Signature, SortId, SortKind,
    Sorts, SymbolId, Term, Value,
};

/// Sorts and functions written in Rust are left out: whoever reads the file supplies them again.
pub fn write_ema(ema: &Ema) -> String {
    let (signature, sorts) = (&ema.signature, ema.sorts());
    let mut file = Writer::new("Ema", &ema.name);
    let entry = |key: &str, value: String| format!("{}: {value}", quote(key));
    let declared: Vec<String> = sorts
        .declared()
        .filter_map(|sort| Some(entry(sorts.name(sort), sort_text(sorts, sort)?)))
        .collect();
    file.items("sorts", "{", &declared, "}");
    for role in Role::iter() {
        let symbols = signature.with_role(role).filter_map(|symbol| declaration(signature, symbol));
        file.items(
            role.name(),
            "{",
            &symbols.map(|(key, text)| entry(&key, quote(&text))).collect::<Vec<_>>(),
            "}",
        );
    }
    if ema.traits().shares {
        file.field(
            "shared",
            &quote_list(
                signature.dynamic().filter(|&id| signature[id].shared).map(|id| signature.name(id)),
            ),
        );
    }
    let named = ema.named_rules().iter().map(|rule| {
        let mut printer = Printer::of(ema);
        let parameters: Vec<String> = rule
            .parameters
            .iter()
            .map(|var| format!("{}: {}", printer.bind(var), sorts.name(var.sort)))
            .collect();
        entry(&head(&rule.name, &parameters), rule_string(&mut printer, &rule.body, 3))
    });
    file.items("rules", "{", &named.collect::<Vec<_>>(), "}");
    file.field("functional", &functional(&mut Printer::of(ema), signature, ema.functional(), 1));
    let invariants = ema
        .invariants
        .iter()
        .map(|invariant| entry(&invariant.name, quote(&Printer::of(ema).term(&invariant.term))));
    file.items("invariants", "{", &invariants.collect::<Vec<_>>(), "}");
    if let Some(terminals) = &ema.terminals {
        file.field("terminals", &quote_list(terminals));
    }
    file.finish()
}

fn sort_text(sorts: &Sorts, sort: SortId) -> Option<String> {
    Some(match sorts.kind(sort) {
        SortKind::Nat => "Nat".into(),
        SortKind::Int => "Int".into(),
        SortKind::Atoms => "Atoms".into(),
        SortKind::Range(lo, hi) => format!("Range({lo}, {hi})"),
        SortKind::Enum(elements) => format!("Enum({})", quote_list(elements)),
        SortKind::Word(of) => format!("Word({})", quote(sorts.name(*of))),
        SortKind::Set(of) => format!("Set({})", quote(sorts.name(*of))),
        SortKind::Bool | SortKind::Rat | SortKind::Product(_) | SortKind::Foreign => return None,
    })
}

fn head(name: &str, parameters: &[String]) -> String {
    if parameters.is_empty() {
        name.to_owned()
    } else {
        format!("{name}({})", parameters.join(", "))
    }
}

/// The key and the text that declare a symbol, unless it is written in Rust.
pub fn declaration(signature: &Signature, symbol: SymbolId) -> Option<(String, String)> {
    let (sorts, declared) = (&signature.sorts, &signature[symbol]);
    let mut printer = Printer::new(signature);
    let mut names = Vec::new();
    let value = match &*declared.definition {
        Definition::Foreign(_) => return None,
        Definition::Table { .. } => write_table(signature, symbol),
        Definition::Term { parameters, body } => {
            names = parameters.iter().map(|var| printer.bind(var)).collect();
            Some(printer.term_of(body, declared.result))
        }
        Definition::Subst { from, to } => {
            let [from, to] = [from, to]
                .map(|word| printer.value(&Value::word(word.iter().cloned()), declared.result));
            Some(format!("subst({from}, {to})"))
        }
        Definition::Template { name, parts } => {
            names = (1..=declared.args.len()).map(|n| format!("x{n}")).collect();
            let parts = parts.iter().map(|part| match part {
                Part::Argument(at) => names[*at].clone(),
                Part::Label(label) if is_identifier(label) && !names.contains(label) => {
                    label.clone()
                }
                Part::Label(label) => single_quoted(label),
            });
            Some(head("query", &[name.clone()].into_iter().chain(parts).collect::<Vec<_>>()))
        }
    };
    let args: Vec<&str> = declared.args.iter().map(|&sort| sorts.name(sort)).collect();
    let arrow = if args.is_empty() { "" } else { " -> " };
    let value = value.map(|value| format!(" = {value}")).unwrap_or_default();
    Some((
        head(signature.name(symbol), &names),
        format!("{}{arrow}{}{value}", args.join(", "), sorts.name(declared.result)),
    ))
}

/// What follows the `=` for a symbol that is given by a value or a table.
pub fn write_table(signature: &Signature, symbol: SymbolId) -> Option<String> {
    let declared = &signature[symbol];
    let Definition::Table { points, otherwise } = &*declared.definition else { return None };
    let mut printer = Printer::new(signature);
    let rest = otherwise.as_ref().map(|term| printer.term_of(term, declared.result));
    if points.is_empty()
        && (declared.args.is_empty() || !rest.as_ref().is_some_and(|text| text.starts_with('[')))
    {
        return rest;
    }
    let counts = |(at, point): (usize, &(Vec<Term>, Term))| matches!(&point.0[..], [index] if index.value() == Some(&Value::Int(at as i64)));
    let is_list = rest.is_none() && points.iter().enumerate().all(counts);
    let entries = points.iter().map(|(args, value)| {
        let value = printer.term_of(value, declared.result);
        let args: Vec<String> = args
            .iter()
            .zip(&declared.args)
            .map(|(arg, &sort)| printer.term_of(arg, sort))
            .collect();
        match &args[..] {
            _ if is_list => value,
            [only] => format!("{only}: {value}"),
            _ => format!("({}): {value}", args.join(", ")),
        }
    });
    let entries =
        entries.chain(rest.map(|value| format!("else: {value}"))).collect::<Vec<_>>().join(", ");
    Some(if is_list { format!("[{entries}]") } else { format!("{{{entries}}}") })
}

/// A rule as a string literal whose lines line up after a quote that is `level` indents deep.
fn rule_string(printer: &mut Printer, rule: &Rule, level: usize) -> String {
    quote_lines(&printer.rule(rule).replace('\n', &format!("\n{} ", "    ".repeat(level))), true)
}

fn functional(
    printer: &mut Printer,
    signature: &Signature,
    form: &Functional,
    level: usize,
) -> String {
    let (open, items, close): (_, Vec<String>, _) = match form {
        Functional::Rules(rules) => (
            "Rules([",
            rules.iter().map(|rule| rule_string(printer, rule, level + 1)).collect(),
            "])",
        ),
        Functional::Choice(options) => (
            "Choice([",
            options
                .iter()
                .map(|option| functional(printer, signature, option, level + 1))
                .collect(),
            "])",
        ),
        Functional::Agents(agents) => {
            let agents = agents.iter().map(|(name, agent)| {
                format!("{}: {}", quote(name), functional(printer, signature, agent, level + 1))
            });
            ("Agents({", agents.collect(), "})")
        }
        Functional::Presentation(parts) => (
            "Presentation({",
            parts.iter().map(|part| presentation(printer, signature, part, level + 1)).collect(),
            "})",
        ),
    };
    match &items[..] {
        [only] if level > 1 && !only.contains('\n') => format!("{open}{only}{close}"),
        _ => block(open, &items, close, level),
    }
}

fn presentation(
    printer: &mut Printer,
    signature: &Signature,
    part: &Presentation,
    level: usize,
) -> String {
    let tests = quote_list(part.tests.iter().map(|test| printer.term(test)));
    let cases = part.cases.iter().map(|case| {
        let key: String = case
            .key
            .iter()
            .map(|outcome| outcome.map_or('-', |holds| if holds { 'T' } else { 'F' }))
            .collect();
        format!(
            "{}: {}",
            quote(&key),
            quote_list(case.updates.iter().map(|update| printer.rule_inline(update)))
        )
    });
    let cases = block("{", &cases.collect::<Vec<_>>(), "}", level);
    format!("{}: (tests: {tests}, cases: {cases})", quote(signature.name(part.symbol)))
}
