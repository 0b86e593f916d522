//! The `Ema(...)` file, from text to a model.

use serde::Deserialize;

use super::check::{Checker, Header, Reach, sort_named};
use super::declare::{Declaration, define, distinct_names, read_term};
use super::parse::Parser;
use super::ron::{self, Map, Text};
use super::token::is_identifier;
use crate::algebra::{
    Case, Definition, Ema, ForeignFunction, Functional, Invariant, NamedRule, Presentation, Role,
    Rule, RuleKind, Signature, SortId, SortKind, Sorts, SymbolId, Var,
};
use crate::error::Mistake;

/// How deeply `Word` and `Set` sorts may nest.
const MAX_SORT_DEPTH: usize = 32;

#[derive(Deserialize)]
#[serde(rename = "Ema", deny_unknown_fields)]
struct File {
    format: Option<Text>,
    #[serde(default)]
    name: Text,
    #[serde(default)]
    sorts: Map<SortSyntax>,
    #[serde(default, rename = "static")]
    statics: Map<Text>,
    #[serde(default)]
    static_input: Map<Text>,
    #[serde(default)]
    dynamic_input: Map<Text>,
    #[serde(default)]
    dynamic: Map<Text>,
    #[serde(default)]
    external: Map<Text>,
    #[serde(default)]
    shared: Vec<Text>,
    #[serde(default)]
    rules: Map<Text>,
    functional: FunctionalSyntax,
    #[serde(default)]
    invariants: Map<Text>,
    terminals: Option<Vec<Text>>,
    #[serde(rename = "tests")]
    _tests: ron::Tests,
}

#[derive(Deserialize)]
enum SortSyntax {
    Int,
    Nat,
    Range(Text, Text),
    Enum(Vec<Text>),
    Word(Text),
    Set(Text),
    Atoms,
}

#[derive(Deserialize)]
enum FunctionalSyntax {
    Rules(Vec<Text>),
    Presentation(Map<PresentationSyntax>),
    Choice(Vec<FunctionalSyntax>),
    Agents(Map<FunctionalSyntax>),
}

#[derive(Deserialize)]
#[serde(rename = "Presentation", deny_unknown_fields)]
struct PresentationSyntax {
    #[serde(default)]
    tests: Vec<Text>,
    cases: Map<Vec<Text>>,
}

/// Sorts and static functions written in Rust, which a file may use without declaring them.
#[derive(Clone, Debug, Default)]
pub struct Extension {
    pub sorts: Vec<String>,
    pub functions: Vec<ForeignSymbol>,
}

#[derive(Clone, Debug)]
pub struct ForeignSymbol {
    pub name: String,
    /// As in a declaration: `Point, Point -> Line`.
    pub sorts: String,
    pub code: ForeignFunction,
}

pub fn read_ema(source: &str) -> Result<Ema, Mistake> {
    read_ema_with(source, &Extension::default())
}

pub fn read_ema_with(source: &str, extension: &Extension) -> Result<Ema, Mistake> {
    let file: File = ron::parse(source)?;
    ron::check_format(file.format.as_ref())?;
    let signature = signature(&file, sorts(&file, extension)?, extension)?;
    let rules = file.rules.entries()?;
    let mut headers: Vec<Header> = Vec::new();
    for (key, _) in rules {
        let header = Parser::whole(&key.value, |parser| header(&signature.sorts, parser))
            .map_err(|mistake| key.locate(mistake))?;
        if headers.iter().any(|other| other.name == header.name) {
            return Err(key.mistake(format!("`{}` is given twice", header.name)));
        }
        headers.push(header);
    }
    let mut reader = Reader {
        signature: &signature,
        checker: Checker::new(&signature, &headers, Reach::Everything),
    };
    let functional = reader.functional(&file.functional, true)?;
    let mut named = Vec::new();
    for (header, (_, text)) in headers.iter().zip(rules) {
        reader.checker.set_parameters(&header.parameters);
        named.push(NamedRule {
            name: header.name.clone(),
            parameters: header.parameters.clone(),
            body: reader.rule(text)?,
        });
    }
    let invariants = file.invariants.entries()?.iter().map(|(name, text)| {
        Ok(Invariant {
            name: name.value.clone(),
            term: read_term(&signature, &[], text, Some(SortId::BOOL))?,
        })
    });
    let invariants = invariants.collect::<Result<_, Mistake>>()?;
    let mut ema = Ema::with_named_rules(&file.name.value, signature, functional, named);
    ema.invariants = invariants;
    let sorts = ema.sorts();
    let is_letter = |name: &&Text| {
        sorts.all().any(|sort| matches!(*sorts.kind(sort), SortKind::Word(of) if sorts.element(of, &name.value).is_some()))
    };
    if let Some(stranger) = file.terminals.iter().flatten().find(|name| !is_letter(name)) {
        return Err(
            stranger.mistake(format!("`{}` is no letter of any sort of words", stranger.value))
        );
    }
    ema.terminals = file.terminals.map(|names| names.into_iter().map(|name| name.value).collect());
    Ok(ema)
}

