//! `ema derive`.

use clap::{ArgGroup, Args};

use super::options::{Reading, Running};
use super::output::{Done, Output};
use crate::run::{DeriveOptions, Verdict};

/// Find a derivation of a word in a grammar, or list the first words of its language
#[derive(Args)]
#[command(group = ArgGroup::new("what").required(true).args(["word", "list", "input"]), after_help = "\
Examples:
  ema derive anbncn.grammar --word aabbcc
  ema derive nested-substitution.ron --from aa --word dd --shortest
  ema derive anbncn.grammar --list 5")]
pub struct Derive {
    /// A grammar in any format
    file: String,
    /// The word to derive
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    word: Option<String>,
    /// The word to start from [default: the start symbol]
    #[arg(long, value_name = "U", allow_hyphen_values = true)]
    from: Option<String>,
    /// Find a derivation with the fewest steps
    #[arg(long)]
    shortest: bool,
    /// List the first N words of the language
    #[arg(long, value_name = "N")]
    list: Option<usize>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    running: Running,
}

impl Derive {
    pub fn execute(mut self, output: &mut Output) -> Done {
        let word = self.word.or(self.reading.input.pop());
        let model = self.reading.load(&self.file, output)?;
        let mut options =
            DeriveOptions { from: self.from, shortest: self.shortest, run: self.running.options() };
        output.show_progress(&mut options.run, "words");
        if let Some(count) = self.list {
            let words = model.words(count, &options)?;
            output.result(|| words.to_json(), &words);
            let notes = [
                words.limit.clone(),
                (!words.in_order).then(|| {
                    "the words come as they were found, and shorter ones may be missing".into()
                }),
            ];
            output.warn(&notes.into_iter().flatten().filter(|_| !output.json).collect::<Vec<_>>());
            return Ok(if words.limit.is_some() { Verdict::Undecided } else { Verdict::Yes });
        }
        let found = model.derive(&word.unwrap_or_default(), &options)?;
        output.result(|| found.to_json(), &found);
        Ok(found.verdict())
    }
}
