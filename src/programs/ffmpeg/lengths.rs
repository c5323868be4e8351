//! The audit's own questions about a recording, which share nothing with the planning of one.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;

use super::{access_rules, answered, ffmpeg, ffprobe, input, log};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::sync::lock;
use crate::codecs::census::duration::{Medium, Track};
use crate::programs::prefixed;

const STREAM_ENTRIES: &str = "stream=index,codec_type,start_time,duration\
    :stream_disposition=attached_pic:format=format_name,start_time,duration";
const PACKET_ENTRIES: &str = "packet=stream_index,pts_time,dts_time,duration_time,flags";

/// Demuxers whose clocks may jump, where pieces were put together.
const SPLICED_CONTAINERS: [&str; 4] = ["mpegts", "mpeg", "hls", "ogg"];
/// In those, ffmpeg takes a longer step between two packets for a jump, and closes it.
const LEAST_JUMP_SECONDS: f64 = 10.0;

/// The tracks as the file states them, or `None` if ffprobe can only guess.
pub(crate) fn stated(context: &Context, path: &Path) -> Result<Option<Vec<Track>>> {
    let answer = Answer::ask(context, path, STREAM_ENTRIES)?;
    if answer.is_estimated {
        return Ok(None);
    }

    let mut tracks = Vec::new();
    for stream in answer.streams.values() {
        let Some(medium) = stream.medium else { continue };
        let Some(length) = stream.stated.length.or(answer.stated.length) else { return Ok(None) };

        let start = match (stream.stated.start, answer.stated.start) {
            (Some(own), Some(first)) => own - first,
            _ => 0.0,
        };
        tracks.push(Track { start, ..Track::new(medium, length) });
    }
    Ok(Some(tracks))
}

/// The tracks by the times of all their packets. It reads the whole file.
pub(crate) fn counted(context: &Context, path: &Path) -> Result<Vec<Track>> {
    let answer = Answer::ask(context, path, &format!("{STREAM_ENTRIES}:{PACKET_ENTRIES}"))?;
    let origin = answer.stated.start.unwrap_or(0.0);

    let mut tracks = Vec::new();
    for stream in answer.streams.values() {
        let (Some(medium), Some(packets)) = (stream.medium, &stream.packets) else { continue };
        let mut length = packets.end - packets.start;
        if answer.may_be_spliced && stream.restarts_clock {
            length = length.max(packets.filled);
        }

        let leeway = match medium {
            // Samples follow each other without gaps in a file that stores no times.
            Medium::Sound => (length - packets.filled).max(0.0),
            // Few containers say how long the last frame is shown.
            Medium::Picture if answer.may_be_spliced => packets.last_duration + packets.jumped,
            Medium::Picture => packets.last_duration,
        };
        tracks.push(Track { medium, start: packets.start - origin, length, leeway });
    }
    Ok(tracks)
}

/// Decodes all of the picture and the sound, and returns the first fault in them.
pub(crate) fn first_fault(context: &Context, recording: &Source) -> Result<Option<String>> {
    // Decoders skip their checksums unless they are asked.
    let finished = ffmpeg()?
        .args(["-err_detect", "crccheck"])
        .args(input(context, &recording.path))
        .args(["-map", "0:V?", "-map", "0:a?", "-max_muxing_queue_size", "9999", "-f", "null", "-"])
        .run(context)?;

    if finished.status.code().is_none() {
        return Err(log::crash("ffmpeg", finished.status));
    }
    if !finished.status.success() {
        return Ok(Some(log::cause(&finished.stderr).to_owned()));
    }
    Ok(log::first_real_error(&finished.stderr, recording.format).map(str::to_owned))
}

/// What ffprobe has said so far. Times are in seconds.
#[derive(Default)]
struct Answer {
    stated: Stated,
    /// The stated lengths are only what the first packets' bitrate suggests.
    is_estimated: bool,
    may_be_spliced: bool,
    streams: BTreeMap<usize, Stream>,
}

#[derive(Default)]
struct Stream {
    /// `None` for subtitles, covers and data.
    medium: Option<Medium>,
    stated: Stated,
    /// Its first key frame has been seen.
    has_begun: bool,
    last_decoding_time: Option<f64>,
    /// Some packet is to be decoded earlier than the one before it.
    restarts_clock: bool,
    packets: Option<Packets>,
}

