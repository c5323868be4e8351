//! The `convert` command: a front end over the library.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
mod cli;
#[cfg(feature = "mcp")]
mod mcp;

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::tune();
    cli::run()
}
