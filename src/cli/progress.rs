//! The line on a terminal that shows that work goes on: a spinner, or a bar with the time left.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::lock;

/// A line that flashes by is only noise.
const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);
/// A longer gap between ticks is time in which the process was stopped.
const LONGEST_TICK: Duration = Duration::from_secs(1);

const SPINNER: &str = "{spinner} {wide_msg}";
const BAR: &str = "{spinner} {bar:24} {wide_msg}";
const BAR_STEPS: u64 = 1000;

/// What starting a job costs, in bytes of input that take as long.
const JOB_WEIGHT: u64 = 20_000;

/// Draws from a thread of its own, so that it moves also while a step says nothing.
pub struct Progress(Arc<Mutex<Line>>);

#[derive(Default)]
struct Line {
    /// `None` shows nothing.
    subject: Option<Subject>,
    /// Since the line last showed nothing.
    busy_for: Duration,
    /// Since the subject began.
    elapsed: Duration,
    drawn: Option<ProgressBar>,
}

enum Subject {
    Activity { name: String, fraction: Option<f64>, speed: Option<f64> },
    Batch(Workload),
}

/// The jobs of a batch, weighed by the size of their inputs: a long video is not one more photograph.
#[derive(Default)]
struct Workload {
    waiting: HashMap<PathBuf, u64>,
    /// How far the running jobs are, of those that tell.
    running: HashMap<PathBuf, f64>,
    total_files: u64,
    total_weight: u64,
    done_files: u64,
    done_weight: u64,
}

/// What the line says at one moment.
struct Reading {
    fraction: Option<f64>,
    text: String,
}

impl Progress {
    pub fn start() -> Self {
        let line = Arc::default();
        let weak = Arc::downgrade(&line);
        thread::spawn(move || keep_drawing(&weak));
        Self(line)
    }

    /// Shows what one job is doing. A batch's bar stays.
    pub fn show_activity(&self, name: String) {
        let mut line = lock(&self.0);
        if !matches!(line.subject, Some(Subject::Batch(_))) {
            line.begin(Subject::Activity { name, fraction: None, speed: None });
        }
    }

    pub fn show_batch<'a>(&self, inputs: impl Iterator<Item = &'a Path>) {
        let mut workload = Workload::default();
        for input in inputs {
            let weight = JOB_WEIGHT + input.metadata().map_or(0, |metadata| metadata.len());
            if workload.waiting.insert(input.to_owned(), weight).is_none() {
                workload.total_files += 1;
                workload.total_weight += weight;
            }
        }
        if workload.total_files > 0 {
            lock(&self.0).begin(Subject::Batch(workload));
        }
    }

    pub fn advance(&self, input: &Path, now: f64, now_speed: Option<f64>) {
        match &mut lock(&self.0).subject {
            Some(Subject::Activity { fraction, speed, .. }) => {
                *fraction = Some(now);
                *speed = now_speed;
            }
            Some(Subject::Batch(workload)) => {
                workload.running.insert(input.to_owned(), now);
            }
            None => {}
        }
    }

    /// A job that did no work leaves the total, since it says nothing of how long the others take.
    pub fn end_job(&self, input: &Path, did_work: bool) {
        let mut line = lock(&self.0);
        let Some(Subject::Batch(workload)) = &mut line.subject else { return line.clear() };
        let Some(weight) = workload.waiting.remove(input) else { return };

        workload.running.remove(input);
        if did_work {
            workload.done_files += 1;
            workload.done_weight += weight;
        } else {
            workload.total_files -= 1;
            workload.total_weight -= weight;
        }
    }

    pub fn clear(&self) {
        lock(&self.0).clear();
    }

    /// Runs `print` with the line out of its way.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        let line = lock(&self.0);
        match &line.drawn {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

fn keep_drawing(line: &Weak<Mutex<Line>>) {
    loop {
        let started = Instant::now();
        thread::sleep(TICK);
        let passed = started.elapsed().min(LONGEST_TICK);

        let Some(line) = line.upgrade() else { return };
        lock(&line).tick(passed);
    }
}

impl Line {
    fn begin(&mut self, subject: Subject) {
        self.subject = Some(subject);
        self.elapsed = Duration::ZERO;
    }

    fn clear(&mut self) {
        if let Some(bar) = self.drawn.take() {
            bar.finish_and_clear();
        }
        *self = Self::default();
    }

    fn tick(&mut self, passed: Duration) {
        let Some(subject) = &self.subject else { return };
        self.busy_for += passed;
        self.elapsed += passed;
        if self.busy_for < DELAY {
            return;
        }

        let Reading { fraction, text } = subject.reading(self.elapsed);
        let template = if fraction.is_some() { BAR } else { SPINNER };
        let bar = self.drawn.get_or_insert_with(|| ProgressBar::new(BAR_STEPS));
        bar.set_style(ProgressStyle::with_template(template).expect("the templates are fixed"));
        bar.set_message(text);
        bar.update(|state| state.set_pos((fraction.unwrap_or(0.0) * BAR_STEPS as f64) as u64));
    }
}

impl Subject {
    fn reading(&self, elapsed: Duration) -> Reading {
        match self {
            Self::Activity { name, fraction: None, .. } => Reading {
                fraction: None,
                text: format!("{name}, {}", clock(elapsed.as_secs_f64())),
            },
            Self::Activity { name, fraction: Some(fraction), speed } => {
                let speed = speed.map(|speed| format!(", {speed:.1}x")).unwrap_or_default();
                let left = time_left(elapsed, *fraction);
                let text = format!("{:.0}%{speed}, {left}: {name}", (fraction * 100.0).floor());
                Reading { fraction: Some(*fraction), text }
            }
            Self::Batch(workload) => workload.reading(elapsed),
        }
    }
}

impl Workload {
    fn reading(&self, elapsed: Duration) -> Reading {
        let mut done = self.done_weight as f64;
        for (input, fraction) in &self.running {
            done += self.waiting.get(input).map_or(0.0, |&weight| weight as f64 * fraction);
        }
        let fraction = done / self.total_weight.max(1) as f64;

        let per_second = self.done_files as f64 / elapsed.as_secs_f64();
        let rate = match self.done_files {
            0 => String::new(),
            _ if per_second < 1.0 => format!("{:.1}/min, ", per_second * 60.0),
            _ => format!("{per_second:.1}/s, "),
        };
        let (done_files, total_files) = (self.done_files, self.total_files);
        let text =
            format!("{done_files}/{total_files} files, {rate}{}", time_left(elapsed, fraction));
        Reading { fraction: Some(fraction), text }
    }
}

/// At the pace so far. Before there is one, the time that has passed.
fn time_left(elapsed: Duration, fraction: f64) -> String {
    let seconds = elapsed.as_secs_f64();
    if fraction <= 0.0 {
        return format!("{} so far", clock(seconds));
    }
    format!("{} left", clock((seconds * (1.0 - fraction) / fraction).ceil()))
}

fn clock(seconds: f64) -> String {
    match seconds as u64 {
        whole @ ..60 => format!("{whole} s"),
        whole @ ..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}
