//! The `ema` program.

fn main() -> std::process::ExitCode {
    multialgebra::cli::main()
}
