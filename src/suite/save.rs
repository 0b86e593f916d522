//! Adding a case to a model file or to a table, keeping all that is there.

use super::case::Case;
use super::table::Cases;
use crate::error::Error;
use crate::lang::ron;

/// One of our RON files with one more case in its `tests`.
pub fn with_case(source: &str, case: &Case) -> Result<String, Error> {
    let (line, count) = (format!("        {},\n    ", case.written()), |text: &str| {
        ron::tests_of::<Vec<serde::de::IgnoredAny>>(text)
            .ok()
            .map(|tests| tests.map_or(0, |tests| tests.len()))
    });
    let known = count(source).ok_or_else(|| Error::new("this is no RON file of a model"))?;
    let (close, entry) =
        match ron::tests_text(source).and_then(|tests| Some(source.rfind(&tests)? + tests.len())) {
            Some(end) => (source[..end].rfind(']'), line),
            None => (source.rfind(')'), format!("    tests: [\n{line}],\n")),
        };
    let (before, after) = source.split_at(close.unwrap_or(0));
    // Whether a comma is missing, and where one can go, is easiest to find by trying.
    let tries =
        ["\n", ",\n", "\n,"].map(|joint| format!("{}{joint}{entry}{after}", before.trim_end()));
    tries
        .into_iter()
        .find(|text| count(text) == Some(known + 1))
        .ok_or_else(|| Error::new("cannot find where this file's tests end"))
}

/// A table with one more row. `old` is its text, or empty for a new one.
pub fn with_row(name: &str, old: &str, case: &Case) -> Result<String, Error> {
    let number = |number: &Option<num_bigint::BigUint>| number.as_ref().map(ToString::to_string);
    let some = |text: String| Some(text).filter(|text| !text.is_empty());
    let inputs = (0..case.inputs.len().max(1))
        .map(|tape| (("input", tape), Some(case.inputs.get(tape).cloned().unwrap_or_default())));
    let needed: Vec<_> = inputs
        .chain([
            (("set", 0), some(case.settings.join(";"))),
            (("env", 0), some(case.env.join("\n"))),
            (("max_steps", 0), number(&case.max_steps)),
        ])
        .collect();
    let checked = [
        (("outcome", 0), case.outcome.map(|outcome| outcome.to_string())),
        (("steps", 0), number(&case.steps)),
        (("tape", 0), case.tapes.first().cloned().flatten()),
        (("output", 0), case.output.clone()),
        (("word", 0), case.word.clone()),
    ];
    let cells: Vec<_> = needed
        .iter()
        .chain(&checked)
        .filter_map(|(column, cell)| Some((*column, cell.as_deref()?)))
        .collect();
    let table = (!old.trim().is_empty()).then(|| Cases::read(name, old.as_bytes())).transpose()?;
    let columns = table.as_ref().map_or_else(
        || cells.iter().map(|cell| Some(cell.0)).collect(),
        |table| table.columns.clone(),
    );
    if let Some(((missing, _), _)) =
        needed.iter().find(|(column, cell)| cell.is_some() && !columns.contains(&Some(*column)))
    {
        return Err(Error::new(format!("{name} has no column for this run's `{missing}`")));
    }
    let delimiter = table
        .as_ref()
        .map_or(if name.ends_with(".tsv") { b'\t' } else { b',' }, |table| table.delimiter);
    let start =
        if table.is_some() { format!("{}\n", old.trim_end_matches('\n')) } else { String::new() };
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(start.into_bytes());
    let header = columns.iter().flatten().map(|&(column, tape)| {
        if tape == 0 { column.to_owned() } else { format!("{column}{}", tape + 1) }
    });
    let row = columns
        .iter()
        .map(|column| cells.iter().find(|cell| Some(cell.0) == *column).map_or("", |cell| cell.1));
    let row = row.map(|cell| {
        if cell.starts_with(['=', '+', '-', '@']) {
            format!("=\"{cell}\"")
        } else {
            cell.to_owned()
        }
    });
    let written = table
        .is_none()
        .then(|| writer.write_record(header))
        .transpose()
        .and_then(|_| writer.write_record(row));
    let bytes = written.ok().and_then(|()| writer.into_inner().ok());
    bytes
        .and_then(|bytes| String::from_utf8(bytes).ok())
        .ok_or_else(|| Error::new(format!("cannot add a row to {name}")))
}
