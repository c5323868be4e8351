//! The one way to find and run an outside program.

mod cache;
pub(crate) mod curl;
pub(crate) mod ffmpeg;
pub(crate) mod ghostscript;
pub(crate) mod libreoffice;
pub(crate) mod pandoc;
mod process;
#[cfg(feature = "pdf")]
pub(crate) mod tesseract;

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

pub(crate) use process::{Finished, end_all_children, while_children_are_stopped};

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};

/// Listing versions and formats takes milliseconds; a program that takes this long is stuck.
const QUERY_TIMEOUT: Duration = Duration::from_secs(30);

/// An outside program, described as data.
pub(crate) struct Program {
    /// The name for people.
    pub name: &'static str,
    /// Names to look for on the path, or absolute paths, in order.
    pub executables: &'static [&'static str],
    /// The environment variable that overrides the search.
    pub variable: &'static str,
    /// A program in whose folder this one is looked for first, so that the two match.
    pub beside: Option<&'static Program>,
    pub version_flag: &'static str,
    /// What it adds, for `--doctor`.
    pub adds: &'static str,
    pub apt_package: &'static str,
    pub brew_package: &'static str,
    pub winget_package: &'static str,
}

impl Program {
    /// The absolute path, or an error that says how to install the program.
    pub fn locate(&self) -> Result<PathBuf> {
        let find = |name: &OsStr| std::path::absolute(which::which(name).ok()?).ok();
        if let Some(named) = env::var_os(self.variable).filter(|value| !value.is_empty()) {
            return find(&named).ok_or_else(|| {
                let cause =
                    format!("{} names {}, which is not a program", self.variable, named.display());
                Error::new(ErrorKind::Missing, cause)
                    .with_hint(format!("point it to {}, or unset it", self.name))
            });
        }
        let sibling = self.beside.and_then(|other| other.locate().ok());
        let candidates = sibling.map(|path| path.with_file_name(self.executables[0])).into_iter();
        candidates
            .chain(self.executables.iter().map(PathBuf::from))
            .find_map(|candidate| find(candidate.as_os_str()))
            .ok_or_else(|| {
                Error::new(
                    ErrorKind::Missing,
                    format!("this needs {}, which is not installed", self.name),
                )
                .with_hint(format!("install it with: {}", self.install_command()))
            })
    }

    pub fn install_command(&self) -> String {
        match env::consts::OS {
            "macos" => format!("brew install {}", self.brew_package),
            "windows" => format!("winget install {}", self.winget_package),
            _ => format!("sudo apt install {}", self.apt_package),
        }
    }

    /// The output of a question about the program itself, such as its list of formats.
    /// Answers are cached on disk by the program's path, size and time.
    pub fn query(&self, arguments: &[&str]) -> Result<String> {
        let path = self.locate()?;
        cache::get_or_ask(&path, arguments, || {
            let started = Instant::now();
            let in_time = || {
                let stuck = || Error::failed(format!("{} did not answer in time", path.display()));
                (started.elapsed() < QUERY_TIMEOUT).then_some(()).ok_or_else(stuck)
            };
            let mut command = Command::new(&path);
            command.args(arguments);
            let finished = process::run(command, None, &in_time)?;
            if !finished.status.success() {
                return Err(finished.failure(self.name).with_hint("check its installation"));
            }
            let answer = String::from_utf8_lossy(&finished.stdout).into_owned();
            Ok(if answer.trim().is_empty() { finished.stderr } else { answer })
        })
    }

    /// The version as the program prints it, such as `2.17.1.1` or `n7.1`.
    pub fn version(&self) -> Result<String> {
        let answer = self.query(&[self.version_flag])?;
        let mut words = answer.lines().next().unwrap_or_default().split_whitespace().skip(1);
        let version = words.find(|word| word.contains(|c: char| c.is_ascii_digit()));
        Ok(version.unwrap_or("unknown").to_owned())
    }

    /// A build that is named after a date or a commit counts as new.
    pub fn is_older_than(&self, wanted: [u32; 2]) -> bool {
        let numbers = |version: String| {
            let (major, rest) = version.trim_start_matches('n').split_once('.')?;
            let minor = rest.split(|c: char| !c.is_ascii_digit()).next()?;
            Some([major.parse().ok()?, minor.parse().ok()?])
        };
        self.version().ok().and_then(numbers).is_some_and(|found| found < wanted)
    }

    pub fn invoke(&self) -> Result<Invocation> {
        Ok(Invocation { name: self.name, command: Command::new(self.locate()?) })
    }
}

/// One run of a program: arguments go as a list, never through a shell, and stdin is empty.
pub(crate) struct Invocation {
    name: &'static str,
    command: Command,
}

impl Invocation {
    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.command.arg(argument);
        self
    }

    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.command.args(arguments);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn current_dir(mut self, folder: &Path) -> Self {
        self.command.current_dir(folder);
        self
    }

    /// The command as one could paste it into a shell.
    pub fn command_line(&self) -> String {
        let words = [self.command.get_program()].into_iter().chain(self.command.get_args());
        words.map(shell_word).collect::<Vec<_>>().join(" ")
    }

    /// Runs it to its end, whatever the exit status. Cancelling the job, or its timeout, ends the
    /// program and everything that it started. The command and its stderr are traced.
    pub fn run(self, context: &Context) -> Result<Finished> {
        self.start(context, None, &|| Ok(()))
    }

    /// Like `run`, but hands over each line of stdout as it comes instead of collecting it.
    pub fn run_with_lines(
        self,
        context: &Context,
        on_line: &(dyn Fn(&str) + Sync),
    ) -> Result<Finished> {
        self.start(context, Some(on_line), &|| Ok(()))
    }

    /// Like `run`, but also ends the program once `guard` fails, which is asked often.
    pub fn run_guarded(
        self,
        context: &Context,
        guard: &dyn Fn() -> Result<()>,
    ) -> Result<Finished> {
        self.start(context, None, guard)
    }

    fn start(
        self,
        context: &Context,
        on_line: Option<&(dyn Fn(&str) + Sync)>,
        guard: &dyn Fn() -> Result<()>,
    ) -> Result<Finished> {
        context.trace(self.command_line());
        let may_go_on = || context.checkpoint().and_then(|()| guard());
        let finished = process::run(self.command, on_line, &may_go_on)?;
        for line in finished.stderr.lines() {
            context.trace(format_args!("{}: {line}", self.name));
        }
        Ok(finished)
    }
}

/// `prefix` and a path as one argument, such as `--output=…` or `file:…`.
pub(crate) fn prefixed(prefix: &str, value: impl AsRef<OsStr>) -> OsString {
    let mut argument = OsString::from(prefix);
    argument.push(value);
    argument
}

fn shell_word(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./:=,+%@".contains(c)) {
        return word.into_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
