//! Cutting an ID3v2 tag of any version into its frames.

use std::borrow::Cow;
use std::io::Read;
use std::iter;

use flate2::read::ZlibDecoder;
use lofty::id3::v2::upgrade_v2;

use super::{HEADER_BYTES, Header, Version, from_synchsafe};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::tags::reader::latin1;

const IS_UNSYNCHRONIZED: u8 = 0x80;
const HAS_EXTENDED_HEADER: u8 = 0x40;

/// A compressed frame may grow so many times. Text grows far less.
const MAX_INFLATION: u64 = 64;

pub(super) struct Frame<'a> {
    /// In version 2.2, that of its successor.
    pub id: String,
    flags: Flags,
    stored: &'a [u8],
}

#[derive(Default)]
struct Flags {
    is_compressed: bool,
    is_encrypted: bool,
    is_unsynchronized: bool,
    /// How many bytes the flags put before the body.
    prefix_bytes: usize,
}

impl Flags {
    fn parse(version: Version, byte: u8) -> Self {
        let has = |bit: u8| byte & bit != 0;

        if version == Version::V3 {
            Self {
                is_compressed: has(0x80),
                is_encrypted: has(0x40),
                is_unsynchronized: false,
                prefix_bytes: 4 * usize::from(has(0x80)) + usize::from(has(0x20)),
            }
        } else {
            Self {
                is_compressed: has(0x08),
                is_encrypted: has(0x04),
                is_unsynchronized: has(0x02),
                prefix_bytes: 4 * usize::from(has(0x01)) + usize::from(has(0x40)),
            }
        }
    }
}

impl<'a> Frame<'a> {
    pub fn body(&self) -> Result<Cow<'a, [u8]>> {
        if self.flags.is_encrypted {
            return Err(Error::unsupported("the frame is encrypted"));
        }

        let mut body = Cow::from(Fields::big_endian(self.stored).at(self.flags.prefix_bytes)?.rest);
        if self.flags.is_unsynchronized {
            body = resynchronize(&body).into();
        }

        if self.flags.is_compressed {
            let limit = body.len() as u64 * MAX_INFLATION;
            let mut inflated = Vec::new();
            if ZlibDecoder::new(&*body).take(limit).read_to_end(&mut inflated)? as u64 == limit {
                return Err(Error::damaged("the frame inflates too far"));
            }
            body = inflated.into();
        }
        Ok(body)
    }
}

/// The frames of a tag, one after the other.
pub(super) struct Frames<'a> {
    fields: Fields<'a>,
    version: Version,
    are_all_unsynchronized: bool,
}

impl<'a> Frames<'a> {
    pub fn new(bytes: &'a [u8], version: Version) -> Self {
        Self { fields: Fields::big_endian(bytes), version, are_all_unsynchronized: false }
    }

    pub fn of_tag(header: &Header, content: &'a Content) -> Result<Self> {
        let mut frames = Self::new(&content.bytes, header.version);
        frames.are_all_unsynchronized = content.is_unsynchronized;

        // Some taggers set the flag and write no such header.
        if header.flags & HAS_EXTENDED_HEADER != 0 && !begins_frame(&content.bytes) {
            let size = frames.fields.take(4)?;
            let includes_itself = header.version == Version::V4;
            let rest = from_synchsafe(size).saturating_sub(if includes_itself { 4 } else { 0 });
            frames.fields.skip(rest)?;
        }
        Ok(frames)
    }

    /// `None` at the padding or the end.
    pub fn next_frame(&mut self) -> Result<Option<Frame<'a>>> {
        if self.fields.rest.first().is_none_or(|byte| *byte == 0) {
            return Ok(None);
        }

        if self.version == Version::V2 {
            let id = modern_id(self.fields.take(3)?)?;
            return Ok(Some(Frame {
                id,
                flags: Flags { is_unsynchronized: self.are_all_unsynchronized, ..Flags::default() },
                stored: self.fields.block(3)?.rest,
            }));
        }

        let id = modern_id(self.fields.take(4)?)?;
        let size = self.fields.array()?;
        let [_status, format] = self.fields.array()?;

        let mut flags = Flags::parse(self.version, format);
        flags.is_unsynchronized |= self.are_all_unsynchronized;
        Ok(Some(Frame { id, flags, stored: self.fields.take(self.size_of_body(size))? }))
    }

    /// Version 2.4 has synchsafe sizes, but iTunes wrote plain ones for years.
    fn size_of_body(&self, bytes: [u8; 4]) -> usize {
        let plain = u32::from_be_bytes(bytes) as usize;
        let synchsafe = from_synchsafe(&bytes);

        let is_plain = self.version == Version::V3
            || !bytes.is_ascii()
            || (!self.is_boundary(synchsafe) && self.is_boundary(plain));
        if is_plain { plain } else { synchsafe }
    }

    fn is_boundary(&self, offset: usize) -> bool {
        let Some(rest) = self.fields.rest.get(offset..) else { return false };
        begins_frame(rest) || rest.iter().take(HEADER_BYTES).all(|byte| *byte == 0)
    }
}

/// What follows a tag's header.
pub(super) struct Content<'a> {
    bytes: Cow<'a, [u8]>,
    is_unsynchronized: bool,
}

impl<'a> Content<'a> {
    pub fn of(header: &Header, tag: &'a [u8]) -> Self {
        let bytes = &tag[HEADER_BYTES..tag.len().min(HEADER_BYTES + header.size)];
        let is_unsynchronized = header.flags & IS_UNSYNCHRONIZED != 0;

        let stored = Self { bytes: bytes.into(), is_unsynchronized };
        if !is_unsynchronized || header.version == Version::V4 {
            return stored;
        }

        // Before version 2.4 a frame's size does not count the added zeros, but some taggers' does.
        let plain = Self { bytes: resynchronize(bytes).into(), is_unsynchronized: false };
        if stored.frame_count(header) > plain.frame_count(header) { stored } else { plain }
    }

    /// Up to the first one that is broken.
    fn frame_count(&self, header: &Header) -> usize {
        let Ok(mut frames) = Frames::of_tag(header, self) else { return 0 };
        iter::from_fn(|| frames.next_frame().ok()?).count()
    }
}

/// Removes the zeros that keep a tag from looking like the start of an MPEG frame.
fn resynchronize(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(bytes.len());
    let mut previous = 0;

    for &byte in bytes {
        if (previous, byte) != (0xFF, 0) {
            plain.push(byte);
        }
        previous = byte;
    }
    plain
}

fn is_id(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}

fn begins_frame(bytes: &[u8]) -> bool {
    bytes.get(..4).is_some_and(is_id)
}

/// Three letters are also found in later versions, filled up with a zero or a space.
fn modern_id(bytes: &[u8]) -> Result<String> {
    let letters = bytes.strip_suffix(b"\0").unwrap_or(bytes).trim_ascii_end();
    if !is_id(letters) {
        return Err(Error::damaged("a frame has no name"));
    }

    let id = latin1(letters);
    Ok(match id.as_str() {
        "TYE" => "TYER".into(),
        "TDA" => "TDAT".into(),
        "TIM" => "TIME".into(),
        "RVA" => "RVAD".into(),
        old => upgrade_v2(old).unwrap_or(old).into(),
    })
}
