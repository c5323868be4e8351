//! Signals. Ctrl-C and termination cancel the jobs, clean up and exit with 130; Ctrl-Z also stops
//! the programs that the jobs run.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

pub const INTERRUPTED: u8 = 130;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static LAST_WORDS: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}

/// What to do before exiting when interrupted jobs do not end in time.
pub fn before_forced_exit(last_words: impl Fn() + Send + Sync + 'static) {
    let _ = LAST_WORDS.set(Box::new(last_words));
}

#[cfg(unix)]
pub fn listen() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP};

    let mut wanted = vec![SIGINT, SIGTERM];
    wanted.extend([SIGHUP, SIGTSTP].into_iter().filter(|&signal| !is_ignored(signal)));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };

    std::thread::spawn(move || {
        while signals.forever().next() == Some(SIGTSTP) {
            // This returns when the shell lets the process go on.
            convert_cli::while_programs_are_stopped(|| {
                let _ = signal_hook::low_level::emulate_default_handler(SIGTSTP);
            });
        }
        interrupt();
    });
}

#[cfg(unix)]
fn interrupt() -> ! {
    use std::time::Duration;

    /// Jobs notice a cancellation within milliseconds, unless they are deep in a codec or a read.
    const GRACE: Duration = Duration::from_millis(300);
    /// Printing blocks for good when nobody reads the pipe.
    const TIME_FOR_LAST_WORDS: Duration = Duration::from_millis(200);

    IS_INTERRUPTED.store(true, Ordering::Relaxed);
    std::thread::sleep(GRACE);
    convert_cli::abandon();

    if let Some(last_words) = LAST_WORDS.get() {
        let (said, wait) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            last_words();
            said.send(())
        });
        let _ = wait.recv_timeout(TIME_FOR_LAST_WORDS);
    }
    std::process::exit(INTERRUPTED.into())
}

/// `nohup` and shells ignore some signals for us, and a handler would undo that.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: with no new action, `sigaction` only fills in the struct, for which zeroes are valid.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn listen() {}
