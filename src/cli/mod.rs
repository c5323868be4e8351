//! The command line: parses, calls the library, prints, and chooses the exit status.

mod args;
mod batch;
mod conversion;
mod information;
mod magick;
mod manual;
mod notes;
mod printer;
mod progress;
mod single;
mod suggestion;
mod summary;
mod watch;

use std::io;
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use args::Args;
use clap::{CommandFactory, FromArgMatches};
use convert_cli::{Error, ErrorKind, Settings};

use crate::signals;

const FAILED: u8 = 1;
const USAGE: u8 = 2;
const NO_ROUTE: u8 = 3;
const LOSS_REFUSED: u8 = 4;

/// What `--mcp` starts.
pub type Server = fn(Settings) -> Result<()>;

pub fn run(server: Option<Server>) -> ExitCode {
    let outcome = parse().and_then(|args| dispatch(&args, server));
    let status = outcome.unwrap_or_else(|error| explain(&error));
    ExitCode::from(if signals::is_interrupted() { signals::INTERRUPTED } else { status })
}

fn parse() -> Result<Args> {
    let mut command = Args::command().arg_required_else_help(true);
    let line = magick::translate(&command, std::env::args_os())?;
    // Operators alone are arguments too, and no call for help.
    if !line.operators.is_empty() {
        command = command.arg_required_else_help(false);
    }

    let mut args = match command.try_get_matches_from_mut(line.arguments) {
        Ok(matches) => Args::from_arg_matches(&matches)?,
        Err(error) => suggestion::with_near_flag_only(error, &command).exit(),
    };
    ensure!(
        !(line.needs_lone_input && conversion::has_several_inputs(&args)),
        "brackets and xc: are taken for a lone input only; for more, run `magick`"
    );

    args.set_operators(&line.operators)?;
    Ok(args)
}

fn dispatch(args: &Args, server: Option<Server>) -> Result<u8> {
    if !args.verbose {
        // The library turns a codec's panic into that job's error, which says all there is to say.
        std::panic::set_hook(Box::new(|_| {}));
    }
    if let Some(threads) = args.jobs {
        rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global()?;
    }
    signals::listen();

    let settings = args.settings()?;
    let out = &mut io::stdout();
    match args.completions {
        Some(shell) => manual::completions(shell, out)?,
        None if args.mcp => return serve(server, settings),
        None if args.man => manual::man_page(out)?,
        None if args.doctor => information::doctor(args, out)?,
        None if args.list_formats => information::list_formats(args, &settings, out)?,
        None if args.identify => return information::identify(args, &settings, out),
        None => return conversion::run(args, settings),
    }
    Ok(0)
}

fn serve(server: Option<Server>, settings: Settings) -> Result<u8> {
    let Some(serve) = server else {
        printer::print_error("this build has no MCP server; build it with --features mcp", None);
        return Ok(NO_ROUTE);
    };
    serve(settings)?;
    Ok(0)
}

/// Prints an error that ended the whole run, and returns the exit status.
fn explain(error: &anyhow::Error) -> u8 {
    if let Some(error) = error.downcast_ref::<Error>() {
        printer::print_failure(error, None);
        return status_of(error);
    }
    let io_kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
    if io_kind == Some(io::ErrorKind::BrokenPipe) {
        return 0;
    }
    printer::print_error(format_args!("{error:#}"), None);
    if io_kind.is_some() { FAILED } else { USAGE }
}

fn status_of(error: &Error) -> u8 {
    match error.kind() {
        ErrorKind::ClosedPipe | ErrorKind::Cancelled => 0,
        ErrorKind::Usage => USAGE,
        ErrorKind::NoRoute | ErrorKind::Missing | ErrorKind::Unsupported => NO_ROUTE,
        ErrorKind::Loss => LOSS_REFUSED,
        _ => FAILED,
    }
}

/// A job that panics fails alone, so a poisoned lock is taken all the same.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
