//! Noticing that an input is cut off or corrupt, which ffmpeg often passes over in silence.

use std::fs::{self, File};
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::conversion::Conversion;
use super::log;
use super::probe::Probe;
use super::seams::{self, Continuity};
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::base::format::Category;
use crate::base::loss::{Loss, LossKind, PARTLY_READ};

const DAMAGED: &str = "the input is damaged";
const PARTLY_UNSUPPORTED: &str = "this ffmpeg cannot read all of the input";

/// A recording that holds less than this share of its stated length is cut off.
const WHOLE_SHARE: f64 = 0.95;
/// Stated and real lengths differ by a frame or an encoder's padding.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.3;

/// Plain, with a time code, and with error correction.
const TRANSPORT_PACKET_SIZES: [u64; 3] = [188, 192, 204];

const LONGEST_OGG_PAGE: u64 = 65_307;
/// The capture pattern and the version, which the header type follows.
const OGG_PAGE_START: &[u8] = b"OggS\0";
const OGG_END_OF_STREAM: u8 = 4;

const ADX_HEADER_SIZE: usize = 16;
/// Its offset to the samples counts from the end of that field.
const ADX_OFFSET_END: u64 = 4;
const ADX_BLOCK_SIZE: u64 = 18;
const ADX_SAMPLES_PER_BLOCK: u64 = 32;
/// A kind, a size and an argument. The file's own header is as long.
const ROQ_CHUNK_HEADER_SIZE: usize = 8;

/// Whether this is the loss that says that a part of an input could not be read.
pub(crate) fn is_unread_part(loss: &Loss) -> bool {
    loss.kind == LossKind::Streams && loss.detail.ends_with(PARTLY_READ)
}

impl Conversion<'_> {
    /// After a run that succeeded, logged `log`, and said that it wrote `reported_seconds`.
    pub(super) fn report_damage(
        &self,
        log: &str,
        reported_seconds: f64,
        output: &Path,
    ) -> Result<()> {
        let mut log = self.without_seams(log)?;
        if self.inputs.probes.iter().all(|probe| probe.is_known_whole) {
            log = log::without_stumbling_at_end(&log);
        }

        let Some(sign) = self.sign_of_damage(&log, reported_seconds, output) else {
            return Ok(());
        };

        if self.task.lead().format.medium() == Category::Image {
            return Err(log::refusal(&sign));
        }

        let state = if log::is_about_a_variant(&sign) { PARTLY_UNSUPPORTED } else { DAMAGED };
        let detail = format!("{state} ({sign}); {PARTLY_READ}");
        self.context.lose(LossKind::Streams, detail);
        Ok(())
    }

    /// The log without its complaints about the places where transport streams were joined.
    fn without_seams(&self, log: &str) -> Result<String> {
        let Some(rest) = log::without_continuity_breaks(log) else { return Ok(log.to_owned()) };

        let mut has_seams = false;
        for (input, probe) in self.task.inputs.iter().zip(&self.inputs.probes) {
            if probe.container() == "mpegts" {
                match seams::continuity(self.context, &input.path)? {
                    Continuity::Unbroken => {}
                    Continuity::Joined => has_seams = true,
                    Continuity::Broken => return Ok(log.to_owned()),
                }
            }
        }
        Ok(if has_seams { rest } else { log.to_owned() })
    }

    fn sign_of_damage(&self, log: &str, reported_seconds: f64, output: &Path) -> Option<String> {
        let probes = &self.inputs.probes;

        if let Some(shortfall) = self.shortfall(reported_seconds, output) {
            return Some(shortfall);
        }
        if probes.iter().any(|probe| probe.is_cut_off) {
            return Some("its end is missing".into());
        }
        // ffmpeg complains when it meets the end of such a file.
        if probes.iter().any(|probe| probe.is_open_ended) {
            return None;
        }
        log::damage(log, self.task.lead().format).map(str::to_owned)
    }

    /// Says so if sound came out shorter than its file states.
    fn shortfall(&self, reported_seconds: f64, output: &Path) -> Option<String> {
        let is_comparable = self.task.to.medium() == Category::Audio
            && self.task.settings.extra_arguments.get().is_empty()
            && self.inputs.probes.iter().all(Probe::states_length_of_sound);
        if !is_comparable {
            return None;
        }

        let expected = self.inputs.seconds?;
        let least = expected * WHOLE_SHARE - LENGTH_TOLERANCE_SECONDS;
        if reported_seconds >= least {
            return None;
        }

        // Some versions report the time of the stream that is furthest behind, which may be a cover.
        let result = Probe::of_result(self.context, output).ok();
        let reached = result.and_then(|result| result.duration()).unwrap_or(reported_seconds);

        (reached < least).then(|| format!("it ends after {reached:.1} of {expected:.1} s"))
    }
}

