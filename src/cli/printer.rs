//! Notes, errors, progress bars and JSON lines.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use console::style;
use convert_cli::{Error, ErrorKind, Event, Observer, Report, Status};
use indicatif::{ProgressBar, ProgressStyle};

use super::args::Args;
use super::signals;

const BATCH_BAR: &str = "{bar:30} {human_pos}/{human_len} files, {rate}, {eta} left";
const STEP_BAR: &str = "{bar:30} {percent:>3}%{msg}, {eta} left";
const STEP_TICKS: u64 = 1000;
/// A bar that flashes by is only noise.
const BAR_DELAY: Duration = Duration::from_millis(400);

pub struct Printer<'a> {
    args: &'a Args,
    data_on_stdout: bool,
    /// The number of files, when there are several: then messages name their file.
    batch_size: Option<u64>,
    started: Instant,
    bar: OnceLock<ProgressBar>,
    is_reader_gone: AtomicBool,
    /// The answer to the first question, which holds for the further files of one job.
    answer: Mutex<Option<bool>>,
}

pub fn print_error(message: impl std::fmt::Display, hint: Option<&str>) {
    let mut stderr = io::stderr().lock();
    let _ = writeln!(stderr, "{} {message}", style("error:").red().bold().for_stderr());
    if let Some(hint) = hint {
        let _ = writeln!(stderr, "{} {hint}", style(" hint:").cyan().for_stderr());
    }
}

pub fn print_failure(error: &Error, input: Option<&Path>) {
    let name = |file: &Path| {
        if file == Path::new("-") { "stdin: ".into() } else { format!("{}: ", file.display()) }
    };
    let files = input.filter(|&input| Some(input) != error.file()).into_iter().chain(error.file());
    print_error(files.map(name).collect::<String>() + error.cause(), error.hint());
}

impl<'a> Printer<'a> {
    pub fn new(args: &'a Args, data_on_stdout: bool, batch_size: Option<u64>) -> Self {
        Self {
            args,
            data_on_stdout,
            batch_size,
            started: Instant::now(),
            bar: OnceLock::new(),
            is_reader_gone: AtomicBool::new(false),
            answer: Mutex::new(None),
        }
    }

    pub fn report(&self, report: &Report) {
        self.above_bar(|| {
            if self.args.json {
                self.asked_for(&serde_json::to_string(report).unwrap_or_default());
            } else if report.status == Status::Planned {
                self.asked_for(&plan_line(report));
            }
            let is_news =
                report.status != Status::Skipped || self.batch_size.is_none() || self.args.verbose;
            let losses =
                report.losses.iter().filter(|_| report.error.is_none()).map(ToString::to_string);
            for note in
                losses.chain(report.notes.iter().cloned()).filter(|_| is_news && !self.args.quiet)
            {
                self.remark("note:", &report.input, &note);
            }
            if self.args.verify && !self.args.quiet {
                for check in &report.checks {
                    let text = format!("{}: {}", check.what.name(), check.detail);
                    self.remark("check:", &report.input, &text);
                }
            }
            let is_shown = |error: &&Error| {
                !matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::ClosedPipe)
            };
            if let Some(error) = report.error.as_ref().filter(is_shown) {
                print_failure(error, self.batch_size.map(|_| report.input.as_path()));
            }
        });
    }

    /// Moves the batch's bar to `done` files.
    pub fn advance(&self, done: u64) {
        if let Some(bar) = self.batch_size.and_then(|size| self.bar(size, BATCH_BAR)) {
            bar.set_position(done);
        }
    }

    pub fn clear_bar(&self) {
        self.bar.get().inspect(|bar| bar.finish_and_clear());
    }

    fn bar(&self, length: u64, template: &str) -> Option<&ProgressBar> {
        let is_due =
            self.started.elapsed() > BAR_DELAY && !self.args.quiet && io::stderr().is_terminal();
        let rate = |state: &indicatif::ProgressState, out: &mut dyn std::fmt::Write| {
            let _ = write!(out, "{:.1}/s", state.per_sec());
        };
        let style = || {
            ProgressStyle::with_template(template)
                .expect("the template is fixed")
                .with_key("rate", rate)
        };
        is_due.then(|| self.bar.get_or_init(|| ProgressBar::new(length).with_style(style())))
    }

    fn above_bar(&self, print: impl FnOnce()) {
        match self.bar.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    /// A line of the report that was asked for. It gives way to converted data on stdout.
    fn asked_for(&self, line: &str) {
        let line = format!("{line}\n");
        let mut stream: Box<dyn Write> =
            if self.data_on_stdout { Box::new(io::stderr()) } else { Box::new(io::stdout()) };
        if stream
            .write_all(line.as_bytes())
            .is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        {
            self.is_reader_gone.store(true, Ordering::Relaxed);
        }
    }

    fn remark(&self, label: &str, input: &Path, text: &str) {
        let file = self.batch_size.map(|_| format!("{}: ", input.display())).unwrap_or_default();
        let _ =
            writeln!(io::stderr().lock(), "{} {file}{text}", style(label).yellow().for_stderr());
    }
}

impl Observer for Printer<'_> {
    fn event(&self, input: &Path, event: Event) {
        match event {
            Event::Step { handler, from, to } if self.args.verbose => {
                self.above_bar(|| {
                    self.remark("step:", input, &format!("{from} -> {to} ({handler})"))
                });
            }
            Event::Trace(text) if self.args.verbose || self.args.dry_run && !self.args.quiet => {
                self.above_bar(|| self.remark("plan:", input, text));
            }
            Event::Progress { fraction, speed } if self.batch_size.is_none() => {
                if let Some(bar) = self.bar(STEP_TICKS, STEP_BAR) {
                    bar.set_message(
                        speed.map(|speed| format!(", {speed:.1}x")).unwrap_or_default(),
                    );
                    bar.set_position((fraction * STEP_TICKS as f64) as u64);
                }
            }
            _ => {}
        }
    }

    fn is_cancelled(&self) -> bool {
        signals::is_interrupted() || self.is_reader_gone.load(Ordering::Relaxed)
    }

    fn may_replace(&self, output: &Path) -> bool {
        if self.batch_size.is_some() || !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            return false;
        }
        let Ok(mut answer) = self.answer.lock() else { return false };
        *answer.get_or_insert_with(|| {
            let mut line = String::new();
            self.above_bar(|| {
                let _ = write!(
                    io::stderr(),
                    "{} exists. Replace it, and other outputs of this run? [y/N] ",
                    output.display()
                );
                let _ = io::stdin().read_line(&mut line);
            });
            matches!(line.trim().to_lowercase().as_str(), "y" | "yes")
        })
    }
}

fn plan_line(report: &Report) -> String {
    let steps: Vec<_> = report
        .route
        .iter()
        .map(|step| format!("{} -> {} ({})", step.from, step.to, step.handler))
        .collect();
    let output = report.outputs.first().map(|path| path.to_string_lossy()).unwrap_or_default();
    format!("{} -> {output}: {}", report.input.display(), steps.join(", "))
}
