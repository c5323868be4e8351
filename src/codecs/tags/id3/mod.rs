//! ID3: version 2 before a stream or in a chunk, and version 1 behind a stream.

mod frames;
mod private;
mod rating;
mod read;
mod v1;
mod write;

pub(super) use read::read;
pub(super) use v1::read_trailing;
pub(super) use write::encode;

use super::file::TagFile;
use super::reader::Reader;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::content::tags::Tags;

const HEADER_BYTES: usize = 10;
const HAS_FOOTER: u8 = 0x10;
const DSF_TAG_OFFSET_AT: u64 = 20;

/// The owner of the `UFID` frame that identifies a recording.
const MUSICBRAINZ: &str = "http://musicbrainz.org";
/// The custom field for the count that a `POPM` frame has beside its rating.
const PLAY_COUNT: &str = "PLAYCOUNT";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Version {
    V2,
    /// The last that Windows before 10 and many car players read.
    V3,
    V4,
}

struct Header {
    version: Version,
    flags: u8,
    /// Of what follows the header, without a footer.
    size: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let [b'I', b'D', b'3', major, _, flags, size @ ..] = bytes.get(..HEADER_BYTES)? else {
            return None;
        };

        let version = match major {
            2 => Version::V2,
            3 => Version::V3,
            _ => Version::V4,
        };
        Some(Self { version, flags: *flags, size: from_synchsafe(size) })
    }

    fn whole_size(&self) -> u64 {
        let has_footer = self.version == Version::V4 && self.flags & HAS_FOOTER != 0;
        (HEADER_BYTES + self.size + if has_footer { HEADER_BYTES } else { 0 }) as u64
    }
}

/// A number with seven bits to the byte.
fn from_synchsafe(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |number, byte| number << 7 | usize::from(byte & 0x7F))
}

fn to_synchsafe(number: usize) -> [u8; 4] {
    [21, 14, 7, 0].map(|shift| (number >> shift) as u8 & 0x7F)
}

/// Reads the tags at the start of a file, and returns where they end.
pub(super) fn read_leading(reader: &Reader, file: &TagFile, tags: &mut Tags) -> Result<u64> {
    let mut start = 0;

    while let Some(header) = Header::parse(&file.head(start)?) {
        let size = header.whole_size().min(file.length() - start);

        let mut own = Tags::default();
        let outcome = file.read(start, size).and_then(|bytes| read(reader, &bytes, &mut own));
        reader.tolerate(outcome, &mut own)?;

        tags.fill_from(own);
        start += size;
    }
    Ok(start)
}

/// Version 2.4 may follow the stream, and then has a footer that ends at `end`.
pub(super) fn read_appended(
    reader: &Reader,
    file: &TagFile,
    end: u64,
    tags: &mut Tags,
) -> Result<()> {
    let footer = file.head(end.saturating_sub(HEADER_BYTES as u64))?;
    let Some([b'3', b'D', b'I', 4, _, _, size @ ..]) = footer.get(..HEADER_BYTES) else {
        return Ok(());
    };

    let start = end.saturating_sub((from_synchsafe(size) + 2 * HEADER_BYTES) as u64);
    read(reader, &file.read_range(&(start..end))?, tags)
}

/// The header of a DSF file says where its tag begins, or has a zero.
pub(super) fn read_of_dsf(reader: &Reader, file: &TagFile, tags: &mut Tags) -> Result<()> {
    match Fields::little_endian(&file.head(DSF_TAG_OFFSET_AT)?).u64()? {
        0 => Ok(()),
        start => read(reader, &file.read_range(&(start..file.length()))?, tags),
    }
}

/// Writes version 2.3, unless the encoder was told to begin the file with a tag of version 2.4.
pub(super) fn write_leading(context: &Context, file: &mut TagFile, tags: &mut Tags) -> Result<()> {
    let old = Header::parse(&file.head(0)?);
    let version = old.as_ref().map_or(Version::V3, |header| header.version);
    let old_size = old.map_or(0, |header| header.whole_size());

    // What follows must be an MPEG frame, and not some container that the user asked ffmpeg for.
    if !file.head(old_size)?.starts_with(&[0xFF]) {
        return Ok(());
    }

    let tag = encode(file, tags, version)?;
    file.splice(context, 0..old_size, &tag)
}
