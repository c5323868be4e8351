//! The tags in the `moov` box of MP4, M4A and QuickTime files.

mod read;
mod write;

use std::ops::Range;

use lofty::tag::ItemKey;
pub(super) use read::read;
pub(super) use write::write;

use super::file::TagFile;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

/// The version and the flags at the start of some boxes.
const VERSION_BYTES: usize = 4;
/// No real file has so many before its index.
const MAX_TOP_BOXES: usize = 4096;

/// Numbers that share an atom with their total.
const PAIRS: [(&[u8; 4], ItemKey, ItemKey); 2] = [
    (b"trkn", ItemKey::TrackNumber, ItemKey::TrackTotal),
    (b"disk", ItemKey::DiscNumber, ItemKey::DiscTotal),
];

/// An atom that holds a number, or for which lofty has no key.
struct Atom {
    id: &'static str,
    /// The name of its key.
    name: &'static str,
    /// The size of its number. `None` for text.
    bytes: Option<usize>,
}

const ATOMS: &[Atom] = &[
    Atom { id: "akID", name: "account_type", bytes: Some(1) },
    Atom { id: "apID", name: "account_id", bytes: None },
    Atom { id: "atID", name: "ITUNESARTISTID", bytes: Some(4) },
    Atom { id: "cmID", name: "ITUNESCOMPOSERID", bytes: Some(4) },
    Atom { id: "cnID", name: "ITUNESCATALOGID", bytes: Some(4) },
    Atom { id: "cpil", name: "COMPILATION", bytes: Some(1) },
    Atom { id: "geID", name: "ITUNESGENREID", bytes: Some(4) },
    Atom { id: "hdvd", name: "hd_video", bytes: Some(1) },
    Atom { id: "ownr", name: "ITUNESOWNER", bytes: None },
    Atom { id: "pcst", name: "FLAGPODCAST", bytes: Some(1) },
    Atom { id: "pgap", name: "gapless_playback", bytes: Some(1) },
    Atom { id: "plID", name: "ITUNESALBUMID", bytes: Some(8) },
    Atom { id: "purd", name: "purchase_date", bytes: None },
    Atom { id: "rtng", name: "ITUNESADVISORY", bytes: Some(1) },
    Atom { id: "sfID", name: "ITUNESCOUNTRYID", bytes: Some(4) },
    Atom { id: "shwm", name: "SHOWMOVEMENT", bytes: Some(1) },
    Atom { id: "stik", name: "media_type", bytes: Some(1) },
    Atom { id: "tmpo", name: "BPM", bytes: Some(2) },
    Atom { id: "tven", name: "episode_id", bytes: None },
    Atom { id: "tves", name: "episode_sort", bytes: Some(4) },
    Atom { id: "tvnn", name: "network", bytes: None },
    Atom { id: "tvsn", name: "season_number", bytes: Some(4) },
    Atom { id: "©mvc", name: "MOVEMENTTOTAL", bytes: Some(2) },
    Atom { id: "©mvi", name: "MOVEMENT", bytes: Some(2) },
    Atom { id: "©nrt", name: "NARRATOR", bytes: None },
];

pub(super) fn is_known(head: &[u8]) -> bool {
    matches!(head.get(4..8), Some(b"ftyp" | b"moov" | b"mdat" | b"wide" | b"free" | b"skip"))
}

struct Header {
    id: [u8; 4],
    own_size: u64,
    /// Of the whole box. `None` if it goes on to the end.
    size: Option<u64>,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let mut fields = Fields::big_endian(bytes);
        let short_size = fields.u32()?;
        let id = fields.array()?;
        let size = match short_size {
            0 => None,
            1 => Some(fields.u64()?),
            _ => Some(short_size.into()),
        };

        let own_size = (bytes.len() - fields.rest.len()) as u64;
        if size.is_some_and(|size| size < own_size) {
            return Err(Error::damaged("a box is smaller than its header"));
        }
        Ok(Self { id, own_size, size })
    }
}

/// Where the `moov` box is, and its content.
fn movie(file: &TagFile) -> Result<(Range<u64>, Vec<u8>)> {
    let mut start = 0_u64;

    for _ in 0..MAX_TOP_BOXES {
        let header = Header::parse(&file.head(start)?)?;
        let end = header.size.map_or(file.length(), |size| start.saturating_add(size));

        if &header.id == b"moov" {
            return Ok((start..end, file.read_range(&(start + header.own_size..end))?));
        }
        start = end;
    }
    Err(Error::damaged("it has no index"))
}

struct Child<'a> {
    id: [u8; 4],
    body: &'a [u8],
}

/// The boxes in a box. QuickTime may end them with a few zeros.
fn children(mut bytes: &[u8]) -> Result<Vec<Child<'_>>> {
    let mut children = Vec::new();

    while bytes.iter().any(|byte| *byte != 0) {
        let header = Header::parse(bytes)?;
        let size = header.size.map_or(bytes.len(), |size| size as usize);

        let mut fields = Fields::big_endian(bytes);
        children
            .push(Child { id: header.id, body: &fields.take(size)?[header.own_size as usize..] });
        bytes = fields.rest;
    }
    Ok(children)
}

/// The content of the box at the end of a path.
fn find<'a>(mut bytes: &'a [u8], path: &[&[u8; 4]]) -> Option<&'a [u8]> {
    for id in path {
        bytes = children(bytes).ok()?.into_iter().find(|child| child.id == **id)?.body;
    }
    Some(bytes)
}
