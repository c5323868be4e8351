//! The `convert` command: two front ends over the library.

mod cli;
#[cfg(feature = "mcp")]
mod mcp;

fn main() -> std::process::ExitCode {
    cli::run()
}