#[derive(Default)]
struct Stated {
    start: Option<f64>,
    length: Option<f64>,
}

/// The packets of one stream that a player shows.
#[derive(Default)]
struct Packets {
    start: f64,
    end: f64,
    /// The sum of their durations.
    filled: f64,
    /// The sum of the long steps between them.
    jumped: f64,
    last_duration: f64,
}

impl Answer {
    fn ask(context: &Context, path: &Path, entries: &str) -> Result<Self> {
        let question = ffprobe()?
            .args(["-of", "compact", "-show_entries", entries])
            .args(access_rules(context))
            .arg(prefixed("file:", path));

        let answer = Mutex::new(Self::default());
        let finished = question.run_with_lines(context, &|line| lock(&answer).take(&Line(line)))?;
        let is_estimated = answered(finished)?.stderr.contains("Estimating duration");

        Ok(Self { is_estimated, ..std::mem::take(&mut *lock(&answer)) })
    }

    fn take(&mut self, line: &Line) {
        match line.section() {
            "packet" if let Some(index) = line.index("stream_index") => {
                self.streams.entry(index).or_default().take_packet(line);
            }
            "stream" if let Some(index) = line.index("index") => {
                self.streams.entry(index).or_default().describe(line);
            }
            "format" => {
                self.stated = Stated::of(line);
                self.may_be_spliced = SPLICED_CONTAINERS.contains(&line.text("format_name"));
            }
            _ => {}
        }
    }
}

impl Stream {
    fn describe(&mut self, line: &Line) {
        let is_cover = line.text("disposition:attached_pic") == "1";

        self.stated = Stated::of(line);
        self.medium = match line.text("codec_type") {
            "video" if !is_cover => Some(Medium::Picture),
            "audio" => Some(Medium::Sound),
            _ => None,
        };
    }

    fn take_packet(&mut self, line: &Line) {
        let flags = line.text("flags");
        let is_key = flags.contains('K');
        let is_discarded = flags.contains('D');

        // Nothing can be shown before the first key frame, although that may be a discarded one.
        self.has_begun |= is_key;
        if is_discarded || !self.has_begun {
            return;
        }

        if let Some(time) = line.seconds("dts_time") {
            self.restarts_clock |= self.last_decoding_time.is_some_and(|last| time < last);
            self.last_decoding_time = Some(time);
        }

        let previous_end = self.packets.as_ref().map_or(0.0, |packets| packets.end);
        let time = line.seconds("pts_time").or(line.seconds("dts_time")).unwrap_or(previous_end);
        let duration = line.seconds("duration_time").unwrap_or(0.0);

        let first = Packets { start: time, end: time, ..Packets::default() };
        self.packets.get_or_insert(first).add(time, duration);
    }
}

impl Stated {
    fn of(line: &Line) -> Self {
        Self { start: line.seconds("start_time"), length: line.seconds("duration") }
    }
}

impl Packets {
    fn add(&mut self, time: f64, duration: f64) {
        // Frames are stored out of order, so the first is not always the earliest.
        let step = (time - self.end).max(self.start - time);
        if step > LEAST_JUMP_SECONDS {
            self.jumped += step;
        }

        self.start = self.start.min(time);
        self.filled += duration;

        if time + duration >= self.end {
            self.end = time + duration;
            self.last_duration = duration;
        }
    }
}

/// A line of ffprobe's compact output: `section|key=value|key=value`.
struct Line<'a>(&'a str);

impl Line<'_> {
    fn section(&self) -> &str {
        self.0.split('|').next().unwrap_or_default()
    }

    /// Empty if the line lacks it.
    fn text(&self, key: &str) -> &str {
        let mut entries = self.0.split('|').filter_map(|entry| entry.split_once('='));
        entries.find(|(name, _)| *name == key).map_or("", |(_, value)| value)
    }

    fn index(&self, key: &str) -> Option<usize> {
        self.text(key).parse().ok()
    }

    /// `None` for `N/A`.
    fn seconds(&self, key: &str) -> Option<f64> {
        self.text(key).parse().ok()
    }
}
