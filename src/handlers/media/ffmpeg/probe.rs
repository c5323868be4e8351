//! What a recording holds, as ffprobe tells it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{FFPROBE, log};
use crate::error::{Classify, Error, Result};
use crate::handler::Source;
use crate::program::prefixed;
use crate::step::Step;

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Probe {
    pub streams: Vec<Stream>,
    pub chapters: Vec<IgnoredAny>,
    pub format: Container,
    /// The file states no duration, so a shorter result is no sign of damage.
    #[serde(skip)]
    pub is_duration_estimated: bool,
    /// The container shows that its end is missing, which ffmpeg passes over in silence.
    #[serde(skip)]
    pub is_cut_off: bool,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Container {
    pub format_name: String,
    duration: String,
    pub tags: BTreeMap<String, String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Stream {
    pub index: usize,
    pub codec_type: String,
    pub codec_name: String,
    width: u32,
    height: u32,
    sample_aspect_ratio: String,
    pub pix_fmt: String,
    pub color_transfer: String,
    pub field_order: String,
    avg_frame_rate: String,
    nb_frames: String,
    pub channels: u32,
    pub sample_fmt: String,
    sample_rate: String,
    bits_per_sample: u32,
    bits_per_raw_sample: String,
    disposition: BTreeMap<String, i64>,
    pub tags: BTreeMap<String, String>,
    side_data_list: Vec<SideData>,
    /// Some pixel is really transparent. Known for WebM by a tag, and for pictures by decoding.
    #[serde(skip)]
    pub has_alpha: bool,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct SideData {
    rotation: f64,
}

fn ratio(text: &str) -> Option<f64> {
    let (above, below) = text.split_once(['/', ':'])?;
    Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?)
        .filter(|ratio| ratio.is_finite() && *ratio > 0.0)
}

impl Probe {
    pub fn of(step: &Step, source: &Source) -> Result<Self> {
        let shown = [
            "-loglevel",
            "level+warning",
            "-of",
            "json",
            "-show_streams",
            "-show_format",
            "-show_chapters",
        ];
        let ffprobe = FFPROBE.invoke()?.args(shown).args(super::access_rules(step));
        let finished = ffprobe.arg(prefixed("file:", &source.path)).run(step)?;
        if !finished.status.success() {
            return Err(log::unreadable(&finished.stderr).in_file(&source.origin));
        }
        let mut probe: Self = serde_json::from_str(&String::from_utf8_lossy(&finished.stdout))
            .or_failed("reading ffprobe's answer")?;
        if step.confinement().is_some()
            && ["hls", "dash", "concat"].contains(&probe.format.format_name.as_str())
        {
            return Err(Error::failed(
                "a playlist can name any file, so it is not read under --safe or --allow-dir",
            )
            .with_hint("convert its parts"));
        }
        probe.is_duration_estimated = finished.stderr.contains("Estimating duration");
        probe.is_cut_off = probe.lacks_its_end(&source.path)?;
        for stream in &mut probe.streams {
            let is_tagged = stream
                .tags
                .iter()
                .any(|(key, value)| key.eq_ignore_ascii_case("alpha_mode") && value == "1");
            stream.has_alpha = is_tagged
                || ["yuva", "gbrap", "argb"].iter().any(|kind| stream.pix_fmt.starts_with(kind));
        }
        Ok(probe)
    }

    fn lacks_its_end(&self, path: &Path) -> Result<bool> {
        const LONGEST_OGG_PAGE: u64 = 65_307;
        const LAST_PAGE: u8 = 4;
        let mut file = File::open(path)?;
        let size = file.metadata()?.len();
        Ok(match self.format.format_name.as_str() {
            "mpegts" => size % 188 != 0 && size % 192 != 0 && size % 204 != 0,
            // The header still counts the frames of the whole.
            "avi" => {
                let stated = self.video().and_then(|video| {
                    Some(video.nb_frames.parse::<f64>().ok()? / video.frame_rate()?)
                });
                stated.zip(self.duration()).is_some_and(|(stated, found)| found < stated * 0.95)
            }
            "ogg" => {
                let mut tail = Vec::new();
                file.seek(SeekFrom::Start(size.saturating_sub(LONGEST_OGG_PAGE)))?;
                file.read_to_end(&mut tail)?;
                let flags =
                    memchr::memmem::rfind(&tail, b"OggS\0").and_then(|page| tail.get(page + 5));
                flags.is_none_or(|flags| flags & LAST_PAGE == 0)
            }
            _ => false,
        })
    }

    pub fn duration(&self) -> Option<f64> {
        self.format.duration.parse().ok().filter(|seconds: &f64| *seconds > 0.0)
    }

    /// Covers are not video, although ffprobe calls them so.
    pub fn of_kind<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a Stream> {
        self.streams.iter().filter(move |stream| stream.codec_type == kind && !stream.is_cover())
    }

    pub fn video(&self) -> Option<&Stream> {
        self.of_kind("video").next()
    }
}

impl Stream {
    pub fn is_cover(&self) -> bool {
        self.disposition.get("attached_pic") == Some(&1)
    }

    pub fn is_rotated(&self) -> bool {
        self.side_data_list.iter().any(|data| data.rotation != 0.0)
    }

    pub fn is_hdr(&self) -> bool {
        matches!(self.color_transfer.as_str(), "smpte2084" | "arib-std-b67")
    }

    /// As shown: upright, with square pixels.
    pub fn size(&self) -> (u32, u32) {
        let width = (f64::from(self.width) * ratio(&self.sample_aspect_ratio).unwrap_or(1.0))
            .round() as u32;
        let is_sideways =
            self.side_data_list.iter().any(|data| (data.rotation.abs() % 180.0 - 90.0).abs() < 1.0);
        if is_sideways { (self.height, width) } else { (width, self.height) }
    }

    pub fn frame_rate(&self) -> Option<f64> {
        ratio(&self.avg_frame_rate)
    }

    pub fn sample_rate(&self) -> u32 {
        self.sample_rate.parse().unwrap_or(48_000)
    }

    /// Bits per sample of lossless sound; 16 is plenty for what a lossy codec decodes to.
    pub fn depth(&self) -> u32 {
        let stated = self.bits_per_raw_sample.parse().unwrap_or(0).max(self.bits_per_sample);
        stated.max(16)
    }

    pub fn label(&self) -> String {
        let language = self.tags.get("language").filter(|language| *language != "und");
        format!(
            "{} track {} ({}{})",
            self.codec_type,
            self.index,
            self.codec_name,
            language.map(|l| format!(", {l}")).unwrap_or_default()
        )
    }
}
