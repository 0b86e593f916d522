//! Algorithms against the same in C, and RAMs and pointer machines against C interpreters.

use crate::harness::{Bench, Program, Result, repository};

/// `models/NAME.ron` up to `n`.
fn algorithm(name: &str, n: u64) -> Program {
    Program::run(repository(&format!("models/{name}.ron")), "compiled")
        .with(["--set", &format!("n={n}")])
}

fn interpreted(bench: &Bench, file: &str, interpreter: &str, input: &str) -> Result {
    let ema = Program::run(repository(&format!("benches/programs/{file}")), "compiled");
    let baseline = bench.baseline(interpreter, "")?.with([input]);
    bench.race(&ema.with(["--input", input]), &baseline, 0.5).map(drop)
}

pub fn rows(bench: &mut Bench) {
    bench.row("collatz", |bench| {
        let baseline = bench.baseline("collatz", "")?.with(["1000000"]);
        bench.race(&algorithm("collatz", 1_000_000), &baseline, 1.5).map(drop)
    });
    bench.row("sieve", |bench| {
        let cells = 50_000_000;
        let baseline = bench.baseline("sieve", "")?.with([cells.to_string()]);
        let ema = bench.race(&algorithm("sieve", cells), &baseline, 1.5)?;
        bench.report("bytes a cell", ema.bytes / cells as f64, 2.0);
        Ok(())
    });
    bench.row("RAM loop", |bench| interpreted(bench, "sums.ram", "ram", "50000"));
    bench.row("pointer-machine counter", |bench| {
        interpreted(bench, "counter.smm", "smm", &"0".repeat(25))
    });
    bench.row("growth: collatz", |bench| {
        bench.growth(&algorithm("collatz", 100_000), &algorithm("collatz", 1_000_000), "/steps")
    });
    bench.row("growth: sieve", |bench| {
        bench.growth(&algorithm("sieve", 50_000_000), &algorithm("sieve", 500_000_000), "/steps")
    });
    bench.row("short run against --version", |bench| {
        let run =
            Program::run(repository("models/collatz.ron"), "auto").with(["--max-steps", "100"]);
        let [run, version] = bench.measure([&run, &Program::ema().with(["--version"])])?;
        run.expect("/steps", "100")?;
        bench.report_times(&run, &version, 3.0);
        Ok(())
    });
}
