//! What a recording holds, as ffprobe tells it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{FFPROBE, log};
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::format::{Format, M4A, MOV, MP4, THREE_GP};
use crate::base::source::Source;
use crate::engine::step::Step;
use crate::programs::prefixed;

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Probe {
    pub streams: Vec<Stream>,
    pub chapters: Vec<IgnoredAny>,
    pub format: Container,
    /// The first few, of a container that can hide some.
    packets: Vec<Packet>,
    /// The file states no duration, so a shorter result is no sign of damage.
    #[serde(skip)]
    pub is_duration_estimated: bool,
    /// The container shows that its end is missing, which ffmpeg passes over in silence.
    #[serde(skip)]
    pub is_cut_off: bool,
    /// It was written to a pipe, so its header claims more than there is.
    #[serde(skip)]
    pub is_open_ended: bool,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Packet {
    stream_index: usize,
    flags: String,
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
    has_b_frames: u32,
    pub channels: u32,
    pub channel_layout: String,
    pub sample_fmt: String,
    sample_rate: String,
    bits_per_sample: u32,
    bits_per_raw_sample: String,
    disposition: BTreeMap<String, i64>,
    pub tags: BTreeMap<String, String>,
    side_data_list: Vec<SideData>,
    /// It has an alpha channel; for a picture, one that is not opaque throughout.
    #[serde(skip)]
    pub has_alpha: bool,
    /// Its frames are reordered and its container stores no times, so only decoding finds them.
    #[serde(skip)]
    pub lacks_times: bool,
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

/// Whether the container can tell players to skip a part of what it holds.
pub(super) fn has_edit_lists(format: Format) -> bool {
    matches!(format, MP4 | MOV | M4A | THREE_GP)
}

/// ffmpeg, SoX and arecord each write a size near the largest when they cannot know the real one.
fn has_placeholder_size(wave: &Path) -> Result<bool> {
    let mut header = [0; 8];
    File::open(wave)?.read_exact(&mut header)?;
    let size = Fields::little_endian(&header).number_at(4, 4)?;
    Ok(header.starts_with(b"RIFF") && matches!(size, 0x7FFF_F000..=0x8000_0100 | 0xFFFF_FFFF))
}

impl Probe {
    /// Of a file that ffmpeg has written.
    pub fn of_result(step: &Step, path: &Path) -> Result<Self> {
        Ok(Self::ask(step, path, &[])?.0)
    }

    /// Also returns ffprobe's log.
    fn ask(step: &Step, path: &Path, extras: &[&str]) -> Result<(Self, String)> {
        let shown = "-loglevel level+warning -of json -show_streams -show_format -show_chapters";
        let ffprobe = FFPROBE.invoke()?.args(shown.split(' ')).args(super::access_rules(step));
        let finished = ffprobe.args(extras).arg(prefixed("file:", path)).run(step)?;
        if finished.status.code().is_none() {
            return Err(log::crash("ffprobe", finished.status));
        }
        if !finished.status.success() {
            return Err(log::unreadable(&finished.stderr));
        }
        let probe = serde_json::from_str(&String::from_utf8_lossy(&finished.stdout));
        Ok((probe.or_failed("reading ffprobe's answer")?, finished.stderr))
    }

    pub fn of(step: &Step, source: &Source) -> Result<Self> {
        const PACKETS: &[&str] =
            &["-show_entries", "packet=stream_index,flags", "-read_intervals", "%+#32"];
        let extras = if has_edit_lists(source.format) { PACKETS } else { &[] };
        let (mut probe, log) =
            Self::ask(step, &source.path, extras).map_err(|error| error.in_file(&source.origin))?;
        if step.confinement().is_some()
            && ["hls", "dash", "concat"].contains(&probe.format.format_name.as_str())
        {
            return Err(Error::failed(
                "a playlist can name any file, so it is not read under --safe or --allow-dir",
            )
            .with_hint("convert its parts"));
        }
        probe.is_open_ended =
            probe.format.format_name == "wav" && has_placeholder_size(&source.path)?;
        probe.is_duration_estimated = probe.is_open_ended || log.contains("Estimating duration");
        probe.is_cut_off = probe.lacks_its_end(&source.path)?;
        for stream in &mut probe.streams {
            let is_tagged = stream
                .tags
                .iter()
                .any(|(key, value)| key.eq_ignore_ascii_case("alpha_mode") && value == "1");
            let with_alpha = ["yuva", "gbrap", "argb", "abgr", "rgba", "bgra", "ya"];
            stream.has_alpha =
                is_tagged || with_alpha.iter().any(|kind| stream.pix_fmt.starts_with(kind));
            stream.lacks_times = probe.format.format_name == "avi"
                && stream.has_b_frames > 0
                && matches!(stream.codec_name.as_str(), "h264" | "hevc");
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

    /// Whether it was trimmed without encoding, and still holds what was cut off its start.
    pub fn hides_its_start(&self) -> bool {
        // An encoder's own lead-in is hidden too.
        const LEAD_IN_PACKETS: usize = 3;
        let hidden = |stream: &Stream| {
            let own = self.packets.iter().filter(|packet| packet.stream_index == stream.index);
            own.filter(|packet| packet.flags.contains('D')).count()
        };
        self.streams.iter().any(|stream| hidden(stream) > LEAD_IN_PACKETS)
    }

    pub fn duration(&self) -> Option<f64> {
        self.format.duration.parse().ok().filter(|seconds: &f64| *seconds > 0.0)
    }

    /// Covers are not video, although ffprobe calls them so.
    pub fn of_kind<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a Stream> {
        self.streams.iter().filter(move |stream| stream.codec_type == kind && !stream.is_cover())
    }

    /// The track that a player would choose.
    pub fn sound(&self) -> Option<&Stream> {
        let known = self.of_kind("audio").filter(|stream| !stream.codec_name.is_empty());
        known.min_by_key(|stream| stream.disposition.get("default") != Some(&1))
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

    /// Its samples may go beyond full scale.
    pub fn is_float(&self) -> bool {
        self.codec_name.starts_with("pcm_f")
            || (self.codec_name == "wavpack" && self.sample_fmt.starts_with("flt"))
    }

    pub fn language(&self) -> Option<&str> {
        let is_code = |tag: &&str| tag.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        self.tags.get("language").map(String::as_str).filter(is_code).filter(|tag| *tag != "und")
    }

    pub fn label(&self) -> String {
        format!(
            "{} track {} ({}{})",
            self.codec_type,
            self.index,
            self.tags.get("filename").unwrap_or(&self.codec_name),
            self.language().map(|l| format!(", {l}")).unwrap_or_default()
        )
    }
}
