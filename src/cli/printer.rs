//! Notes, errors, questions and JSON lines.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use console::style;
use convert_cli::{Error, ErrorKind, Event, Observer, Report, Status, Worklist};

use super::args::Args;
use super::lock;
use super::notes::Notes;
use super::progress::Progress;
use super::summary::Summary;
use crate::signals;

/// For what kind of run the messages are worded.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Audience {
    #[default]
    OneJob,
    /// Messages name their file, notes are gathered, and there is a summary.
    Batch,
    /// As for a batch, and each result is announced.
    Watch,
}

pub struct Printer {
    json: bool,
    quiet: bool,
    verbose: bool,
    shows_checks: bool,
    shows_traces: bool,
    /// On a terminal.
    progress: Option<Progress>,
    audience: Mutex<Audience>,
    notes: Mutex<Notes>,
    /// Those that were printed while their job ran.
    early_remarks: Mutex<Vec<String>>,
    summary: Mutex<Summary>,
    /// The answer to the first question, which holds for the further files of one job.
    answer: Mutex<Option<bool>>,
    has_data_on_stdout: AtomicBool,
    suspects_wildcard: AtomicBool,
    is_reader_gone: AtomicBool,
    is_finished: AtomicBool,
}

pub fn print_error(message: impl Display, hint: Option<&str>) {
    let mut stderr = io::stderr().lock();
    let _ = writeln!(stderr, "{} {message}", style("error:").red().bold().for_stderr());
    if let Some(hint) = hint {
        let _ = writeln!(stderr, "{} {hint}", style(" hint:").cyan().for_stderr());
    }
}

/// `input` is named too if the error is about another file.
pub fn print_failure(error: &Error, input: Option<&Path>) {
    let input = input.filter(|&input| Some(input) != error.file());
    let mut message = String::new();
    for file in input.into_iter().chain(error.file()) {
        let name = if file == Path::new("-") { Path::new("stdin") } else { file };
        message += &format!("{}: ", name.display());
    }
    print_error(message + error.cause(), error.hint());
}

pub fn print_note(text: impl Display) {
    print_labelled("note:", text);
}

fn print_labelled(label: &str, text: impl Display) {
    print_line(format_args!("{} {text}", style(label).yellow().for_stderr()));
}

/// With no stderr there is nobody to tell.
fn print_line(text: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{text}");
}

impl Printer {
    pub fn start(args: &Args) -> Arc<Self> {
        let shows_progress = !args.quiet && io::stderr().is_terminal();
        let printer = Arc::new(Self {
            json: args.json,
            quiet: args.quiet,
            verbose: args.verbose,
            shows_checks: args.verify && !args.quiet,
            shows_traces: args.verbose || (args.dry_run && !args.quiet),
            progress: shows_progress.then(Progress::start),
            audience: Mutex::default(),
            notes: Mutex::default(),
            early_remarks: Mutex::default(),
            summary: Mutex::default(),
            answer: Mutex::default(),
            has_data_on_stdout: AtomicBool::new(false),
            suspects_wildcard: AtomicBool::new(false),
            is_reader_gone: AtomicBool::new(false),
            is_finished: AtomicBool::new(false),
        });

        let same = Arc::clone(&printer);
        signals::before_forced_exit(move || same.finish());
        printer
    }

    pub fn address(&self, audience: Audience) {
        *lock(&self.audience) = audience;
        if audience == Audience::Watch && !self.quiet {
            print_line("watching for changes; Ctrl-C ends it");
        }
    }

    /// Sends `--json` to stderr.
    pub fn leave_stdout_to_data(&self) {
        self.has_data_on_stdout.store(true, Ordering::Relaxed);
    }

    /// Makes the question about an existing output say that it may have been meant as an input.
    pub fn suspect_wildcard(&self) {
        self.suspects_wildcard.store(true, Ordering::Relaxed);
    }

    pub fn show_activity(&self, name: impl Into<String>) {
        if let Some(progress) = &self.progress {
            progress.show_activity(name.into());
        }
    }

    /// Announces the jobs that are about to run.
    pub fn expect(&self, worklist: &Worklist) {
        lock(&self.summary).outstanding += worklist.count();
        if let Some(progress) = &self.progress
            && self.has_many_jobs()
        {
            progress.show_batch(worklist.inputs());
        }
    }

