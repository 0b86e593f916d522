//! `ema test`.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use clap::{Args, ValueEnum};

use super::options::{Reading, Running, Spreading};
use super::output::{Done, Output};
use crate::error::Error;
use crate::run::Verdict;
use crate::suite::{Cases, Mark, Marked, TestOptions};
use crate::view::sheet::Sheet;

/// How many cases that did not pass are kept for a file's report, unless a sheet needs them all.
const KEPT: usize = 1000;

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Csv,
    Json,
    Junit,
}

/// Run test cases: those in each file, or one table against them all
///
/// A file's cases share the default minute; a --timeout that you give is for each case.
#[derive(Args)]
#[command(after_help = "\
Examples:
  ema test increment.ron
  ema test submissions/*.jff --cases cases.csv -o grades.csv

A table has a header. `input` is required; outcome, steps, tape, output and word are checked.")]
pub struct Test {
    /// Models in any format
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
    /// A CSV or TSV table of cases, or `-` for standard input
    #[arg(long)]
    cases: Option<String>,
    /// Write a grade sheet: .csv, .json, or .xml for JUnit
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The kind of sheet, where OUT does not say; without OUT it is printed
    #[arg(long, value_name = "KIND")]
    sheet: Option<Kind>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    spreading: Spreading,
}

impl Test {
    pub fn execute(self, output: &mut Output) -> Done {
        let kind = self.kind()?;
        let sheet = self.output.as_ref().and_then(|path| path.canonicalize().ok());
        let is_sheet =
            |name: &&String| sheet.is_some() && std::fs::canonicalize(name).ok() == sheet;
        if let Some(name) = self.cases.iter().find(is_sheet) {
            return Err(Error::new(format!("the grade sheet would replace the cases in {name}")));
        }
        let table = self
            .cases
            .as_ref()
            .map(|name| {
                if name == "-" {
                    Cases::read("standard input", std::io::stdin())
                } else {
                    Cases::load(name)
                }
            })
            .transpose()?;
        table.iter().for_each(|table| output.warn(table.warnings()));
        let mut options = TestOptions {
            run: self.running.options(),
            shares_time: self.running.limiting.timeout.is_none(),
            spread: self.spreading.spread(),
        };
        // A shard is a part of the files if there are several, and else a part of the cases.
        let shard = options.spread.shard.take_if(|_| self.files.len() > 1);
        let (quiet, interrupt) =
            (kind.is_some() && self.output.is_none(), options.run.limits.interrupt.clone());
        let mut sheet = Sheet::default();
        for file in crate::suite::Shard::part(shard, self.files.iter())
            .take_while(|_| !interrupt.load(Ordering::Relaxed))
        {
            let mut kept: Vec<Marked> = Vec::new();
            let grade = self.reading.load(file, output).and_then(|model| {
                options.run = self.running.options_for(&model)?;
                model.test(table.as_ref(), &options, |case| {
                    kept.extend(
                        (kind.is_some() || case.mark != Mark::Passed && kept.len() < KEPT)
                            .then(|| case.clone()),
                    );
                    if output.json && !quiet {
                        let mut line = case.json();
                        line["file"] = file.as_str().into();
                        output.raw(&format!("{line}\n"));
                    }
                    output.flow()
                })
            });
            match grade {
                Err(error) if self.files.len() == 1 && kind.is_none() => return Err(error),
                grade => _ = sheet.add(file, grade, kept),
            }
            if !quiet && !output.json {
                output.text(&sheet.rows[sheet.rows.len() - 1]);
            }
            if output.flow().is_break() {
                break;
            }
        }
        if let Some(kind) = kind {
            let write = [Sheet::to_csv, Sheet::to_json, Sheet::to_junit][kind as usize];
            output.deliver(self.output.as_deref(), &write(&sheet))?;
        }
        if !quiet {
            let passed = sheet.rows.iter().filter(|row| row.verdict() == Verdict::Yes).count();
            let total = if sheet.rows.len() > 1 {
                format!("{passed} of {} files passed\n", sheet.rows.len())
            } else {
                String::new()
            };
            output.result(|| sheet.summary().to_string(), total);
        }
        Ok(sheet.verdict().max(if interrupt.load(Ordering::Relaxed) {
            Verdict::Undecided
        } else {
            Verdict::Yes
        }))
    }

    fn kind(&self) -> Result<Option<Kind>, Error> {
        let Some(path) = self.output.as_ref().filter(|_| self.sheet.is_none()) else {
            return Ok(self.sheet);
        };
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("csv") => Ok(Some(Kind::Csv)),
            Some("json") => Ok(Some(Kind::Json)),
            Some("xml") => Ok(Some(Kind::Junit)),
            _ => Err(Error::new(
                "a grade sheet is a .csv, .json or .xml file; or say which with `--sheet`",
            )),
        }
    }
}
