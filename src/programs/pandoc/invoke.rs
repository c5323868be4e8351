//! Running pandoc, away from the network, and turning its failure into an error.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::path::Path;

use super::task::Session;
use super::{PANDOC, log};
use crate::base::error::{Classify, Error, Result};
use crate::base::format::DOCX;
use crate::base::source::Source;
use crate::programs::{Finished, prefixed};

const OLDEST_VERSION: [u32; 2] = [2, 17];

/// Nothing can listen on port 0, so every fetch fails on this machine; unlike `--sandbox`, that
/// leaves local pictures readable.
const DEAD_PROXY: &str = "http://127.0.0.1:0";

/// pandoc's exit codes for input that it cannot parse, unpack or decode.
const BAD_INPUT: [i32; 9] = [44, 63, 64, 65, 91, 92, 93, 94, 95];
/// A parser's message takes this many lines to say where it stopped and what it expected.
const LINES_OF_CAUSE: usize = 3;

/// Runs it on `sources`, and reports what it says that it lost.
pub(super) fn run(
    session: &Session,
    working_folder: &Path,
    sources: &[Source],
    arguments: Vec<OsString>,
) -> Result<()> {
    let context = session.context;
    let resource_path = resource_path(&session.scratch, sources)?;
    let log_file = session.scratch.join("log.json");

    let mut pandoc = PANDOC
        .invoke()?
        .current_dir(working_folder)
        .arg(prefixed("--resource-path=", &resource_path))
        .arg(prefixed("--log=", &log_file))
        .env("TEXINPUTS", &resource_path)
        .env("LC_ALL", "C.UTF-8");

    if !context.limits().allow_network {
        pandoc = pandoc
            .env("no_proxy", "")
            .env("NO_PROXY", "")
            .env("http_proxy", DEAD_PROXY)
            .env("https_proxy", DEAD_PROXY);
    }

    let finished = pandoc.args(arguments).run(context)?;
    if !finished.status.success() {
        return Err(failure(session.task.inputs, &finished));
    }

    log::report_warnings(session, &finished.stderr);
    log::report_dropped_markup(session, sources, &fs::read(log_file).unwrap_or_default());
    Ok(())
}

/// Links resolve in `scratch`, and then beside `sources`.
fn resource_path(scratch: &Path, sources: &[Source]) -> Result<OsString> {
    let mut folders = vec![scratch];
    for source in sources {
        folders.extend(source.link_folders.iter().map(|folder| folder.as_path()));
    }

    // A name with the list's separator in it cannot be listed.
    folders.retain(|folder| env::join_paths([folder]).is_ok());
    env::join_paths(folders).or_failed("listing folders")
}

fn failure(inputs: &[Source], finished: &Finished) -> Error {
    let cause = cause(&finished.stderr);

    if PANDOC.is_older_than(OLDEST_VERSION) {
        return Error::unsupported(format_args!("this pandoc is too old for it: {cause}"))
            .with_hint("install pandoc 2.17 or later");
    }

    if finished.status.code().is_some_and(|code| BAD_INPUT.contains(&code)) {
        // The native reader takes some files that pandoc does not.
        if cfg!(feature = "office") && matches!(inputs, [only] if only.format == DOCX) {
            return Error::unsupported(format_args!("pandoc cannot read it: {cause}"));
        }
        return Error::damaged(cause);
    }

    if cause.is_empty() {
        return finished.failure("pandoc");
    }
    Error::failed(format_args!("pandoc failed: {cause}")).with_hint("--verbose shows its whole log")
}

fn cause(stderr: &str) -> String {
    let lines = stderr.lines().filter(|line| !line.starts_with(log::WARNING)).map(str::trim);
    let first: Vec<&str> = lines.filter(|line| !line.is_empty()).take(LINES_OF_CAUSE).collect();
    first.join(" ")
}
