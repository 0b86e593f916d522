//! Tables of cases, as spreadsheets save them. Every cell is text.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use csv::{ReaderBuilder, StringRecord};

use super::case::{Case, read_outcome};
use crate::error::{Error, Mistake};
use crate::load::read_text;

/// A larger table in UTF-8 is read from its file each time, and never held.
const MAX_HELD: u64 = 4 << 20;
/// How many lines may stand above the header.
const MAX_TITLE: usize = 50;
const KNOWN: [&str; 10] =
    ["input", "outcome", "steps", "tape", "output", "word", "name", "set", "max_steps", "env"];

#[derive(Clone, Debug)]
enum Content {
    Held(Arc<[u8]>),
    File(PathBuf),
}

/// A table of test cases: CSV or TSV, with a header that has `input`.
#[derive(Clone, Debug)]
pub struct Cases {
    name: String,
    content: Content,
    pub(crate) delimiter: u8,
    /// The header's line, counted from 1.
    header: usize,
    /// For each column that is read: its name, and which tape it speaks of.
    pub(crate) columns: Vec<Option<(&'static str, usize)>>,
    /// Whether blanks round the cells are padding, as in the header.
    padded: bool,
    count: usize,
    warnings: Vec<String>,
}

impl Cases {
    /// Reads a table from a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Cases, Error> {
        let name = path.as_ref().display().to_string();
        let open = || File::open(&path).map_err(|error| Error::io("read", &name, &error));
        let is_plain = |line: std::io::Result<String>| {
            line.is_ok_and(|line| !line.contains(['\0', '\r', '\u{a0}']))
        };
        if open()?.metadata().is_ok_and(|file| file.len() > MAX_HELD)
            && BufReader::new(open()?).lines().all(is_plain)
        {
            return Cases::new(&name, Content::File(path.as_ref().to_owned()), Vec::new());
        }
        Cases::read(&name, open()?)
    }

    /// Reads a table from bytes. Messages call it `name`.
    pub fn read(name: &str, reader: impl Read) -> Result<Cases, Error> {
        let decoded = read_text(name, reader, None)?;
        Cases::new(name, Content::Held(decoded.text.into_bytes().into()), decoded.warnings)
    }

    /// What the reader had to assume, and the columns that it does not check.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How many cases there are: at least one.
    pub fn count(&self) -> usize {
        self.count
    }

    fn new(name: &str, content: Content, warnings: Vec<String>) -> Result<Cases, Error> {
        let warnings = warnings.into_iter().map(|warning| format!("{name}: {warning}")).collect();
        let mut table = Cases {
            name: name.to_owned(),
            content,
            delimiter: b',',
            header: 0,
            columns: Vec::new(),
            padded: false,
            count: 0,
            warnings,
        };
        let lines = (1..).zip(table.open()?.lines().map_while(Result::ok)).take(MAX_TITLE);
        let mut splits = lines.flat_map(|(line, text)| {
            b",\t;|".map(|delimiter| (line, delimiter, cells(&text, delimiter)))
        });
        let Some((line, delimiter, header)) =
            splits.find(|split| split.2.iter().any(|cell| column(cell) == Some(("input", 0))))
        else {
            return Err(Mistake::new("the table has no header with a column `input`")
                .help("its first line could be: input,outcome,steps,tape")
                .in_source(name, ""));
        };
        (table.header, table.delimiter, table.padded) =
            (line, delimiter, header.iter().any(|cell| cell != cell.trim()));
        for cell in &header {
            let misspelt = Mistake::new(format!("unknown column `{}`", cell.trim()))
                .suggest(cell.trim(), &KNOWN[..6]);
            match column(cell) {
                Some(known) if table.columns.contains(&Some(known)) => {
                    return Err(table
                        .error(line, Mistake::new(format!("the column `{cell}` is given twice"))));
                }
                None if misspelt.help.is_some() => return Err(table.error(line, misspelt)),
                None if !cell.trim().is_empty() => table
                    .warnings
                    .push(format!("{name}: the column `{}` is not checked", cell.trim())),
                _ => {}
            }
            table.columns.push(column(cell));
        }
        let count = table.cases()?.try_fold(0, |count, case| case.map(|_| count + 1))?;
        if count == 0 {
            Err(Error::new(format!("{name}: the table has no cases")))
        } else {
            Ok(Cases { count, ..table })
        }
    }

    fn open(&self) -> Result<Box<dyn BufRead>, Error> {
        Ok(match &self.content {
            Content::Held(text) => Box::new(Cursor::new(text.clone())),
            Content::File(path) => Box::new(BufReader::new(
                File::open(path).map_err(|error| Error::io("read", &self.name, &error))?,
            )),
        })
    }

