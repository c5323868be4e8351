//! WAV, AIFF and CAF, which are lists of named chunks.

mod read;
mod write;

use std::ops::Range;

use lofty::tag::ItemKey;
pub(super) use read::read;
pub(super) use write::write;

use super::file::TagFile;
use crate::base::error::Result;
use crate::base::fields::Fields;

/// No real file comes near it.
const MAX_CHUNKS: usize = 4096;
/// In RF64, a size that the `ds64` chunk has instead.
const SIZE_IS_ELSEWHERE: u64 = u32::MAX as u64;

/// The items of WAV's `INFO` list that players show. ffmpeg reads no ID3 chunk beside them.
const INFO_ITEMS: [(&[u8; 4], ItemKey); 12] = [
    (b"IAAR", ItemKey::AlbumArtist),
    (b"IMUS", ItemKey::Composer),
    (b"INAM", ItemKey::TrackTitle),
    (b"IART", ItemKey::TrackArtist),
    (b"IPRD", ItemKey::AlbumTitle),
    (b"ITRK", ItemKey::TrackNumber),
    (b"ICRD", ItemKey::RecordingDate),
    (b"IGNR", ItemKey::Genre),
    (b"ICMT", ItemKey::Comment),
    (b"ICOP", ItemKey::CopyrightMessage),
    (b"ILNG", ItemKey::Language),
    (b"ITCH", ItemKey::EncodedBy),
];

const AIFF_TEXTS: [(&[u8; 4], ItemKey); 4] = [
    (b"NAME", ItemKey::TrackTitle),
    (b"AUTH", ItemKey::TrackArtist),
    (b"(c) ", ItemKey::CopyrightMessage),
    (b"ANNO", ItemKey::Comment),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Wav,
    /// WAV beyond 4 GB.
    Rf64,
    Aiff,
    Caf,
}

struct Chunk {
    id: [u8; 4],
    start: u64,
    /// May reach beyond the end of a file that is cut off.
    body: Range<u64>,
}

impl Kind {
    pub fn of(head: &[u8]) -> Option<Self> {
        match (head.get(..4)?, head.get(8..12)?) {
            (b"RIFF", b"WAVE") => Some(Self::Wav),
            (b"RF64" | b"BW64", b"WAVE") => Some(Self::Rf64),
            (b"FORM", b"AIFF" | b"AIFC") => Some(Self::Aiff),
            (b"caff", _) => Some(Self::Caf),
            _ => None,
        }
    }

    fn fields(self, bytes: &[u8]) -> Fields<'_> {
        match self {
            Self::Wav | Self::Rf64 => Fields::little_endian(bytes),
            Self::Aiff | Self::Caf => Fields::big_endian(bytes),
        }
    }

    /// The chunks of a file that begins at `start`, up to the first thing that is none.
    fn chunks(self, file: &TagFile, start: u64) -> Result<Vec<Chunk>> {
        let (file_header, size_bytes) = if self == Self::Caf { (8, 8) } else { (12, 4) };
        let mut position = start + file_header;
        let mut size_of_sound = None;
        let mut chunks = Vec::new();

        while chunks.len() < MAX_CHUNKS {
            let head = file.head(position)?;
            let mut fields = self.fields(&head);
            let (Ok(id), Ok(size)) = (fields.array(), fields.number(size_bytes)) else { break };
            if !is_id(&id) {
                break;
            }

            let body_start = position + (id.len() + size_bytes) as u64;
            let mut size = size as u64;
            if &id == b"ds64" {
                size_of_sound = Some(self.fields(&file.head(body_start)?).at(8)?.u64()?);
            } else if &id == b"data" && size == SIZE_IS_ELSEWHERE {
                size = size_of_sound.unwrap_or(size);
            }

            let end = body_start.saturating_add(size);
            chunks.push(Chunk { id, start: position, body: body_start..end });

            // Some writers forget the zero after a chunk of an odd size.
            let is_padded = self != Self::Caf && size % 2 == 1 && file.head(end)?.starts_with(&[0]);
            position = end + u64::from(is_padded);
        }
        Ok(chunks)
    }
}

fn is_id(id: &[u8; 4]) -> bool {
    id.iter().all(|byte| matches!(byte, b' '..=b'~'))
}
