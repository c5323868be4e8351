//! The subtitles of a recording, where ffmpeg would lose words of them.
//!
//! Its cut drops a cue that began before the start and does not shorten one at the end. It neither
//! reads all of WebVTT nor writes its escapes. So such a track is taken out as it is, cut or
//! rewritten here, and given back as a further input.

use std::ffi::OsString;
use std::{fs, mem};

use serde::Deserialize;

use super::conversion::Conversion;
use super::probe::Stream;
use super::{access_rules, answered, ffmpeg, ffprobe, input};
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{ASS, Category, Format, SRT, VTT};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::text;
use crate::codecs::subtitle;
use crate::programs::prefixed;

pub(super) const STYLES_LEFT_OUT: &str = "the subtitles' styles and positions are left out";

/// Subtitles are hardly ever shown for longer.
const LONGEST_CUE_SECONDS: f64 = 30.0;

/// A format of subtitle files, with ffmpeg's names for it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Notation {
    format: Format,
    pub codec: &'static str,
    pub muxer: &'static str,
}

const SUBRIP: Notation = Notation { format: SRT, codec: "subrip", muxer: "srt" };
const NOTATIONS: [Notation; 3] = [
    SUBRIP,
    Notation { format: ASS, codec: "ass", muxer: "ass" },
    Notation { format: VTT, codec: "webvtt", muxer: "webvtt" },
];

impl Notation {
    pub fn of_format(format: Format) -> Self {
        NOTATIONS.into_iter().find(|notation| notation.format == format).unwrap_or(SUBRIP)
    }

    /// SubRip stands in for a codec that has no files of its own.
    fn of_codec(codec: &str) -> Self {
        NOTATIONS.into_iter().find(|notation| notation.codec == codec).unwrap_or(SUBRIP)
    }
}

/// A track of the first input.
#[derive(Debug, Clone, Copy)]
pub(super) struct CueTrack {
    stream: usize,
    /// It is taken out in this, and without being decoded if it `is_stored_so`.
    taken: Notation,
    is_stored_so: bool,
    /// It is given back in this.
    pub given: Notation,
    /// Its cues are read and written anew, and not only cut.
    pub is_rewritten: bool,
}

impl CueTrack {
    /// For a result that has it in this codec.
    pub fn of(stream: &Stream, codec: &str) -> Self {
        let taken = Notation::of_codec(&stream.codec_name);
        let wanted = Notation::of_codec(codec);
        let is_rewritten = (taken.format == VTT) != (wanted.format == VTT);

        // For another codec, plain WebVTT stays that, since SubRip cannot escape a bracket.
        let given = if is_rewritten && wanted.codec == codec { wanted } else { taken };
        let is_stored_so = stream.codec_name == taken.codec;

        Self { stream: stream.index, taken, is_stored_so, given, is_rewritten }
    }
}

/// What ffprobe tells of subtitles that are pictures.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Displays {
    frames: Vec<Display>,
}

/// It takes the place of the one before it.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Display {
    pts_time: String,
    /// In milliseconds from then on, or zero for no end.
    end_display_time: f64,
    /// Without any, it clears the screen.
    num_rects: u32,
}

impl Conversion<'_> {
    /// The arguments that open the track's cues as the result is to have them.
    pub(super) fn open_cues(&self, track: CueTrack) -> Result<Vec<OsString>> {
        let context = self.context;
        let mut text = self.taken_out(track)?;
        if let Some(excerpt) = self.inputs.excerpt {
            text = subtitle::cut(&text, track.taken.format, excerpt)?;
        }

        if track.is_rewritten {
            let mut cues = subtitle::read_any(&text, track.taken.format)?;
            if mem::take(&mut cues.has_layout) {
                context.lose(LossKind::Layout, STYLES_LEFT_OUT);
            }
            text = subtitle::write(context, &cues, track.given.format)?;
        }

        if self.task.to.medium() == Category::Subtitle
            && self.inputs.excerpt.is_some()
            && subtitle::read_any(&text, track.given.format)?.cues.is_empty()
        {
            let error = Error::failed("its first text subtitles have no cue in that time");
            return Err(error.with_hint("change --start or --duration"));
        }

        let file = context.scratch_folder()?.join("cues");
        fs::write(&file, text)?;

        let mut arguments = vec!["-f".into(), track.given.muxer.into()];
        arguments.extend(input(context, &file));
        Ok(arguments)
    }

    /// The track as a file's text, up to the end of the excerpt.
    fn taken_out(&self, track: CueTrack) -> Result<String> {
        let recording = self.task.lead();
        let codec = if track.is_stored_so { "copy" } else { track.taken.codec };

        let mut command = ffmpeg()?;
        if let Some(end) = self.inputs.excerpt.and_then(|excerpt| excerpt.end()) {
            command = command.args(["-t", &end.as_secs_f64().to_string()]);
        }
        let finished = command
            .args(input(self.context, &recording.path))
            .args(["-map", &format!("0:{}", track.stream), "-c:s", codec])
            .args(["-f", track.taken.muxer, "pipe:1"])
            .run(self.context)?;
        if !finished.status.success() {
            return Err(finished.failure("ffmpeg"));
        }

        let source = Source { format: track.taken.format, ..recording.clone() };
        Ok(subtitle::normalized(&text::decode(self.context, &source, finished.stdout)?))
    }

    /// Says so if this track of pictures shows one at the start, which a cut cannot keep.
    pub(super) fn report_cue_at_start(&self, stream: &Stream) -> Result<()> {
        let Some(start) = self.task.settings.start.get() else { return Ok(()) };
        let seconds = self.inputs.lead().first_time() + start.as_secs_f64();

        let mut interval = format!("%{seconds:.3}");
        if start.as_secs_f64() > LONGEST_CUE_SECONDS {
            interval.insert_str(0, &format!("{:.3}", seconds - LONGEST_CUE_SECONDS));
        }

        let question = ffprobe()?
            .args(["-of", "json", "-show_entries", "subtitle=pts_time,end_display_time,num_rects"])
            .args(["-select_streams", &stream.index.to_string(), "-read_intervals", &interval])
            .args(access_rules(self.context))
            .arg(prefixed("file:", &self.task.lead().path));
        let answer = answered(question.run(self.context)?)?.stdout;
        let displays: Displays =
            serde_json::from_slice(&answer).or_failed("reading ffprobe's answer")?;

        if displays.show_something_at(seconds) {
            let detail =
                format!("the {} lacks the cue that began before the start", stream.label());
            self.context.lose(LossKind::Streams, detail);
        }
        Ok(())
    }
}

impl Displays {
    fn show_something_at(&self, seconds: f64) -> bool {
        let mut earlier = self.frames.iter().filter_map(|display| {
            let age = seconds - display.pts_time.parse::<f64>().ok()?;
            (age > 0.0).then_some((display, age * 1000.0))
        });

        earlier.next_back().is_some_and(|(display, age_ms)| {
            display.num_rects > 0
                && (display.end_display_time == 0.0 || display.end_display_time > age_ms)
        })
    }
}
