//! Reducing ffmpeg's log, written with `-loglevel level+warning`, to what it means.

use std::process::ExitStatus;

use crate::base::error::Error;

const DAMAGE_WARNINGS: [&str; 4] =
    ["corrupt", "truncat", "partial file", "filesize and duration do not match"];

/// A line without its `[component @ address] [level]` prefixes.
fn message(line: &str) -> &str {
    let mut rest = line.trim();
    while let Some((_, after)) = rest.strip_prefix('[').and_then(|inside| inside.split_once("] ")) {
        rest = after;
    }
    // The path is one of our temp files, or is in the error already.
    if rest.starts_with("file:") { rest.rsplit(": ").next().unwrap_or(rest) } else { rest }
}

fn errors(log: &str) -> impl Iterator<Item = &str> {
    log.lines().filter(|line| line.contains("[error]") || line.contains("[fatal]")).map(message)
}

/// The first error is the cause; the later ones only tell how ffmpeg gave up.
pub(super) fn cause(log: &str) -> &str {
    errors(log).next().or(log.lines().last().map(message)).unwrap_or("no reason given")
}

pub(super) fn crash(program: &str, status: ExitStatus) -> Error {
    Error::failed(format_args!("{program} crashed or was killed ({status})"))
        .with_hint("check the free memory, or try another build of ffmpeg")
}

pub(super) fn unreadable(log: &str) -> Error {
    match log.contains("not on whitelist") {
        true => {
            Error::failed("it refers to the network").with_hint("allow that with --allow-network")
        }
        false => Error::damaged(cause(log)),
    }
}

/// A sign that a run which succeeded has skipped something.
pub(super) fn damage(log: &str) -> Option<&str> {
    let is_sign =
        |line: &&str| DAMAGE_WARNINGS.iter().any(|sign| line.to_lowercase().contains(sign));
    errors(log)
        .find(|error| !error.contains("non monotonically"))
        .or(log.lines().map(message).find(is_sign))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_error_is_the_cause() {
        let log = "[mp3 @ 0x1] [warning] Skipping 3 bytes\n[mov @ 0x2] [error] moov atom not found\n[error] file:/a: Invalid data\n";
        assert_eq!(cause(log), "moov atom not found");
        assert_eq!(damage("[mp3 @ 0x1] [warning] Skipping 3 bytes"), None);
        assert_eq!(damage("[wav @ 0x1] [warning] Packet corrupt"), Some("Packet corrupt"));
    }
}
