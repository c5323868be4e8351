//! The `convert` command: a front end over the library.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
mod cli;
mod home;
#[cfg(feature = "mcp")]
mod mcp;
mod signals;

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::tune();

    #[cfg(feature = "mcp")]
    let server: Option<cli::Server> = Some(mcp::serve);
    #[cfg(not(feature = "mcp"))]
    let server = None;
    cli::run(server)
}
