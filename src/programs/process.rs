//! Running one child process: both pipes drained, and the child always ended and reaped.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::base::error::{Error, Result};
use crate::base::sync::lock;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// A damaged recording can make ffmpeg log a line per frame; the start and the end tell the story.
const MAX_LOG_BYTES: usize = 1 << 20;

static RUNNING: Mutex<Vec<u32>> = Mutex::new(Vec::new());

/// A program that ran to its end.
pub(crate) struct Finished {
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Finished {
    /// The error for a failed run, from the last line that the program logged.
    pub fn failure(&self, program: &str) -> Error {
        let last_line = self.stderr.lines().map(str::trim).rfind(|line| !line.is_empty());
        let cause = last_line.map_or_else(|| self.status.to_string(), str::to_owned);
        Error::failed(format_args!("{program} failed: {cause}"))
            .with_hint("--verbose shows its whole log")
    }
}

pub(super) fn run(
    mut command: Command,
    on_line: Option<&(dyn Fn(&str) + Sync)>,
    may_go_on: &dyn Fn() -> Result<()>,
) -> Result<Finished> {
    may_go_on()?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    isolate(&mut command);

    // Under the lock, so that no child starts unnoticed while the others are being stopped.
    let mut running = lock(&RUNNING);
    let mut child = command.spawn().map_err(|error| {
        Error::failed(format_args!("cannot start {}: {error}", command.get_program().display()))
            .with_hint("check its installation with --doctor")
    })?;
    running.push(child.id());
    drop(running);
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());

    // Nothing is sent: the channel closes when both pipes do, which wakes the wait at once.
    let (pipe_open, pipes_closed) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let also_open = pipe_open.clone();
        let stdout = scope.spawn(move || {
            let _open = pipe_open;
            stdout.map(|pipe| read_output(pipe, on_line))
        });
        let stderr = scope.spawn(move || {
            let _open = also_open;
            stderr.map(read_log)
        });
        let status = wait(&mut child, &pipes_closed, may_go_on);
        // Also after success: a grandchild that lives on would hold the pipes open.
        signal_group(child.id(), Signal::Kill);
        if status.is_err() {
            let _ = child.kill();
            let _ = child.wait();
        }
        lock(&RUNNING).retain(|&id| id != child.id());
        Ok(Finished {
            status: status?,
            stdout: stdout.join().ok().flatten().unwrap_or_default(),
            stderr: stderr.join().ok().flatten().unwrap_or_default(),
        })
    })
}

fn wait(
    child: &mut Child,
    pipes_closed: &mpsc::Receiver<()>,
    may_go_on: &dyn Fn() -> Result<()>,
) -> Result<ExitStatus> {
    loop {
        may_go_on()?;
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if pipes_closed.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Disconnected) {
            thread::sleep(Duration::from_micros(500));
        }
    }
}

fn read_output(mut pipe: impl Read, on_line: Option<&(dyn Fn(&str) + Sync)>) -> Vec<u8> {
    let mut collected = Vec::new();
    match on_line {
        Some(on_line) => lines(pipe).for_each(|line| on_line(&line)),
        // A broken pipe shows in the exit status.
        None => drop(pipe.read_to_end(&mut collected)),
    }
    collected
}

fn read_log(pipe: impl Read) -> String {
    let mut log = String::new();
    for line in lines(pipe) {
        if log.len() > MAX_LOG_BYTES {
            let middle = log.floor_char_boundary(MAX_LOG_BYTES / 4)
                ..log.floor_char_boundary(MAX_LOG_BYTES * 3 / 4);
            log.replace_range(middle, "\n…\n");
        }
        log.push_str(&line);
        log.push('\n');
    }
    log
}

fn lines(pipe: impl Read) -> impl Iterator<Item = String> {
    let raw = BufReader::new(pipe).split(b'\n').map_while(Result::ok);
    raw.map(|line| String::from_utf8_lossy(&line).trim_end().to_owned())
}

/// Ends every running program, for a process that is about to exit.
pub(crate) fn end_all_children() {
    for &leader in lock(&RUNNING).iter() {
        signal_group(leader, Signal::Kill);
    }
}

pub(crate) fn while_children_are_stopped(pause: impl FnOnce()) {
    let running = lock(&RUNNING);
    for &leader in running.iter() {
        signal_group(leader, Signal::Stop);
    }

    pause();

    for &leader in running.iter() {
        signal_group(leader, Signal::Continue);
    }
}

#[derive(Clone, Copy)]
enum Signal {
    Stop,
    Continue,
    Kill,
}

/// Gives the child a process group of its own, so that what it starts can be ended with it.
#[cfg(unix)]
fn isolate(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    command.process_group(0);
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` is async-signal-safe and touches no memory. It ends the child even when this
    // process is killed outright.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}

#[cfg(unix)]
fn signal_group(leader: u32, signal: Signal) {
    let number = match signal {
        Signal::Stop => libc::SIGSTOP,
        Signal::Continue => libc::SIGCONT,
        Signal::Kill => libc::SIGKILL,
    };
    // SAFETY: `killpg` takes plain integers, and the group is the one that `isolate` made.
    unsafe { libc::killpg(leader as libc::pid_t, number) };
}

#[cfg(not(unix))]
fn isolate(_command: &mut Command) {}

#[cfg(not(unix))]
fn signal_group(_leader: u32, _signal: Signal) {}
