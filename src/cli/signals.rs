//! Ctrl-C and termination: cancel the jobs, clean up, and exit with 130.

use std::sync::atomic::{AtomicBool, Ordering};

static STOP: AtomicBool = AtomicBool::new(false);

pub const INTERRUPTED: u8 = 130;

pub fn is_interrupted() -> bool {
    STOP.load(Ordering::Relaxed)
}

#[cfg(unix)]
pub fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    /// Jobs notice a cancellation within milliseconds, unless they are deep in a codec or a read.
    const GRACE: std::time::Duration = std::time::Duration::from_millis(300);

    let wanted =
        [SIGINT, SIGTERM].into_iter().chain(Some(SIGHUP).filter(|&signal| !is_ignored(signal)));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    std::thread::spawn(move || {
        signals.forever().next();
        STOP.store(true, Ordering::Relaxed);
        std::thread::sleep(GRACE);
        convert_cli::abandon();
        std::process::exit(INTERRUPTED.into());
    });
}

/// `nohup` ignores the hang-up signal for us, and a handler would undo that.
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
pub fn watch() {}
