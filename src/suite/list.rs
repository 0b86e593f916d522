//! A list of Turing machines in busy beaver notation, one a line.

use std::io::{BufRead, Read};
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use serde_json::{Map, Value as Json};

use super::parallel::Spread;
use crate::error::{Error, Mistake};
use crate::family::theorem::Machine;
use crate::format::decode::decode;
use crate::format::machines::bb;
use crate::load::{LoadOptions, Model};
use crate::run::{Run, RunOptions};

/// The longest line of a list.
const MAX_LINE: u64 = 1 << 20;

/// One machine of a list, run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Listed {
    /// Its line, counted from 1.
    pub line: usize,
    /// Its notation, or the line's text if that is no machine.
    pub machine: String,
    /// A bad line spoils only its own result.
    pub result: Result<Run, Error>,
}

impl Listed {
    /// The line that `ema run --json` prints for it.
    pub fn to_json(&self) -> String {
        let mut object = Map::from_iter([
            ("machine".into(), self.machine.as_str().into()),
            ("line".into(), self.line.to_string().into()),
        ]);
        match &self.result {
            Ok(run) => object.extend(run.json()),
            Err(error) => object.extend([
                ("outcome".into(), "error".into()),
                ("reason".into(), error.message().into()),
            ]),
        }
        Json::from(object).to_string()
    }
}

/// Runs each machine of a list, in constant memory. The limits hold for each run on its own.
///
/// `prepare` sees each result on the thread that made it, and `take` gets what that gives, in the
/// list's order. The list is in UTF-8 or an 8-bit encoding; messages call it `name`.
pub fn run_list<T: Send>(
    name: &str,
    mut list: impl BufRead,
    (load, run): (&LoadOptions, &RunOptions),
    spread: Spread,
    prepare: impl Fn(Listed) -> T + Sync,
    take: impl FnMut(T) -> ControlFlow<()>,
) -> Result<(), Error> {
    let mut failure = Ok(());
    let raw = std::iter::from_fn(|| {
        let mut bytes = Vec::new();
        match list.by_ref().take(MAX_LINE).read_until(b'\n', &mut bytes) {
            Ok(length) if length as u64 == MAX_LINE => {
                failure = Err(Error::new(format!(
                    "{name}: a line is longer than {MAX_LINE} bytes, which is the limit"
                )))
            }
            Ok(length) => return (length > 0).then_some(bytes),
            Err(error) => failure = Err(Error::io("read", name, &error)),
        }
        None
    });
    let lines = raw.flat_map(|bytes| {
        let text = decode(&bytes, load.encoding.as_deref())
            .map_or_else(|_| String::from_utf8_lossy(&bytes).into_owned(), |decoded| decoded.text);
        text.lines().map(str::to_owned).collect::<Vec<_>>()
    });
    let machines = (1..)
        .zip(lines)
        .filter_map(|(line, text)| Some((line, bb::read_line(&text).transpose()?, text)));
    let machines = machines.take_while(|_| !run.limits.interrupt.load(Ordering::Relaxed));
    let work = |(line, machine, text): (usize, Result<_, Mistake>, String)| {
        let machine = machine.map_err(|mistake| mistake.on_line(name, line, &text));
        let notation = machine
            .as_ref()
            .map_or(text.trim(), |machine: &crate::family::turing::WindowTm| &machine.name)
            .to_owned();
        let result = machine.and_then(|mut machine| {
            bb::apply_hints(&mut machine, &load.hints())?;
            let model = Model::from_ema(machine.to_ema(), None);
            load.settings
                .iter()
                .try_fold(model, |model, setting| model.with_setting(setting))?
                .run(run)
        });
        prepare(Listed { line, machine: notation, result })
    };
    spread.map(machines, work, take);
    failure
}
