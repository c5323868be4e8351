//! The header packets of an Ogg stream, of which the second has the comments.

use super::file::{MAX_TAG_BYTES, TagFile};
use super::reader::Reader;
use super::{flac, vorbis};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::content::tags::Tags;

const HEADER_BYTES: usize = 27;
const SEQUENCE_AT: usize = 18;
const CHECKSUM_AT: usize = 22;

/// A packet ends with its first segment that is shorter.
const FULL_SEGMENT: u8 = 255;
const MAX_SEGMENTS: usize = 255;
const IS_CONTINUED: u8 = 1;
/// The granule position of a page on which no packet ends.
const NO_POSITION: u64 = u64::MAX;

const CHECKSUM_POLYNOMIAL: u32 = 0x04C1_1DB7;
static CHECKSUM_TABLE: [u32; 256] = checksum_table();

#[derive(Clone, Copy, PartialEq)]
enum Codec {
    Vorbis,
    Opus,
    Speex,
    Flac,
}

impl Codec {
    fn of(first_page: &Page) -> Option<Self> {
        let signatures: [(&[u8], Self); 4] = [
            (b"\x01vorbis", Self::Vorbis),
            (b"OpusHead", Self::Opus),
            (b"Speex   ", Self::Speex),
            (b"\x7FFLAC", Self::Flac),
        ];
        let found = signatures.iter().find(|(start, _)| first_page.body().starts_with(start));
        found.map(|(_, codec)| *codec)
    }

    /// What its comment packet begins with.
    fn comment_signature(self) -> &'static [u8] {
        match self {
            Self::Vorbis => b"\x03vorbis",
            Self::Opus => b"OpusTags",
            Self::Speex | Self::Flac => b"",
        }
    }
}

struct Page {
    bytes: Vec<u8>,
    serial: u32,
    sequence: u32,
}

impl Page {
    fn at(file: &TagFile, start: u64) -> Result<Self> {
        let header = file.read(start, HEADER_BYTES as u64)?;
        let mut fields = Fields::little_endian(&header);
        fields.expect(b"OggS\0")?;
        let _flags = fields.u8()?;
        let _granule_position = fields.u64()?;
        let serial = fields.u32()?;
        let sequence = fields.u32()?;
        let _checksum = fields.u32()?;

        let segments = file.read(start + HEADER_BYTES as u64, fields.u8()?.into())?;
        let size = HEADER_BYTES + segments.len() + total(&segments);
        Ok(Self { bytes: file.read(start, size as u64)?, serial, sequence })
    }

    fn segments(&self) -> &[u8] {
        &self.bytes[HEADER_BYTES..][..usize::from(self.bytes[HEADER_BYTES - 1])]
    }

    fn body(&self) -> &[u8] {
        &self.bytes[HEADER_BYTES + self.segments().len()..]
    }
}

fn total(segments: &[u8]) -> usize {
    segments.iter().copied().map(usize::from).sum()
}

/// The packets of the first stream that follow its first page. The sound begins on a new page.
struct Headers {
    codec: Codec,
    serial: u32,
    packets: Vec<Vec<u8>>,
    start: u64,
    end: u64,
    last_sequence: u32,
    /// Pages of other streams lie between its own.
    is_interleaved: bool,
}

impl Headers {
    fn read(context: &Context, file: &TagFile, start: u64) -> Result<Self> {
        let first = Page::at(file, start)?;
        let codec = Codec::of(&first).ok_or_else(|| Error::unsupported("the codec is unknown"))?;
        let wanted = match codec {
            Codec::Vorbis => 2,
            Codec::Opus | Codec::Speex => 1,
            // After the signature and the version comes their number.
            Codec::Flac => Fields::big_endian(first.body()).number_at(7, 2)?.max(1),
        };

        let start = start + first.bytes.len() as u64;
        let serial = first.serial;
        let mut headers = Self {
            codec,
            serial,
            packets: Vec::new(),
            start,
            end: start,
            last_sequence: 0,
            is_interleaved: false,
        };

        let mut packet = Vec::new();
        while headers.packets.len() < wanted {
            context.checkpoint()?;
            if headers.end > MAX_TAG_BYTES {
                return Err(Error::damaged("the headers do not end"));
            }

            let page = Page::at(file, headers.end)?;
            headers.end += page.bytes.len() as u64;
            if page.serial == serial {
                headers.take(&page, &mut packet)?;
            } else {
                headers.is_interleaved = true;
            }
        }
        Ok(headers)
    }

    /// `packet` is the one that has begun and not ended.
    fn take(&mut self, page: &Page, packet: &mut Vec<u8>) -> Result<()> {
        self.last_sequence = page.sequence;

        let mut body = Fields::big_endian(page.body());
        for &segment in page.segments() {
            packet.extend(body.take(segment.into())?);
            if segment < FULL_SEGMENT {
                self.packets.push(std::mem::take(packet));
            }
        }
        Ok(())
    }

    fn comments(&self) -> Result<&[u8]> {
        let mut fields = Fields::big_endian(&self.packets[0]);
        fields.expect(self.codec.comment_signature())?;
        Ok(fields.rest)
    }
}

