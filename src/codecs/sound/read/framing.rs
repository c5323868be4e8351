//! Finding the frames of MP3 and ADTS, which follow each other between tags and have no index.

use super::input::Input;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

/// Enough for the header of any frame or tag.
const HEAD_BYTES: u64 = 32;
const SEARCH_BYTES: u64 = 16 << 10;
/// Other data hardly looks like so many frames in a row.
const CONFIRMING_FRAMES: usize = 3;
/// Taggers leave a little behind the last frame. More is sound that cannot be read.
const HARMLESS_TAIL_BYTES: u64 = 8 << 10;

const ID3V1_BYTES: u64 = 128;
const ID3V2_HEADER_BYTES: u64 = 10;
const ID3V2_HAS_FOOTER: u8 = 0x10;
const APE_HEADER_BYTES: u64 = 32;
const APE_IS_HEADER: u32 = 1 << 29;
const APE_HAS_HEADER: u32 = 1 << 31;

/// What the header of a frame says.
#[derive(Clone, Copy)]
pub(super) struct Header {
    /// Of the whole frame.
    pub bytes: u64,
    pub rate: u32,
    pub channels: u16,
}

pub(super) type ParseHeader = fn(&[u8]) -> Option<Header>;

pub(super) struct Framing {
    input: Input,
    parse: ParseHeader,
    pub first: Header,
    pub first_frame: Vec<u8>,
}

impl Framing {
    pub fn open(mut input: Input, parse: ParseHeader) -> Result<Self> {
        skip_id3v2(&mut input)?;
        find_frames(&mut input, parse)?;

        let first = parse(&input.peek(HEAD_BYTES)?)
            .ok_or_else(|| Error::unsupported("its frames are of a rare kind, or missing"))?;
        let first_frame = input.peek(first.bytes)?;

        Ok(Self { input, parse, first, first_frame })
    }

    /// How many frames are left, if all are like the first.
    pub fn likely_frame_count(&self) -> u64 {
        self.input.remaining() / self.first.bytes
    }

    /// With its header.
    pub fn next_frame(&mut self) -> Result<Option<Vec<u8>>> {
        while self.input.remaining() > 0 {
            let head = self.input.peek(HEAD_BYTES)?;

            if let Some(header) = (self.parse)(&head) {
                if (header.rate, header.channels) != (self.first.rate, self.first.channels) {
                    return Err(Error::unsupported("its rate or its channels change midway"));
                }
                return self.input.bytes(header.bytes).map(Some);
            }

            if let Some(size) = tag_size(&head) {
                self.input.go_to(self.input.position() + size)?;
                continue;
            }

            let stray_bytes = find_frames(&mut self.input, self.parse)?;
            let harmless = if self.input.remaining() == 0 { HARMLESS_TAIL_BYTES } else { 0 };
            if stray_bytes > harmless {
                return Err(Error::damaged(format_args!("{stray_bytes} bytes are not sound")));
            }
        }
        Ok(None)
    }
}

pub(super) fn skip_id3v2(input: &mut Input) -> Result<()> {
    while let Some(size) = id3v2_size(&input.peek(HEAD_BYTES)?) {
        input.skip(size)?;
    }
    Ok(())
}

/// Where the sound ends, which is before an APE tag and an ID3v1 tag.
pub(super) fn end_before_tags(input: &mut Input) -> Result<u64> {
    let id3v1_start = input.size().saturating_sub(ID3V1_BYTES);
    let end = if input.peek_at(id3v1_start, 3)? == b"TAG" { id3v1_start } else { input.size() };

    let footer = input.peek_at(end.saturating_sub(APE_HEADER_BYTES), APE_HEADER_BYTES)?;
    let Some((size, flags)) = ape_size_and_flags(&footer) else { return Ok(end) };

    let header_bytes = if flags & APE_HAS_HEADER == 0 { 0 } else { APE_HEADER_BYTES };
    Ok(end.saturating_sub(size + header_bytes))
}

/// From an APE tag's header or footer. The size is that of the items and the footer.
fn ape_size_and_flags(head: &[u8]) -> Option<(u64, u32)> {
    let mut fields = Fields::little_endian(head.strip_prefix(b"APETAGEX")?);
    let [_version, size, _items, flags] = [(); 4].map(|()| fields.u32().ok());

    Some((size?.into(), flags?))
}

fn id3v2_size(head: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', _, _, flags, a, b, c, d, ..] = *head else { return None };

    // Seven bits of each byte count.
    let size = [a, b, c, d].into_iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7F));
    let footer = if flags & ID3V2_HAS_FOOTER == 0 { 0 } else { ID3V2_HEADER_BYTES };
    Some(ID3V2_HEADER_BYTES + size + footer)
}

fn tag_size(head: &[u8]) -> Option<u64> {
    if head.starts_with(b"TAG") {
        return Some(ID3V1_BYTES);
    }

    if let Some((size, flags)) = ape_size_and_flags(head) {
        return Some(APE_HEADER_BYTES + if flags & APE_IS_HEADER == 0 { 0 } else { size });
    }
    id3v2_size(head)
}

/// Goes to the next run of frames, or else to the end. Returns how many of the bytes that it
/// passed were not zero.
fn find_frames(input: &mut Input, parse: ParseHeader) -> Result<u64> {
    let mut stray_bytes = 0;

    while input.remaining() > 0 {
        let start = input.position();

        for (position, byte) in (start..).zip(input.bytes(SEARCH_BYTES.min(input.remaining()))?) {
            if byte == 0xFF && begins_frames(input, position, parse)? {
                input.go_to(position)?;
                return Ok(stray_bytes);
            }
            stray_bytes += u64::from(byte != 0);
        }
    }
    Ok(stray_bytes)
}

fn begins_frames(input: &mut Input, mut position: u64, parse: ParseHeader) -> Result<bool> {
    for count in 0..CONFIRMING_FRAMES {
        let head = input.peek_at(position, HEAD_BYTES)?;

        match parse(&head) {
            Some(header) => position += header.bytes,
            None => return Ok(count > 0 && (position == input.size() || tag_size(&head).is_some())),
        }
    }
    Ok(true)
}