fn sorts(file: &File, extension: &Extension) -> Result<Sorts, Mistake> {
    let mut sorts = Sorts::default();
    extension.sorts.iter().for_each(|name| _ = sorts.declare(name, SortKind::Foreign));
    let mut waiting: Vec<&(Text, SortSyntax)> = file.sorts.entries()?.iter().collect();
    // A sort of words may come before the sort of its letters.
    for _ in 0..MAX_SORT_DEPTH {
        let mut later = Vec::new();
        for entry @ (name, syntax) in waiting {
            if !is_identifier(&name.value) || sorts.named(&name.value).is_some() {
                let why = if is_identifier(&name.value) {
                    "it exists already"
                } else {
                    "a name is made of letters, digits and `_`"
                };
                return Err(name.mistake(format!("`{}` cannot name a sort: {why}", name.value)));
            }
            match sort_kind(&sorts, name, syntax)? {
                Some(kind) => _ = sorts.declare(&name.value, kind),
                None => later.push(entry),
            }
        }
        waiting = later;
    }
    let declared = |name: &Text| waiting.iter().any(|entry| entry.0.value == name.value);
    let inner = waiting.iter().filter_map(|entry| {
        if let SortSyntax::Word(of) | SortSyntax::Set(of) = &entry.1 { Some(of) } else { None }
    });
    match inner.min_by_key(|of| declared(of)) {
        None => Ok(sorts),
        Some(of) if declared(of) => Err(of.mistake(format!("`{}` is made from itself", of.value))),
        Some(of) => sort_named(&sorts, &of.value, of.span()).map(|_| sorts.clone()),
    }
}

/// `None` if it is made from a sort that is not declared yet.
fn sort_kind(sorts: &Sorts, name: &Text, syntax: &SortSyntax) -> Result<Option<SortKind>, Mistake> {
    let bound = |text: &Text| text.number::<i64>("an integer that fits 64 bits");
    let inner = |of: &Text| {
        let nested = |sort: &SortId| {
            if let SortKind::Word(of) | SortKind::Set(of) = sorts.kind(*sort) {
                Some(*of)
            } else {
                None
            }
        };
        match std::iter::successors(sorts.named(&of.value), nested).count() {
            MAX_SORT_DEPTH.. => Err(of.mistake(format!(
                "sorts are nested more than {MAX_SORT_DEPTH} deep, which is the limit"
            ))),
            _ => Ok(sorts.named(&of.value)),
        }
    };
    Ok(match syntax {
        SortSyntax::Int => Some(SortKind::Int),
        SortSyntax::Nat => Some(SortKind::Nat),
        SortSyntax::Atoms => Some(SortKind::Atoms),
        SortSyntax::Range(lo, hi) if bound(lo)? > bound(hi)? => {
            return Err(hi.mistake("this range is empty, and a sort never is"));
        }
        SortSyntax::Range(lo, hi) => Some(SortKind::Range(bound(lo)?, bound(hi)?)),
        SortSyntax::Enum(elements) if elements.is_empty() => {
            return Err(name.mistake("an `Enum` needs at least one element"));
        }
        SortSyntax::Enum(elements) => {
            ron::distinct(elements)?;
            if let Some(empty) = elements.iter().find(|element| element.value.is_empty()) {
                return Err(empty.mistake("an element needs a name"));
            }
            Some(SortKind::Enum(elements.iter().map(|element| element.value.clone()).collect()))
        }
        SortSyntax::Word(of) => inner(of)?.map(SortKind::Word),
        SortSyntax::Set(of) => inner(of)?.map(SortKind::Set),
    })
}

