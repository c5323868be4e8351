//! The `convert` command: a front end over the library.

mod cli;

fn main() -> std::process::ExitCode {
    cli::run()
}