/// Whether the first stream is sound.
pub(super) fn is_known(file: &TagFile, start: u64) -> bool {
    Page::at(file, start).is_ok_and(|page| Codec::of(&page).is_some())
}

pub(super) fn read(reader: &Reader, file: &TagFile, start: u64, tags: &mut Tags) -> Result<()> {
    let headers = Headers::read(reader.context, file, start)?;
    if headers.codec != Codec::Flac {
        return vorbis::read(reader, headers.comments()?, tags);
    }

    for packet in &headers.packets {
        let block = Fields::big_endian(packet).at(flac::HEADER_BYTES)?;
        flac::read_block(reader, packet[0], block.rest, tags)?;
    }
    Ok(())
}

pub(super) fn write(context: &Context, file: &mut TagFile, tags: &mut Tags) -> Result<()> {
    if !is_known(file, 0) {
        return Ok(());
    }

    let mut headers = Headers::read(context, file, 0)?;
    if headers.is_interleaved {
        return Ok(());
    }

    if headers.codec == Codec::Opus {
        vorbis::add_opus_gain(tags);
    }
    vorbis::move_covers_to_fields(tags);

    headers.packets[0] = match headers.codec {
        Codec::Flac => {
            let old = Fields::big_endian(headers.comments()?).at(flac::HEADER_BYTES)?;
            let comments = vorbis::encode(Some(old.rest), tags)?;
            let size = (comments.len() as u32).to_be_bytes();
            [&headers.packets[0][..1], &size[1..], &comments].concat()
        }
        codec => {
            let comments = vorbis::encode(Some(headers.comments()?), tags)?;
            let framing_bit: &[u8] = if codec == Codec::Vorbis { &[1] } else { &[] };
            [codec.comment_signature(), &comments, framing_bit].concat()
        }
    };

    let pages = paginate(&headers);
    let bytes = pages.concat();
    file.splice(context, headers.start..headers.end, &bytes)?;

    let shift = (pages.len() as u32).wrapping_sub(headers.last_sequence);
    renumber(context, file, headers.start + bytes.len() as u64, shift)
}

/// The pages for the header packets, numbered from 1.
fn paginate(headers: &Headers) -> Vec<Vec<u8>> {
    let mut all_segments = Vec::new();
    for packet in &headers.packets {
        let full = usize::from(FULL_SEGMENT);
        all_segments.resize(all_segments.len() + packet.len() / full, FULL_SEGMENT);
        all_segments.push((packet.len() % full) as u8);
    }

    let all_bodies = headers.packets.concat();
    let mut rest = all_bodies.as_slice();
    let mut flags = 0;
    let mut pages = Vec::new();

    for (segments, sequence) in all_segments.chunks(MAX_SEGMENTS).zip(1..) {
        let ends_packet = segments.iter().any(|segment| *segment < FULL_SEGMENT);
        let (body, later) = rest.split_at(total(segments));

        let mut page = Vec::from(b"OggS\0");
        page.push(flags);
        page.extend(if ends_packet { 0 } else { NO_POSITION }.to_le_bytes());
        page.extend(headers.serial.to_le_bytes());
        page.resize(HEADER_BYTES - 1, 0);
        page.push(segments.len() as u8);
        page.extend(segments);
        page.extend(body);
        seal(&mut page, sequence);
        pages.push(page);

        flags = if segments.last() == Some(&FULL_SEGMENT) { IS_CONTINUED } else { 0 };
        rest = later;
    }
    pages
}

/// A gap or a repeat in the pages' numbers would count as lost sound.
fn renumber(context: &Context, file: &mut TagFile, mut start: u64, shift: u32) -> Result<()> {
    while shift != 0 && start < file.length() {
        context.checkpoint()?;

        let mut page = Page::at(file, start)?;
        seal(&mut page.bytes, page.sequence.wrapping_add(shift));
        file.write(start, &page.bytes[..HEADER_BYTES])?;
        start += page.bytes.len() as u64;
    }
    Ok(())
}

/// Gives a page its number, and the checksum that covers it.
fn seal(page: &mut [u8], sequence: u32) {
    page[SEQUENCE_AT..][..4].copy_from_slice(&sequence.to_le_bytes());
    page[CHECKSUM_AT..][..4].fill(0);

    let mut checksum = 0_u32;
    for &byte in page.iter() {
        checksum = checksum << 8 ^ CHECKSUM_TABLE[usize::from((checksum >> 24) as u8 ^ byte)];
    }
    page[CHECKSUM_AT..][..4].copy_from_slice(&checksum.to_le_bytes());
}

const fn checksum_table() -> [u32; 256] {
    let mut table = [0; 256];

    // Each entry is that of half its index, shifted once more.
    let mut index = 1;
    while index < table.len() {
        let half: u32 = table[index / 2];
        let is_odd = (half >> 31) as usize != index % 2;
        table[index] = half << 1 ^ if is_odd { CHECKSUM_POLYNOMIAL } else { 0 };
        index += 1;
    }
    table
}
