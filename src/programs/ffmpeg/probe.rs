//! What a recording holds, as ffprobe tells it. Fields have ffprobe's names.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use serde::Deserialize;

use super::installed::Installed;
use super::{access_rules, answered, damage, ffprobe, lengths, targets};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::source::Source;
use crate::programs::prefixed;

const FIRST_PACKETS: [&str; 4] =
    ["-show_entries", "packet=stream_index,flags", "-read_intervals", "%+#32"];
/// An encoder's own lead-in is hidden too, and is no longer than this.
const LEAD_IN_PACKETS: usize = 3;

/// Demuxers whose files name other files.
const PLAYLISTS: [&str; 4] = ["hls", "dash", "concat", "imf"];
/// Demuxers whose files store no time for each frame.
const UNTIMED_CONTAINERS: [&str; 3] = ["avi", "h264", "hevc"];
/// Side data for which ffmpeg puts filters of its own before ours.
const DISPLAY_MATRIX: &str = "Display Matrix";
const FRAME_CROPPING: &str = "Frame Cropping";
/// How the names of the pixel formats with an alpha channel begin.
const ALPHA_PIXEL_FORMATS: [&str; 7] = ["yuva", "gbrap", "argb", "abgr", "rgba", "bgra", "ya"];

const USUAL_SAMPLE_RATE: u32 = 48_000;
/// Plenty for what a lossy codec decodes to.
const LEAST_SAMPLE_DEPTH: u32 = 16;

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Probe {
    pub streams: Vec<Stream>,
    pub chapters: Vec<Chapter>,
    pub format: Container,
    /// The first few, of a container that can hide some.
    packets: Vec<Packet>,
    /// The file states no duration, so a shorter result is no sign of damage.
    #[serde(skip)]
    is_duration_estimated: bool,
    /// In seconds, by its packets.
    #[serde(skip)]
    measured_duration: Option<f64>,
    /// The container shows that its end is missing.
    #[serde(skip)]
    pub is_cut_off: bool,
    /// It was written to a pipe, so its header claims more than there is.
    #[serde(skip)]
    pub is_open_ended: bool,
    /// Its structure shows that nothing is missing, although ffmpeg stumbles at its end.
    #[serde(skip)]
    pub is_known_whole: bool,
    /// It is known to be joined from parts that each count their own time.
    #[serde(skip)]
    pub restarts_clock: bool,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Packet {
    stream_index: usize,
    flags: String,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Chapter {
    pub start_time: String,
    pub end_time: String,
    pub tags: BTreeMap<String, String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Container {
    format_name: String,
    /// How sure ffprobe is of the format, up to 100.
    pub probe_score: u32,
    start_time: String,
    duration: String,
    pub tags: BTreeMap<String, String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum StreamKind {
    Video,
    Audio,
    Subtitle,
    Attachment,
    /// Time codes and the like, which no player shows.
    Data,
    #[default]
    #[serde(other)]
    Unknown,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Stream {
    pub index: usize,
    pub codec_type: StreamKind,
    /// Empty for a codec that ffmpeg does not know.
    pub codec_name: String,
    codec_tag_string: String,
    start_time: String,
    disposition: BTreeMap<String, i64>,
    pub tags: BTreeMap<String, String>,

    width: u32,
    height: u32,
    sample_aspect_ratio: String,
    pub pix_fmt: String,
    color_transfer: String,
    field_order: String,
    avg_frame_rate: String,
    nb_frames: String,
    has_b_frames: u32,
    side_data_list: Vec<SideData>,

    pub channels: u32,
    pub channel_layout: String,
    pub sample_fmt: String,
    sample_rate: String,
    bits_per_sample: u32,
    bits_per_raw_sample: String,

    /// It has an alpha channel; for a picture, one that is not opaque throughout.
    #[serde(skip)]
    pub has_alpha: bool,
    /// Its frames are reordered and its container stores no times, so only decoding finds them.
    #[serde(skip)]
    pub lacks_times: bool,
    /// The installed ffmpeg can at most copy it.
    #[serde(skip)]
    pub is_undecodable: bool,
    /// In a join, its size changes and it `is_filtered_before_scaling`.
    #[serde(skip)]
    pub needs_steadying: bool,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct SideData {
    side_data_type: String,
    /// In degrees.
    rotation: f64,
    /// Three numbered rows.
    displaymatrix: String,
}

impl Probe {
    /// Of an input.
    pub fn of(context: &Context, source: &Source) -> Result<Self> {
        let extras: &[&str] =
            if targets::has_edit_lists(source.format) { &FIRST_PACKETS } else { &[] };
        let mut probe = Self::ask(context, &source.path, extras)
            .map_err(|error| error.in_file(&source.origin))?;

        if context.confinement().is_some() && PLAYLISTS.contains(&probe.container()) {
            let cause =
                "a playlist can name any file, so it is not read under --safe or --allow-dir";
            return Err(Error::failed(cause).with_hint("convert its parts"));
        }

        probe.is_open_ended =
            probe.container() == "wav" && damage::has_placeholder_size(&source.path)?;
        probe.is_cut_off = damage::lacks_its_end(&probe, &source.path)?;
        probe.is_known_whole = damage::is_whole_by_structure(&probe, &source.path)?;

        let stores_times = !UNTIMED_CONTAINERS.contains(&probe.container());
        for stream in &mut probe.streams {
            stream.has_alpha = stream.declares_alpha();
            stream.lacks_times = !stores_times && stream.reorders_frames();
        }
        Ok(probe)
    }

    /// Of a file that ffmpeg has written.
    pub fn of_result(context: &Context, path: &Path) -> Result<Self> {
        Self::ask(context, path, &[])
    }

    pub fn ask(context: &Context, path: &Path, extras: &[&str]) -> Result<Self> {
        let question = ffprobe()?
            .args(["-of", "json", "-show_streams", "-show_format", "-show_chapters"])
            .args(access_rules(context))
            .args(extras)
            .arg(prefixed("file:", path));
        let finished = answered(question.run(context)?)?;

        let answer = String::from_utf8_lossy(&finished.stdout);
        let mut probe: Self =
            serde_json::from_str(&answer).or_failed("reading ffprobe's answer")?;
        probe.is_duration_estimated = finished.stderr.contains("Estimating duration");
        Ok(probe)
    }

    pub fn mark_undecodable(&mut self, installed: &Installed) {
        for stream in &mut self.streams {
            let is_played = matches!(stream.codec_type, StreamKind::Audio | StreamKind::Video);
            stream.is_undecodable = is_played && !installed.can_decode(&stream.codec_name);
        }
    }

    pub fn states_duration(&self) -> bool {
        self.duration().is_some() && !self.is_duration_estimated
    }

    /// Finds the duration by reading all of the file.
    pub fn measure(&mut self, context: &Context, path: &Path) -> Result<()> {
        let tracks = lengths::counted(context, path)?;
        let ends = tracks.iter().map(|track| track.start + track.length);

        self.measured_duration = ends.reduce(f64::max);
        Ok(())
    }

    /// Finds out whether its picture `needs_steadying`. A new size begins with a key frame.
    pub fn look_for_change_of_size(&mut self, context: &Context, path: &Path) -> Result<()> {
        let video = self.video().filter(|video| video.can_be_steadied());
        let Some(index) = video.map(|video| video.index) else { return Ok(()) };

        let question = ffprobe()?
            .args(["-of", "csv=p=0", "-show_entries", "frame=width,height", "-skip_frame", "nokey"])
            .args(["-select_streams", &index.to_string()])
            .args(access_rules(context))
            .arg(prefixed("file:", path));
        let answer = answered(question.run(context)?)?.stdout;
        let answer = String::from_utf8_lossy(&answer);

        let sizes: HashSet<(u32, u32)> = answer.lines().filter_map(size_in_row).collect();
        for stream in &mut self.streams {
            stream.needs_steadying = stream.index == index && sizes.len() > 1;
        }
        Ok(())
    }

    /// Frames without a container, which have no times until they are counted.
    pub fn is_bare_video(&self) -> bool {
        self.video().is_some() && self.streams.len() == 1 && self.format.start_time.is_empty()
    }

    /// What its own clock shows at its start, in seconds.
    pub fn first_time(&self) -> f64 {
        self.format.start_time.parse().unwrap_or(0.0)
    }

    /// The demuxer's name.
    pub fn container(&self) -> &str {
        &self.format.format_name
    }

    /// In seconds.
    pub fn duration(&self) -> Option<f64> {
        let stated = self.format.duration.parse().ok();
        self.measured_duration.or(stated).filter(|seconds| *seconds > 0.0)
    }

    /// Whether `duration` is the length of its sound. It is not if it is a guess, if another stream
    /// may be the longer one, or if it may count the time before the first sample.
    pub fn states_length_of_sound(&self) -> bool {
        /// More than any encoder's delay.
        const LATE_START_SECONDS: f64 = 0.25;

        let streams = self.streams.iter().filter(|stream| stream.lasts()).count();
        let starts_late = self.first_time() > LATE_START_SECONDS;
        let is_guessed = self.is_duration_estimated || self.is_open_ended;

        streams == 1 && self.video().is_none() && !starts_late && !is_guessed
    }

    /// How many seconds pass before its first frame.
    pub fn delay_of_video(&self) -> Option<f64> {
        let own_start: f64 = self.video()?.start_time.parse().ok()?;
        let first_start: f64 = self.format.start_time.parse().ok()?;

        Some(own_start - first_start)
    }

    /// Whether it was trimmed without encoding, and still holds what was cut off its start.
    pub fn hides_its_start(&self) -> bool {
        self.streams.iter().any(|stream| self.discarded_packets(stream) > LEAD_IN_PACKETS)
    }

    fn discarded_packets(&self, stream: &Stream) -> usize {
        let own = self.packets.iter().filter(|packet| packet.stream_index == stream.index);
        own.filter(|packet| packet.flags.contains('D')).count()
    }

    /// Covers are not video, although ffprobe calls them so.
    pub fn of_kind(&self, kind: StreamKind) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(move |stream| stream.codec_type == kind && !stream.is_cover())
    }

    /// The track that a player would choose.
    pub fn sound(&self) -> Option<&Stream> {
        let known = self.of_kind(StreamKind::Audio).filter(|stream| stream.has_known_codec());
        known.min_by_key(|stream| (stream.is_undecodable, !stream.is_marked("default")))
    }

    pub fn video(&self) -> Option<&Stream> {
        self.of_kind(StreamKind::Video).min_by_key(|stream| stream.is_undecodable)
    }

    pub fn into_video(self) -> Option<Stream> {
        self.streams.into_iter().find(|stream| stream.codec_type == StreamKind::Video)
    }

    /// Ogg keeps its tags on the stream, and everything else on the file.
    pub fn tagged_stream(&self) -> Option<&Stream> {
        if self.container() == "ogg" { self.sound() } else { None }
    }

    pub fn tags(&self) -> &BTreeMap<String, String> {
        self.tagged_stream().map_or(&self.format.tags, |stream| &stream.tags)
    }

    /// For a picture, whose pixels say more than its pixel format.
    pub fn set_alpha(&mut self, has_alpha: bool) {
        for stream in &mut self.streams {
            stream.has_alpha = has_alpha;
        }
    }
}

impl StreamKind {
    fn name(self) -> &'static str {
        match self {
            Self::Video => "video",
            Self::Audio => "audio",
            Self::Subtitle => "subtitle",
            Self::Attachment => "attachment",
            Self::Data => "data",
            Self::Unknown => "unknown",
        }
    }
}

impl Stream {
    /// As `-disposition` takes them.
    pub fn dispositions(&self) -> String {
        let set = self.disposition.iter().filter(|(_, value)| **value != 0);
        let names: Vec<&str> = set.map(|(name, _)| name.as_str()).collect();
        if names.is_empty() { "0".into() } else { names.join("+") }
    }

    /// For people: `audio track 2 (aac, fra)`.
    pub fn label(&self) -> String {
        let codec = if self.has_known_codec() { &self.codec_name } else { &self.codec_tag_string };
        let content = self.tags.get("filename").unwrap_or(codec);
        let language = self.language().map(|code| format!(", {code}")).unwrap_or_default();

        format!("{} track {} ({content}{language})", self.codec_type.name(), self.index)
    }

    /// Only a code that is safe to pass as an argument.
    pub fn language(&self) -> Option<&str> {
        let tag = self.tags.get("language")?;
        let is_code = tag.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');

        (is_code && tag != "und").then_some(tag)
    }

    pub fn has_known_codec(&self) -> bool {
        !self.codec_name.is_empty()
    }

    pub fn has_codec(&self, names: &[&str]) -> bool {
        names.contains(&self.codec_name.as_str())
    }

    /// It has the codec of MP4's subtitles, with another header.
    pub fn is_quicktime_text(&self) -> bool {
        self.codec_tag_string == "text"
    }

    pub fn is_cover(&self) -> bool {
        self.is_marked("attached_pic")
    }

    fn is_marked(&self, disposition: &str) -> bool {
        self.disposition.get(disposition) == Some(&1)
    }

    /// Whether it is played, and so adds to the length of its file.
    fn lasts(&self) -> bool {
        use StreamKind::{Audio, Subtitle, Video};
        matches!(self.codec_type, Audio | Subtitle | Video) && !self.is_cover()
    }

    /// As shown: upright, with square pixels.
    pub fn size(&self) -> (u32, u32) {
        self.exact_size().map(|side| side.round() as u32).into()
    }

    /// Its width over its height, as shown.
    pub fn aspect(&self) -> f64 {
        let [width, height] = self.exact_size();
        if width > 0.0 && height > 0.0 { width / height } else { 1.0 }
    }

    pub fn stored_size(&self) -> (u32, u32) {
        (self.width, self.height)
    }

    pub fn pixel_aspect(&self) -> f64 {
        ratio(&self.sample_aspect_ratio).unwrap_or(1.0)
    }

    fn exact_size(&self) -> [f64; 2] {
        let (width, height) = (f64::from(self.width) * self.pixel_aspect(), f64::from(self.height));

        let is_sideways = self.side_data_list.iter().any(SideData::is_quarter_turn);
        if is_sideways { [height, width] } else { [width, height] }
    }

    /// Whether its frames pass a filter that takes only one size before they are scaled.
    pub fn is_filtered_before_scaling(&self) -> bool {
        let is_applied = |kind| self.side_data(kind).is_some();
        self.is_interlaced()
            || self.is_hdr()
            || is_applied(DISPLAY_MATRIX)
            || is_applied(FRAME_CROPPING)
    }

    fn can_be_steadied(&self) -> bool {
        self.is_filtered_before_scaling()
            && !self.is_undecodable
            && self.side_data(FRAME_CROPPING).is_none()
    }

    fn side_data(&self, kind: &str) -> Option<&SideData> {
        self.side_data_list.iter().find(|data| data.side_data_type == kind)
    }

    /// `[a, b, c, d]`, by which the pixel at (x, y) is shown at (ax + cy, bx + dy).
    pub fn display_matrix(&self) -> Option<[i64; 4]> {
        let words = self.side_data(DISPLAY_MATRIX)?.displaymatrix.split_whitespace();

        match Vec::from_iter(words.filter_map(|word| word.parse().ok()))[..] {
            [a, b, _, c, d, ..] => Some([a, b, c, d]),
            _ => None,
        }
    }

    pub fn is_rotated(&self) -> bool {
        self.side_data_list.iter().any(|data| data.rotation != 0.0)
    }

    pub fn is_hdr(&self) -> bool {
        matches!(self.color_transfer.as_str(), "smpte2084" | "arib-std-b67")
    }

    pub fn is_interlaced(&self) -> bool {
        matches!(self.field_order.as_str(), "tt" | "bb" | "tb" | "bt")
    }

    fn declares_alpha(&self) -> bool {
        // WebM keeps the channel beside the picture, where only this tag tells of it.
        let is_tagged = self
            .tags
            .iter()
            .any(|(key, value)| key.eq_ignore_ascii_case("alpha_mode") && value == "1");

        is_tagged || ALPHA_PIXEL_FORMATS.iter().any(|start| self.pix_fmt.starts_with(start))
    }

    fn reorders_frames(&self) -> bool {
        self.has_b_frames > 0 && self.has_codec(&["h264", "hevc"])
    }

    pub fn frame_rate(&self) -> Option<f64> {
        ratio(&self.avg_frame_rate)
    }

    /// In seconds.
    pub fn length_by_frame_count(&self) -> Option<f64> {
        let frames: f64 = self.nb_frames.parse().ok()?;
        Some(frames / self.frame_rate()?)
    }

    pub fn sample_rate(&self) -> u32 {
        self.sample_rate.parse().unwrap_or(USUAL_SAMPLE_RATE)
    }

    /// The layout's name if a filter graph can hold it, or else the number of channels.
    pub fn speaker_layout(&self) -> String {
        let name = self.channel_layout.as_str();
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || ".()".contains(c));

        if is_plain && !matches!(name, "" | "unknown") {
            name.into()
        } else {
            format!("{}c", self.channels)
        }
    }

    /// Bits per sample of sound.
    pub fn depth(&self) -> u32 {
        let raw_depth = self.bits_per_raw_sample.parse().unwrap_or(0);
        raw_depth.max(self.bits_per_sample).max(LEAST_SAMPLE_DEPTH)
    }

    /// Its samples may go beyond full scale.
    pub fn is_float(&self) -> bool {
        self.codec_name.starts_with("pcm_f")
            || (self.codec_name == "wavpack" && self.sample_fmt.starts_with("flt"))
    }
}

impl SideData {
    fn is_quarter_turn(&self) -> bool {
        (self.rotation.abs() % 180.0 - 90.0).abs() < 1.0
    }
}

fn size_in_row(row: &str) -> Option<(u32, u32)> {
    let mut sides = row.split(',').map(|side| side.parse().ok());
    Some((sides.next()??, sides.next()??))
}

/// Such as `30000/1001` or `4:3`. ffprobe writes one that it does not know with a zero.
fn ratio(text: &str) -> Option<f64> {
    let (above, below) = text.split_once(['/', ':'])?;
    let ratio = above.parse::<f64>().ok()? / below.parse::<f64>().ok()?;

    (ratio.is_finite() && ratio > 0.0).then_some(ratio)
}