    pub fn report(&self, report: &Report) {
        // The lock also keeps the lines of two jobs apart.
        let mut summary = lock(&self.summary);
        summary.add(report);
        if let Some(progress) = &self.progress {
            progress.end_job(&report.input, report.status == Status::Ok);
        }

        if self.json {
            self.print_asked_for(serde_json::to_string(report).unwrap_or_default());
        } else if report.status == Status::Planned {
            self.print_asked_for(plan_line(report));
        }
        if !self.quiet {
            self.print_remarks(report);
        }

        if let Some(error) = &report.error
            && !matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::ClosedPipe)
        {
            let input = self.has_many_jobs().then_some(report.input.as_path());
            self.aside(|| print_failure(error, input));
        }
    }

    /// Takes the progress line away, and prints the notes that were gathered.
    pub fn end_round(&self) {
        self.clear_progress();
        for line in lock(&self.notes).take_lines() {
            print_note(line);
        }
    }

    pub fn finish(&self) {
        if self.is_finished.swap(true, Ordering::Relaxed) {
            return;
        }
        // The terminal has echoed `^C`, which the next line may cover.
        if self.progress.is_some() && signals::is_interrupted() {
            let _ = write!(io::stderr(), "\r");
        }
        self.end_round();
        if self.has_many_jobs() && !self.quiet {
            print_line(lock(&self.summary));
        }
    }

    /// The highest exit status of a job.
    pub fn status(&self) -> u8 {
        lock(&self.summary).status
    }

    fn print_remarks(&self, report: &Report) {
        let input = &report.input;
        if *lock(&self.audience) == Audience::Watch && report.status == Status::Ok {
            self.aside(|| {
                print_line(format_args!("{} -> {}", input.display(), first_output(report)))
            });
        }
        // The summary counts these by their reason.
        let gathers = self.has_many_jobs() && !self.verbose;
        if gathers && report.status == Status::Skipped {
            return;
        }

        // The error of a refused loss lists the losses itself.
        let losses = if report.error.is_none() { report.losses.as_slice() } else { &[] };
        for note in losses.iter().map(ToString::to_string).chain(report.notes.iter().cloned()) {
            if gathers {
                lock(&self.notes).add(input, note);
            } else if !lock(&self.early_remarks).contains(&note) {
                self.remark("note:", input, &note);
            }
        }

        if self.shows_checks {
            for check in &report.checks {
                self.remark("check:", input, &format!("{}: {}", check.what.name(), check.detail));
            }
        }
    }

    /// A line of the report that was asked for. It gives way to converted data on stdout.
    fn print_asked_for(&self, line: String) {
        let line = line + "\n";
        let written = self.aside(|| {
            if self.has_data_on_stdout.load(Ordering::Relaxed) {
                io::stderr().write_all(line.as_bytes())
            } else {
                io::stdout().write_all(line.as_bytes())
            }
        });
        if written.is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            self.is_reader_gone.store(true, Ordering::Relaxed);
        }
    }

    fn remark(&self, label: &str, input: &Path, text: &str) {
        let file =
            if self.has_many_jobs() { format!("{}: ", input.display()) } else { String::new() };
        self.aside(|| print_labelled(label, format_args!("{file}{text}")));
    }

    fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.progress {
            Some(progress) => progress.aside(print),
            None => print(),
        }
    }

    fn clear_progress(&self) {
        if let Some(progress) = &self.progress {
            progress.clear();
        }
    }

    fn has_many_jobs(&self) -> bool {
        *lock(&self.audience) != Audience::OneJob
    }
}

impl Observer for Printer {
    fn event(&self, input: &Path, event: Event) {
        match event {
            Event::Step { handler, from, to } => {
                let step = format!("{from} -> {to} ({handler})");
                if self.verbose {
                    self.remark("step:", input, &step);
                }
                self.show_activity(step);
            }
            Event::Trace(text) if self.shows_traces => self.remark("plan:", input, text),
            Event::Progress { fraction, speed } => {
                if let Some(progress) = &self.progress {
                    progress.advance(input, fraction, speed);
                }
            }
            // The stream may lead to this terminal, or to a pager on it.
            Event::Streaming => self.clear_progress(),
            Event::Remark(text) if !self.quiet => {
                self.remark("note:", input, text);
                lock(&self.early_remarks).push(text.into());
            }
            _ => {}
        }
    }

    fn is_cancelled(&self) -> bool {
        signals::is_interrupted() || self.is_reader_gone.load(Ordering::Relaxed)
    }

    fn may_replace(&self, output: &Path) -> bool {
        if self.has_many_jobs() || !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            return false;
        }

        let output = output.display();
        let question = if self.suspects_wildcard.load(Ordering::Relaxed) {
            format!(
                "{output} exists, and as the last path it is the output, not an input. Replace it?"
            )
        } else {
            format!("{output} exists. Replace it, and other outputs of this run?")
        };
        *lock(&self.answer).get_or_insert_with(|| self.aside(|| ask(&question)))
    }
}

fn ask(question: &str) -> bool {
    let _ = write!(io::stderr(), "{question} [y/N] ");
    let mut line = String::new();
    let _ = io::stdin().read_line(&mut line);
    matches!(line.trim().to_lowercase().as_str(), "y" | "yes")
}

fn plan_line(report: &Report) -> String {
    let steps =
        report.route.iter().map(|step| format!("{} -> {} ({})", step.from, step.to, step.handler));
    let steps: Vec<String> = steps.collect();
    format!("{} -> {}: {}", report.input.display(), first_output(report), steps.join(", "))
}

fn first_output(report: &Report) -> String {
    report.outputs.first().map(|path| path.display().to_string()).unwrap_or_default()
}
