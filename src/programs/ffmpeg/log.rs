//! Reducing ffmpeg's log, written with `-loglevel level+warning`, to what it means.

use std::process::ExitStatus;

use crate::base::error::Error;
use crate::base::format::{Format, MP3, MPEG, MPEG_TS};

/// Words of a warning that part of the input was skipped.
const SIGNS_OF_DAMAGE: [&str; 4] =
    ["corrupt", "truncat", "partial file", "filesize and duration do not match"];

/// Words by which ffmpeg owns up to a gap of its own.
const SIGNS_OF_A_VARIANT: [&str; 5] =
    ["not implemented", "not yet implemented", "patches welcome", "not supported", "unsupported"];

/// A muxer's complaint about two equal time stamps, which costs nothing.
const HARMLESS_ERROR: &str = "non monotonically";

/// How the versions say that a decoder refused a packet. The decoder gives its reason before that.
const REFUSED_PACKET: [&str; 3] =
    ["error while decoding stream", "error submitting packet to decoder", "decoding error"];

/// What H.264, HEVC and MPEG-2 say of frames that refer to others which came before the file began.
const FRAME_WITHOUT_KEY_FRAME: [&str; 6] = [
    "non-existing pps",
    "decode_slice_header error",
    "no frame!",
    "pps id out of range",
    "could not find ref with poc",
    "invalid frame dimensions 0x0",
];

/// What is said where the counter of a transport stream's packets breaks.
const CONTINUITY_BREAK: [&str; 2] = ["packet corrupt", "corrupt input packet"];
/// The same is said of a packet that is cut off, after this.
const SHORT_PACKET: &str = "PES packet size mismatch";

/// What some demuxers say where their file ends. Others give a short packet, which counts as corrupt.
const FAILED_READ: [&str; 2] = ["input/output error", "i/o error"];

/// The first error is the cause; the later ones only tell how ffmpeg gave up.
pub(super) fn cause(log: &str) -> &str {
    let last_line = log.lines().last().map(message);
    errors(log).next().or(last_line).unwrap_or("no reason given")
}

/// A sign that a run which succeeded has skipped something of an input in this format.
pub(super) fn damage(log: &str, format: Format) -> Option<&str> {
    let warning = log.lines().map(message).find(|line| says(line, &SIGNS_OF_DAMAGE));
    first_real_error(log, format).or(warning)
}

/// The rest of a log that may tell of breaks in a transport stream, or `None` if it does not.
pub(super) fn without_continuity_breaks(log: &str) -> Option<String> {
    if !says(log, &CONTINUITY_BREAK) || log.contains(SHORT_PACKET) {
        return None;
    }
    Some(without(log, &CONTINUITY_BREAK))
}

/// The rest of a log about files that are known to be whole.
pub(super) fn without_stumbling_at_end(log: &str) -> String {
    without(&without(log, &CONTINUITY_BREAK), &FAILED_READ)
}

fn without(log: &str, signs: &[&str]) -> String {
    Vec::from_iter(log.lines().filter(|line| !says(line, signs))).join("\n")
}

/// The first error that an intact file of this format would not cause.
pub(super) fn first_real_error(log: &str, format: Format) -> Option<&str> {
    let mut errors = errors(log).filter(|error| !error.contains(HARMLESS_ERROR)).peekable();
    let begins_without_key_frame = says(errors.peek()?, &FRAME_WITHOUT_KEY_FRAME);

    match format {
        // The only packet that is refused without a reason is a stray byte after the last frame.
        MP3 => errors.find(|error| !says(error, &REFUSED_PACKET)),
        // A recording of a broadcast begins anywhere, and no player shows its first frames.
        MPEG_TS | MPEG if begins_without_key_frame => errors
            .find(|error| !says(error, &FRAME_WITHOUT_KEY_FRAME) && !says(error, &REFUSED_PACKET)),
        _ => errors.next(),
    }
}

pub(super) fn crash(program: &str, status: ExitStatus) -> Error {
    Error::failed(format_args!("{program} crashed or was killed ({status})"))
        .with_hint("check the free memory, or try another build of ffmpeg")
}

/// The error for a file that could not be opened.
pub(super) fn unreadable(log: &str) -> Error {
    if log.contains("not on whitelist") {
        let error = Error::failed("it refers to the network");
        return error.with_hint("allow that with --allow-network");
    }
    refusal(cause(log))
}

/// Blames the file, unless ffmpeg says that it lacks the means to read it.
pub(super) fn refusal(cause: &str) -> Error {
    if is_about_a_variant(cause) {
        return Error::unsupported(format_args!("this ffmpeg cannot read it: {cause}"))
            .with_hint("try a newer ffmpeg");
    }
    Error::damaged(cause)
}

pub(super) fn is_about_a_variant(message: &str) -> bool {
    says(message, &SIGNS_OF_A_VARIANT)
}

fn says(message: &str, signs: &[&str]) -> bool {
    let message = message.to_lowercase();
    signs.iter().any(|sign| message.contains(sign))
}

fn errors(log: &str) -> impl Iterator<Item = &str> {
    log.lines().filter(|line| line.contains("[error]") || line.contains("[fatal]")).map(message)
}

/// A line without its `[component @ address] [level]` prefixes.
fn message(line: &str) -> &str {
    let mut rest = line.trim();
    while let Some(inside) = rest.strip_prefix('[')
        && let Some((_, after)) = inside.split_once("] ")
    {
        rest = after;
    }

    // The path is one of our temp files, or is in the error already.
    match rest.rsplit_once(": ") {
        Some((_, reason)) if rest.starts_with("file:") => reason,
        _ => rest,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::ErrorKind;

    #[test]
    fn the_first_error_is_the_cause() {
        let log = "[mp3 @ 0x1] [warning] Skipping 3 bytes\n\
                   [mov @ 0x2] [error] moov atom not found\n\
                   [error] file:/a: Invalid data\n";

        assert_eq!(cause(log), "moov atom not found");
        assert_eq!(unreadable(log).kind(), ErrorKind::Damaged);
    }

    #[test]
    fn only_some_warnings_mean_damage() {
        assert_eq!(damage("[mp3 @ 0x1] [warning] Skipping 3 bytes", MP3), None);
        assert_eq!(damage("[mp3 @ 0x1] [warning] Packet corrupt", MP3), Some("Packet corrupt"));
    }

    #[test]
    fn a_broadcast_may_begin_without_a_key_frame_but_not_lose_one() {
        let start = "[h264 @ 0x1] [error] non-existing PPS 0 referenced\n";
        let fault = "[h264 @ 0x1] [error] error while decoding MB 3 4\n";

        assert_eq!(damage(start, MPEG_TS), None);
        assert_eq!(damage(&[start, fault].concat(), MPEG_TS), Some("error while decoding MB 3 4"));
    }

    #[test]
    fn a_gap_in_ffmpeg_is_not_the_files_fault() {
        let log = "[error] file:/a: Not yet implemented in FFmpeg, patches welcome\n";
        assert_eq!(unreadable(log).kind(), ErrorKind::Unsupported);
    }
}
