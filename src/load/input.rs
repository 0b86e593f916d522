//! `--input` and `--set`: giving a model's input symbols their values.

use num_bigint::BigInt;

use crate::algebra::{Definition, Signature, SortId, SortKind, SymbolId, Term, Value};
use crate::error::{Error, Mistake};
use crate::family::shape::Shape;
use crate::lang::read_setting;
use crate::lang::ron::Text;
use crate::lang::spelling::read_letters;

/// Applies one `NAME=VALUE`.
pub fn set(signature: &mut Signature, setting: &str) -> Result<(), Error> {
    let shown = |mistake: Mistake| mistake.in_source("--set", setting);
    let (symbol, definition) = read_setting(signature, &Text::new(setting)).map_err(shown)?;
    signature[symbol].definition = definition.into();
    let circular = |symbol| {
        shown(Mistake::at(
            0..setting.len(),
            format!("`{}` is defined in terms of itself", signature.name(symbol)),
        ))
    };
    signature.definition_order().map(|_| ()).map_err(circular)
}

/// The one input symbol of a model, if that is a word.
pub fn word_input(signature: &Signature) -> Option<SymbolId> {
    let mut inputs = signature.ids().filter(|&symbol| signature[symbol].role.is_input());
    let is_word = |&symbol: &SymbolId| {
        signature[symbol].args.is_empty()
            && matches!(signature.sorts.kind(signature[symbol].result), SortKind::Word(_))
    };
    inputs.next().filter(is_word).filter(|_| inputs.next().is_none())
}

/// Puts each text on a tape from cell 0, in the registers from 1, or in the input word.
pub fn give(
    signature: &mut Signature,
    shape: Option<&Shape>,
    texts: &[String],
) -> Result<(), Error> {
    let tapes = shape
        .iter()
        .flat_map(|shape| shape.tapes.iter().chain(&shape.input))
        .map(|tape| (tape.content, 0));
    let mut places: Vec<(SymbolId, i64)> = tapes.collect();
    if places.is_empty() {
        places.extend(
            shape
                .and_then(|shape| shape.registers)
                .map(|registers| (registers, 1))
                .or(word_input(signature).map(|word| (word, 0))),
        );
    }
    if texts.len() > places.len() {
        let error = match places.len() {
            0 => Mistake::new("this model has no tape or word for `--input`")
                .help("`--set NAME=VALUE` gives any input symbol its value"),
            count => Mistake::new(format!(
                "`--input` is given {} times, and this model takes {count}",
                texts.len()
            )),
        };
        return Err(error.into());
    }
    for (text, (symbol, first)) in texts.iter().zip(places) {
        let (sort, index) = (signature[symbol].result, signature[symbol].args.first().copied());
        let definition = match (index, signature.sorts.kind(sort), &*signature[symbol].definition) {
            (Some(index), _, Definition::Table { otherwise, .. }) => {
                let points = (first..).zip(items(signature, sort, text)?);
                let points = points.map(|(at, item)| {
                    (vec![Term::constant(Value::Int(at), index)], Term::constant(item, sort))
                });
                Definition::Table { points: points.collect(), otherwise: otherwise.clone() }
            }
            (_, &SortKind::Word(of), _) => {
                Definition::everywhere(Value::word(items(signature, of, text)?), sort)
            }
            _ => {
                return Err(Error::new(format!(
                    "`{}` cannot take `--input`",
                    signature.name(symbol)
                )));
            }
        };
        signature[symbol].definition = definition.into();
    }
    Ok(())
}

/// The letters of a text, or its numbers.
fn items(signature: &Signature, sort: SortId, text: &str) -> Result<Vec<Value>, Error> {
    let sorts = &signature.sorts;
    let read = match sorts.kind(sort) {
        SortKind::Nat | SortKind::Int => {
            let number = |piece| {
                str::parse::<BigInt>(piece)
                    .ok()
                    .map(Value::from)
                    .filter(|n| sorts.fits(sort, n))
                    .ok_or(piece)
            };
            text.split(|c: char| c == ',' || c.is_whitespace())
                .filter(|piece| !piece.is_empty())
                .map(number)
                .collect()
        }
        _ => read_letters(sorts, sort, text),
    };
    read.map_err(|piece| {
        let start = piece.as_ptr() as usize - text.as_ptr() as usize;
        let mut mistake = Mistake::at(
            start..start + piece.len(),
            format!("`{piece}` is no element of `{}`", sorts.name(sort)),
        );
        if let Some(letters) = sorts.elements(sort).filter(|letters| letters.len() <= 64) {
            mistake = mistake.help(format!(
                "the letters are: {}",
                letters.iter().map(String::as_str).collect::<Vec<_>>().join(" ")
            ));
        }
        mistake.in_source("--input", text)
    })
}