/// ffmpeg, SoX and arecord each write a size near the largest when they cannot know the real one.
pub(super) fn has_placeholder_size(wave: &Path) -> Result<bool> {
    let mut header = [0; 8];
    File::open(wave)?.read_exact(&mut header)?;

    let mut fields = Fields::little_endian(&header);
    let is_riff = fields.take(4)? == b"RIFF";
    let size = fields.number(4)?;

    Ok(is_riff && matches!(size, 0x7FFF_F000..=0x8000_0100 | 0xFFFF_FFFF))
}

/// Whether the container shows that its end is missing.
pub(super) fn lacks_its_end(probe: &Probe, path: &Path) -> Result<bool> {
    match probe.container() {
        "mpegts" => ends_within_packet(path),
        "avi" => Ok(lacks_counted_frames(probe)),
        "ogg" => lacks_last_page(path),
        "adx" => Ok(!has_all_stated_blocks(path)?),
        _ => Ok(false),
    }
}

/// For the formats at whose end ffmpeg complains although nothing is missing.
pub(super) fn is_whole_by_structure(probe: &Probe, path: &Path) -> Result<bool> {
    match probe.container() {
        "adx" => has_all_stated_blocks(path),
        "roq" => ends_with_whole_chunk(path),
        _ => Ok(false),
    }
}

fn has_all_stated_blocks(adx: &Path) -> Result<bool> {
    let mut header = [0; ADX_HEADER_SIZE];
    File::open(adx)?.read_exact(&mut header)?;

    let mut fields = Fields::big_endian(&header);
    let offset = u64::from(fields.skip(2)?.u16()?);
    let channels = u64::from(fields.skip(3)?.u8()?);
    let samples = u64::from(fields.skip(4)?.u32()?);

    let blocks = samples.div_ceil(ADX_SAMPLES_PER_BLOCK) * channels;
    Ok(fs::metadata(adx)?.len() >= ADX_OFFSET_END + offset + blocks * ADX_BLOCK_SIZE)
}

fn ends_with_whole_chunk(roq: &Path) -> Result<bool> {
    let mut file = BufReader::new(File::open(roq)?);
    let mut end = file.seek(SeekFrom::Start(ROQ_CHUNK_HEADER_SIZE as u64))?;

    let mut header = [0; ROQ_CHUNK_HEADER_SIZE];
    while file.read_exact(&mut header).is_ok() {
        let size = Fields::little_endian(&header).skip(2)?.u32()?;
        file.seek_relative(size.into())?;
        end += ROQ_CHUNK_HEADER_SIZE as u64 + u64::from(size);
    }
    Ok(end == fs::metadata(roq)?.len())
}

fn ends_within_packet(transport_stream: &Path) -> Result<bool> {
    let size = fs::metadata(transport_stream)?.len();
    Ok(TRANSPORT_PACKET_SIZES.iter().all(|packet| size % packet != 0))
}

/// The header of an AVI file still counts the frames of the whole.
fn lacks_counted_frames(probe: &Probe) -> bool {
    let stated = probe.video().and_then(|video| video.length_by_frame_count());

    match (stated, probe.duration()) {
        (Some(stated), Some(found)) => found < stated * WHOLE_SHARE,
        _ => false,
    }
}

fn lacks_last_page(ogg: &Path) -> Result<bool> {
    let mut file = File::open(ogg)?;
    let size = file.metadata()?.len();

    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(size.saturating_sub(LONGEST_OGG_PAGE)))?;
    file.read_to_end(&mut tail)?;

    let page = memchr::memmem::rfind(&tail, OGG_PAGE_START);
    let header_type = page.and_then(|page| tail.get(page + OGG_PAGE_START.len()));
    Ok(header_type.is_none_or(|flags| flags & OGG_END_OF_STREAM == 0))
}