    /// Underlines a whole line.
    fn error(&self, line: usize, mistake: Mistake) -> Error {
        let text = self
            .open()
            .ok()
            .and_then(|reader| reader.lines().nth(line - 1)?.ok())
            .unwrap_or_default();
        Mistake { span: Some(0..text.len()), ..mistake }.on_line(&self.name, line, &text)
    }

    pub(crate) fn cases(&self) -> Result<impl Iterator<Item = Result<Case, Error>>, Error> {
        let mut reader = self.open()?;
        reader.by_ref().lines().take(self.header).for_each(drop);
        let records = ReaderBuilder::new()
            .delimiter(self.delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(reader)
            .into_records();
        // A spreadsheet saves an empty row as delimiters alone.
        let is_case = |record: &StringRecord| {
            self.columns.len() == 1 || record.iter().any(|cell| !cell.trim().is_empty())
        };
        Ok(records.filter(move |record| record.as_ref().map_or(true, is_case)).map(|record| {
            let record = record.map_err(|error| Error::new(format!("{}: {error}", self.name)))?;
            let line =
                self.header + record.position().map_or(1, |position| position.line() as usize);
            self.case(&record).map_err(|mistake| self.error(line, mistake))
        }))
    }

    fn case(&self, record: &StringRecord) -> Result<Case, Mistake> {
        if record.iter().skip(self.columns.len()).any(|cell| !cell.trim().is_empty()) {
            return Err(Mistake::new("this row has more cells than the header")
                .help("put a cell that holds the delimiter in double quotes"));
        }
        let mut case = Case { inputs: vec![String::new()], ..Case::default() };
        for (&(column, tape), cell) in self
            .columns
            .iter()
            .zip(record)
            .filter_map(|(column, cell)| Some((column.as_ref()?, cell)))
        {
            // `="0011"` is how a spreadsheet is made to keep the zeros.
            let cell = cell
                .trim()
                .strip_prefix("=\"")
                .and_then(|rest| rest.strip_suffix('"'))
                .unwrap_or(cell);
            let text = cell.trim().to_owned();
            match column {
                "input" if tape == 0 || !text.is_empty() => {
                    case.inputs.resize(case.inputs.len().max(tape + 1), String::new());
                    case.inputs[tape] = if self.padded { text } else { cell.to_owned() };
                }
                "env" | "set" if text.is_empty() => {}
                _ if cell.contains('\n') && !matches!(column, "env" | "set" | "name") => {
                    return Err(Mistake::new("a quote in this row is never closed"));
                }
                _ if text.is_empty() => {}
                "outcome" => case.outcome = Some(read_outcome(&text)?),
                "steps" => case.steps = Some(whole_number(&text)?),
                "max_steps" => case.max_steps = Some(whole_number(&text)?),
                "tape" => {
                    case.tapes.resize(case.tapes.len().max(tape + 1), None);
                    case.tapes[tape] = Some(text);
                }
                "output" => case.output = Some(text),
                "word" => case.word = Some(text),
                "set" => case.settings = text.split([';', '\n']).map(str::to_owned).collect(),
                "env" => case.env = text.lines().map(str::to_owned).collect(),
                _ => case.name = Some(text),
            }
        }
        Ok(case)
    }
}

fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let mut records = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .from_reader(line.as_bytes())
        .into_records();
    records.next().and_then(Result::ok).iter().flatten().map(str::to_owned).collect()
}

/// `Input`, `tape 2` or `max steps`.
fn column(header: &str) -> Option<(&'static str, usize)> {
    let name = header.trim().trim_matches('"').to_lowercase().replace([' ', '-'], "_");
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let known = KNOWN.into_iter().find(|&known| known == stem.trim_end_matches('_'))?;
    match &name[stem.len()..] {
        "" => Some((known, 0)),
        number => Some((
            known,
            number
                .parse::<u8>()
                .ok()?
                .checked_sub(1)
                .filter(|_| matches!(known, "input" | "tape"))?
                .into(),
        )),
    }
}

/// `1234`, `1234.0`, or with its digits in groups of three.
fn whole_number(text: &str) -> Result<num_bigint::BigUint, Mistake> {
    let whole =
        [".0", ".00", ",0", ",00"].iter().find_map(|zero| text.strip_suffix(zero)).unwrap_or(text);
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\'', '_']).collect();
    let number =
        groups.concat().parse().ok().filter(|_| groups[1..].iter().all(|group| group.len() == 3));
    number.ok_or_else(|| {
        Mistake::new(format!("`{text}` is no whole number"))
            .help("a spreadsheet rounds long numbers unless their cells are text")
    })
}
