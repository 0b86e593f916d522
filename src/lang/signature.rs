//! A file's sorts and symbols, from their declarations to a signature.

use super::check::sort_named;
use super::declare::{Declaration, define};
use super::file::{File, SortSyntax};
use super::ron::{self, Text};
use super::token::is_identifier;
use crate::algebra::{
    Definition, ForeignFunction, Role, Signature, SortId, SortKind, Sorts, SymbolId,
};
use crate::error::Mistake;

/// How deeply `Word` and `Set` sorts may nest.
const MAX_SORT_DEPTH: usize = 32;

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

pub fn sorts(file: &File, extension: &Extension) -> Result<Sorts, Mistake> {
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

pub fn signature(file: &File, sorts: Sorts, extension: &Extension) -> Result<Signature, Mistake> {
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