fn signature(file: &File, sorts: Sorts, extension: &Extension) -> Result<Signature, Mistake> {
    let mut signature = Signature::new(sorts);
    for function in &extension.functions {
        let declaration = Declaration::read(
            &mut signature.sorts,
            &Text::new(&function.name),
            &Text::new(&function.sorts),
        );
        let unplaced = |mistake: Mistake| {
            Mistake::new(format!("in the Rust function `{}`: {}", function.name, mistake.message))
        };
        let Declaration { name, args, result, .. } = declaration.map_err(unplaced)?;
        signature.declare(
            &name,
            Role::Static,
            args,
            result,
            Definition::Foreign(function.code.clone()),
        );
    }
    let fields = [
        (Role::Static, &file.statics),
        (Role::StaticInput, &file.static_input),
        (Role::DynamicInput, &file.dynamic_input),
        (Role::Dynamic, &file.dynamic),
        (Role::External, &file.external),
    ];
    let mut declared: Vec<(SymbolId, &Text, &Text, Declaration)> = Vec::new();
    for (role, field) in fields {
        for (key, text) in field.entries()? {
            let declaration = Declaration::read(&mut signature.sorts, key, text)?;
            if let Some(taken) = signature.named(&declaration.name) {
                return Err(match declared.iter().find(|other| other.0 == taken) {
                    Some(other) => key
                        .mistake(format!("`{}` is given twice", declaration.name))
                        .also(other.1.span(), "first here"),
                    None => key.mistake(format!("`{}` is built in", declaration.name)),
                });
            }
            let symbol = signature.declare(
                &declaration.name,
                role,
                &declaration.args[..],
                declaration.result,
                Definition::UNDEFINED,
            );
            declared.push((symbol, key, text, declaration));
        }
    }
    for (symbol, _, text, declaration) in &declared {
        if let Some(value) = &declaration.value {
            signature[*symbol].definition =
                define(&signature, *symbol, &declaration.parameters, text, value)?.into();
        }
    }
    let key_of = |symbol| {
        declared.iter().find(|entry| entry.0 == symbol).map_or(&file.name, |entry| entry.1)
    };
    if let Err(symbol) = signature.definition_order() {
        return Err(key_of(symbol)
            .mistake(format!("`{}` is defined in terms of itself", signature.name(symbol))));
    }
    let mut replies = rustc_hash::FxHashMap::default();
    for symbol in signature.with_role(Role::External) {
        let (query, result) = (signature.query_name(symbol), signature[symbol].result);
        if *replies.entry(query).or_insert(result) != result {
            return Err(key_of(symbol).mistake(format!(
                "the symbols that share the query `{query}` must have one result sort"
            )));
        }
    }
    ron::distinct(&file.shared)?;
    for name in &file.shared {
        let Some(symbol) = signature.dynamic().find(|&symbol| signature.name(symbol) == name.value)
        else {
            let known = signature.dynamic().map(|symbol| signature.name(symbol));
            return Err(name
                .mistake(format!("`{}` is no dynamic symbol, so it cannot be shared", name.value))
                .suggest(&name.value, known));
        };
        signature[symbol].shared = true;
    }
    Ok(signature)
}

/// `sort(lo: Nat, hi: Nat)`.
fn header(sorts: &Sorts, parser: &mut Parser) -> Result<Header, Mistake> {
    let name = parser.name("the name of a rule")?;
    if super::token::is_keyword(&name.text) {
        return Err(Mistake::at(
            name.span,
            format!("`{}` is a keyword, and cannot name a rule", name.text),
        ));
    }
    let parameter = |parser: &mut Parser| {
        let name = parser.name("a parameter")?;
        parser.expect(":")?;
        let sort = parser.name("a sort")?;
        Ok((name, sort_named(sorts, &sort.text, sort.span)?))
    };
    let parameters = if parser.eat("(") { parser.until(")", parameter)? } else { Vec::new() };
    distinct_names(parameters.iter().map(|parameter| &parameter.0))?;
    Ok(Header {
        name: name.text,
        parameters: parameters.iter().map(|(name, sort)| Var::fresh(&name.text, *sort)).collect(),
    })
}

