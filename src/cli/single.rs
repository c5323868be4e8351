//! Running one job, once or whenever its inputs change.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use console::Term;
use convert_cli::{Error, ErrorKind, Existing, Format, Output, Report, Request, Settings};
use walkdir::WalkDir;

use super::args::Args;
use super::batch;
use super::conversion::{input, is_stream, names_folder};
use super::printer::{Audience, Printer};
use super::watch::Watch;

struct Job<'a> {
    args: &'a Args,
    paths: &'a [PathBuf],
    output: &'a Path,
    settings: Settings,
}

pub fn run(args: &Args, paths: &[PathBuf], output: &Path, settings: Settings) -> Result<u8> {
    let mut job = Job { args, paths, output, settings };
    job.settings.options.terminal = job.terminal_size();
    job.settings.options.packed_only.clone_from(&args.include);
    job.settings.options.not_packed.clone_from(&args.exclude);

    let printer = Printer::start(args);
    if job.writes_stdout() && !args.dry_run {
        printer.leave_stdout_to_data();
    }
    let outcome = if args.watch { job.keep_up_to_date(&printer) } else { job.run_once(&printer) };
    printer.finish();
    outcome.map(|()| printer.status())
}

impl Job<'_> {
    fn run_once(&self, printer: &Printer) -> Result<()> {
        printer.report(&self.convert(printer)?);
        Ok(())
    }

    fn keep_up_to_date(&mut self, printer: &Printer) -> Result<()> {
        let watch = Watch::start(self.paths, true)?;
        printer.address(Audience::Watch);

        watch.run(|round| {
            let mut has_news = false;
            for entry in self.paths.iter().flat_map(WalkDir::new).flatten() {
                has_news |= entry.path().is_file() && round.is_due(entry.path());
            }
            if !has_news {
                return Ok(());
            }

            let mut report = self.convert(printer)?;
            // No change of the inputs would mend these.
            let is_final =
                |error: &mut Error| matches!(error.kind(), ErrorKind::Exists | ErrorKind::Usage);
            if let Some(error) = report.error.take_if(is_final) {
                return Err(error.into());
            }
            if report.error.is_none() && self.settings.existing == Existing::Keep {
                self.settings.existing = Existing::Overwrite;
            }

            round.ignore(&report.outputs);
            printer.report(&report);
            printer.end_round();
            Ok(())
        })
    }

    fn convert(&self, printer: &Printer) -> Result<Report> {
        // Whoever types the input at the terminal needs no spinner in the way.
        let is_typed = self.paths.iter().any(|path| is_stream(path)) && io::stdin().is_terminal();
        if !is_typed {
            printer.show_activity("reading the input");
        }

        let inputs = self.input_files()?.iter().map(|path| input(path)).collect();
        let output = if self.writes_stdout() {
            Output::Stdout
        } else {
            Output::Pattern(self.output.to_owned())
        };
        let mut request = Request::new(inputs, output);
        request.settings = self.settings.clone();
        if self.may_be_a_wildcard() {
            printer.suspect_wildcard();
        }

        let mut report = request.run_with(printer);
        report.error = report.error.map(|error| self.with_folder_hint(self.with_safe_hint(error)));
        Ok(report)
    }

    /// An archive takes a folder as it is; anything else takes the files in it.
    fn input_files(&self) -> Result<Vec<PathBuf>> {
        if !self.paths.iter().any(|path| path.is_dir()) {
            return Ok(self.paths.to_vec());
        }
        let Some(target) = self.target().filter(|target| target.category() != "archive") else {
            return Ok(self.paths.to_vec());
        };

        let mut batch =
            batch::from_args(self.args, self.paths.to_vec(), Some(target), self.settings.clone());
        // A comic book is an archive too, and its chapters are folders.
        batch.recursive |= target.name() == "cbz";
        let mut files = batch.files()?;
        files.retain(|file| !same_file::is_same_file(file, self.output).unwrap_or(false));
        ensure!(!files.is_empty(), "no file there can become {target}; --recursive looks deeper");
        Ok(files)
    }

    fn target(&self) -> Option<Format> {
        self.settings.to.or_else(|| self.output.extension()?.to_str()?.parse().ok())
    }

    /// `convert a.zip out` most likely lacks only the slash.
    fn with_folder_hint(&self, error: Error) -> Error {
        let is_archive = |path: &PathBuf| {
            let format = path.extension().and_then(|name| name.to_str()?.parse::<Format>().ok());
            format.is_some_and(|format| format.category() == "archive")
        };
        let lacks_target = error.kind() == ErrorKind::Usage
            && error.file() == Some(self.output)
            && self.output.extension().is_none();
        if !lacks_target || names_folder(self.output) || !self.paths.iter().all(is_archive) {
            return error;
        }

        let output = self.output.display();
        error.with_hint(format!("to unpack into it, write {output}/; or name a format with --to"))
    }

    /// `convert *.jpg` makes the last photograph the output, and `--overwrite` would destroy it.
    fn with_safe_hint(&self, error: Error) -> Error {
        let is_blocked = error.kind() == ErrorKind::Exists && error.file() == Some(self.output);
        let has_no_room =
            error.kind() == ErrorKind::Usage && error.cause().contains("do not fit in one");
        if !(is_blocked || has_no_room) || !self.output_may_be_an_input() {
            return error;
        }

        let output = self.output.display();
        let as_input = format!(
            "the last path is taken for the output; if {output} is an input too, add --out-dir DIR or --in-place"
        );
        let hint = if self.may_be_a_wildcard() || has_no_room {
            format!("{as_input}, or else end with a new name")
        } else {
            format!("{as_input}; or else {}", error.hint().unwrap_or_default())
        };
        error.with_hint(hint)
    }

    /// The output is the last of several files in one folder, and it exists.
    fn output_may_be_an_input(&self) -> bool {
        let is_sibling = |path: &PathBuf| {
            path.is_file() && path != self.output && path.parent() == self.output.parent()
        };
        // `a.png a.jpg` is a pair that was typed.
        let is_pair = matches!(self.paths, [only] if only.file_stem() == self.output.file_stem());
        self.args.output.is_none()
            && self.output.is_file()
            && !is_pair
            && self.paths.iter().all(is_sibling)
    }

    /// Besides, it is of an input's kind, as after `*.jpg`.
    fn may_be_a_wildcard(&self) -> bool {
        let kind = self.output.extension().unwrap_or_default();
        let mut kinds = self.paths.iter().filter_map(|path| path.extension());
        kinds.any(|other| other.eq_ignore_ascii_case(kind)) && self.output_may_be_an_input()
    }

    fn writes_stdout(&self) -> bool {
        is_stream(self.output) || self.output == Path::new("/dev/stdout")
    }

    /// Columns and rows. The rows are a limit only for what is shown there.
    fn terminal_size(&self) -> Option<(u32, u32)> {
        let (rows, columns) =
            Term::stdout().size_checked().or_else(|| Term::stderr().size_checked())?;
        let is_shown = self.writes_stdout() && io::stdout().is_terminal();
        Some((columns.into(), if is_shown { rows.into() } else { u32::MAX }))
    }
}
