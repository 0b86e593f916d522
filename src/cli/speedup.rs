//! `ema speedup`.

use std::path::PathBuf;

use clap::Args;

use super::options::{Limiting, Reading};
use super::output::{Done, Output};

/// Write the Ema(...) of which one step is K steps of a model
#[derive(Args)]
#[command(after_help = "Example:\n  ema speedup 1RB1LB_1LA0LC_1RZ1LD_1RD0RA 5 -o fast.ron")]
pub struct Speedup {
    /// A model in any format
    file: String,
    /// How many steps become one; 1 only removes `seq`
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    k: u64,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limiting: Limiting,
}

impl Speedup {
    pub fn execute(self, output: &mut Output) -> Done {
        let limits = self.limiting.limits();
        let faster = self.reading.load(&self.file, output)?.speedup(self.k, &limits)?;
        output.converted(self.output.as_deref(), &faster.convert("ema", &limits)?)
    }
}
