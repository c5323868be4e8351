//! Text subtitles of a recording that is cut. ffmpeg's own cut drops a cue that began before the
//! start, so such a track is taken out whole, cut here, and given back as a further input.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use super::probe::Stream;
use super::{ffmpeg, input};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{ASS, Format, SRT, VTT};
use crate::codecs::subtitle::{self, Excerpt};

/// A track of the first input.
#[derive(Debug, Clone, Copy)]
pub(super) struct CueTrack {
    stream: usize,
    /// Holds all that the track does.
    format: Format,
}

impl CueTrack {
    pub fn of(stream: &Stream) -> Self {
        let format = match stream.codec_name.as_str() {
            "ass" | "ssa" => ASS,
            "webvtt" => VTT,
            _ => SRT,
        };
        Self { stream: stream.index, format }
    }

    /// The arguments that open its excerpt.
    pub fn open_excerpt(
        self,
        context: &Context,
        recording: &Path,
        excerpt: Excerpt,
    ) -> Result<Vec<OsString>> {
        let muxer = muxer_of(self.format);
        let finished = ffmpeg()?
            .args(input(context, recording))
            .args(["-map", &format!("0:{}", self.stream), "-f", muxer, "pipe:1"])
            .run(context)?;
        if !finished.status.success() {
            return Err(finished.failure("ffmpeg"));
        }

        let whole = String::from_utf8_lossy(&finished.stdout);
        let file = context.scratch_folder()?.join("cues");
        fs::write(&file, subtitle::cut(&whole, self.format, excerpt)?)?;

        let mut arguments = vec!["-f".into(), muxer.into()];
        arguments.extend(input(context, &file));
        Ok(arguments)
    }
}

/// ffmpeg's name for a format of subtitles.
pub(super) fn muxer_of(format: Format) -> &'static str {
    if format == VTT { "webvtt" } else { format.name() }
}