struct Reader<'a> {
    signature: &'a Signature,
    checker: Checker<'a>,
}

impl<'a> Reader<'a> {
    fn rule(&mut self, text: &'a Text) -> Result<Rule, Mistake> {
        self.checker.inside(text, |checker| {
            checker.block(&Parser::whole(&text.value, |parser| {
                if parser.at_end() { Ok(Vec::new()) } else { parser.block() }
            })?)
        })
    }

    fn functional(
        &mut self,
        syntax: &'a FunctionalSyntax,
        outermost: bool,
    ) -> Result<Functional, Mistake> {
        Ok(match syntax {
            FunctionalSyntax::Rules(texts) => Functional::Rules(
                texts.iter().map(|text| self.rule(text)).collect::<Result<_, _>>()?,
            ),
            FunctionalSyntax::Presentation(parts) => Functional::Presentation(
                parts
                    .entries()?
                    .iter()
                    .map(|(name, part)| self.presentation(name, part))
                    .collect::<Result<_, _>>()?,
            ),
            FunctionalSyntax::Choice(options) => Functional::Choice(
                options
                    .iter()
                    .map(|option| self.functional(option, false))
                    .collect::<Result<_, _>>()?,
            ),
            FunctionalSyntax::Agents(agents) => match agents.entries()? {
                [] => return Err(Mistake::new("`Agents` needs at least one agent")),
                [(name, _), ..] if !outermost => {
                    return Err(name.mistake("`Agents` can only be the whole functional"));
                }
                agents => {
                    let agents = agents.iter().map(|(name, agent)| {
                        Ok((name.value.clone(), self.functional(agent, false)?))
                    });
                    Functional::Agents(agents.collect::<Result<_, Mistake>>()?)
                }
            },
        })
    }

    fn presentation(
        &mut self,
        name: &Text,
        syntax: &'a PresentationSyntax,
    ) -> Result<Presentation, Mistake> {
        let dynamic =
            || self.signature.ids().filter(|&symbol| self.signature[symbol].role.is_dynamic());
        let Some(symbol) = dynamic().find(|&symbol| self.signature.name(symbol) == name.value)
        else {
            let known = dynamic().map(|symbol| self.signature.name(symbol));
            return Err(name
                .mistake(format!("`{}` is no dynamic symbol", name.value))
                .suggest(&name.value, known));
        };
        let test = |text: &'a Text| {
            self.checker.inside(text, |checker| {
                checker.expect(&Parser::whole(&text.value, Parser::term)?, SortId::BOOL)
            })
        };
        let tests: Vec<_> = syntax.tests.iter().map(test).collect::<Result<_, _>>()?;
        let entries = syntax.cases.entries()?;
        let mut cases: Vec<Case> = Vec::new();
        for (text, updates) in entries {
            if text.value.len() != tests.len() || text.value.contains(|c| !"TF-".contains(c)) {
                return Err(text.mistake(format!(
                    "a key has one of `T`, `F` and `-` for each of the {} tests",
                    tests.len()
                )));
            }
            let key: Vec<_> = text.value.chars().map(|c| (c != '-').then_some(c == 'T')).collect();
            let overlaps = |other: &Case| {
                other.key.iter().zip(&key).all(|(a, b)| a.is_none() || b.is_none() || a == b)
            };
            if let Some(at) = cases.iter().position(overlaps) {
                return Err(text
                    .mistake("two keys overlap")
                    .also(entries[at].0.span(), "this one fits the same outcome"));
            }
            let mut case = Case { key, updates: Vec::new() };
            for text in updates {
                let rule = self.rule(text)?;
                if !rule.parts().iter().all(|part| matches!(part.kind(), RuleKind::Update { symbol: own, .. } if *own == symbol)) {
                    return Err(text.mistake(format!("a case of `{0}` holds only updates of `{0}`", name.value)));
                }
                case.updates.extend_from_slice(rule.parts());
            }
            cases.push(case);
        }
        Ok(Presentation { symbol, tests, cases, line: name.line() })
    }
}
