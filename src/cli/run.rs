//! `ema run`.

use std::io::{BufRead, BufReader, Cursor, IsTerminal, Read};
use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Args;

use super::file;
use super::live::{Lines, Program, Prompt};
use super::options::{Reading, Running, Spreading};
use super::output::{Done, Output};
use crate::engine::environment::Environment;
use crate::error::Error;
use crate::family::shape::Class;
use crate::format::decode::decode;
use crate::format::machines::bb;
use crate::format::registry::detect;
use crate::load::{Model, read_text};
use crate::run::{DeriveOptions, Step, Verdict};
use crate::suite::{Listed, run_list};
use crate::view::report::count;

/// How much of a file is looked at to tell whether it is a list of machines.
const PREVIEW: u64 = 1 << 16;

/// Run a model as an EMA, or each machine of a list
///
/// A nondeterministic model is searched for a shortest accepting run. For a grammar with a start
/// symbol, --input is the word to derive.
#[derive(Args)]
#[command(after_help = "\
Examples:
  ema run 1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA
  ema run palindrome.jff --input abba --trace
  ema run euclid.ron --set a=1071 --set b=462 --json
  ema run beavers.txt --max-steps 1e9 --shard 1/8 --json")]
pub struct Run {
    /// A model in any format, `-` for standard input, or a machine in busy beaver notation
    file: String,
    /// Print each step's changes
    #[arg(long)]
    trace: bool,
    /// Take replies from another program: requests on standard output, rounds on standard input
    #[arg(long, conflicts_with = "env")]
    interactive: bool,
    /// Save the run's replies and choices, so that --env replays it
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    spreading: Spreading,
}

impl Run {
    pub fn execute(mut self, output: &mut Output) -> Done {
        let (name, mut reader) = file::open(&self.file)?;
        let mut start = Vec::new();
        reader
            .by_ref()
            .take(PREVIEW)
            .read_to_end(&mut start)
            .map_err(|error| Error::io("read", &name, &error))?;
        let (is_list, is_wide) = (self.is_list(&start), start.contains(&0));
        let (whole, load) = (Cursor::new(start).chain(reader), self.reading.options());
        if is_list && is_wide {
            return self.list(
                &name,
                read_text(&name, whole, load.encoding.as_deref())?.text.as_bytes(),
                output,
            );
        } else if is_list {
            return self.list(&name, BufReader::new(whole), output);
        } else if self.spreading.shard.is_some() {
            return Err(Error::new(
                "`--shard` splits a list of machines, and this file holds one model",
            ));
        }
        let model = Model::read(&name, whole, &load)?;
        output.warn(model.warnings());
        self.interactive |= self.running.env.take_if(|env| env == "-").is_some();
        self.one(&model, output)
    }

    fn is_list(&self, start: &[u8]) -> bool {
        let load = self.reading.options();
        let Ok(decoded) = decode(start, load.encoding.as_deref()) else { return false };
        let cut = (start.len() as u64 == PREVIEW).then(|| decoded.text.rfind('\n')).flatten();
        let text = &decoded.text[..cut.unwrap_or(decoded.text.len())];
        let is_notation = || {
            load.format.as_deref().or_else(|| Some(detect(text, "").ok()?.name))
                == Some(bb::FORMAT.name)
        };
        (bb::is_list(text) || self.spreading.shard.is_some()) && is_notation()
    }

    fn one(&self, model: &Model, output: &mut Output) -> Done {
        let (mut options, traits) = (self.running.options_for(model)?, model.ema.traits());
        let searches = traits.chooses && options.seed.is_none() && model.ema.agents().is_empty();
        output.show_progress(&mut options, if searches { "states" } else { "steps" });
        if let Some(word) = model
            .target
            .as_ref()
            .filter(|_| !output.json && options.seed.is_none() && self.record.is_none())
        {
            let found =
                model.derive(word, &DeriveOptions { run: options, ..DeriveOptions::default() })?;
            output.text(&found);
            return Ok(found.verdict());
        }
        let unanswered = (traits.asks || traits.shares)
            && options.replies.is_none()
            && options.seed.is_none()
            && !searches
            && !self.interactive;
        let prompts = unanswered
            && self.file != "-"
            && std::io::stdin().is_terminal()
            && model.class() != Some(Class::Grammar);
        if prompts && self.running.limiting.timeout.is_none() {
            options.limits.timeout = None;
        }
        let (signature, lines) = (&model.ema.signature, || Lines::new(&options.limits));
        let mut environment: Option<Box<dyn Environment>> = match () {
            () if self.interactive => Some(Box::new(Program::new(signature, lines()))),
            () if prompts => Some(Box::new(Prompt { signature, lines: lines() })),
            () => None,
        };
        output.json |= self.interactive;
        let (live, mut recorded) = (environment.is_some(), String::new());
        let mut watch = |step: &Step| {
            recorded.extend(self.record.as_ref().map(|_| step.replay() + "\n"));
            if self.trace {
                output.result(|| step.to_json(), format_args!("{step}\n"));
            }
            if live {
                output.flush();
            }
            output.flow()
        };
        let watched = self.trace || self.record.is_some();
        let environment =
            environment.as_mut().map(|environment| &mut **environment as &mut dyn Environment);
        let run =
            model.execute(&options, environment, if watched { Some(&mut watch) } else { None })?;
        if let Some(path) = &self.record {
            output.deliver(Some(path), &recorded)?;
        }
        output.result(|| run.to_json(), &run);
        Ok(run.verdict())
    }

    fn list(&self, name: &str, list: impl BufRead, output: &mut Output) -> Done {
        if self.trace || self.interactive || self.record.is_some() || self.running.env.is_some() {
            return Err(Error::new(format!(
                "{name} is a list of machines, and `--trace` and replies are for one"
            )));
        }
        let (json, mut verdict, mut bad) = (output.json, Verdict::Yes, 0);
        let prepare = |listed: Listed| {
            let line = match &listed.result {
                _ if json => listed.to_json() + "\n",
                Ok(run) => {
                    let cells: String = run
                        .cut_snapshot(0)
                        .tapes
                        .iter()
                        .map(|tape| count(&tape.nonblank, "cell"))
                        .collect();
                    let reason: String =
                        run.reason.iter().map(|reason| format!(": {reason}")).collect();
                    format!(
                        "{}  {} after {}, {cells} not blank{reason}\n",
                        listed.machine,
                        run.outcome,
                        count(&run.steps, "step")
                    )
                }
                Err(_) => String::new(),
            };
            (line, listed.result.map(|run| run.verdict()))
        };
        let take = |(line, result): (String, Done)| -> ControlFlow<()> {
            output.raw(&line);
            match result {
                Ok(own) => verdict = verdict.max(own),
                Err(error) => {
                    bad += 1;
                    output.error(&error);
                }
            }
            output.flow()
        };
        let options = self.running.options();
        run_list(
            name,
            list,
            (&self.reading.options(), &options),
            self.spreading.spread(),
            prepare,
            take,
        )?;
        let cut = options.limits.interrupt.load(std::sync::atomic::Ordering::Relaxed);
        match bad {
            0 => Ok(if cut { verdict.max(Verdict::Undecided) } else { verdict }),
            _ => Err(Error::new(format!("{name}: {} could not be run", count(bad, "line")))),
        }
    }
}
