//! ID3v1, the last 128 bytes of a stream.

use lofty::tag::ItemKey;

use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::codecs::tags::file::TagFile;
use crate::codecs::tags::genre;
use crate::codecs::tags::reader::{Reader, latin1};
use crate::content::tags::Tags;

const TAG_BYTES: u64 = 128;
const TEXT_BYTES: usize = 30;

/// A Lyrics3 tag lies before this one, and ends with its size in six digits and this.
const LYRICS3_END: &[u8] = b"LYRICS200";
const LYRICS3_FOOTER_BYTES: u64 = 15;

/// Returns where the tag begins, or else the length of the file.
pub(in crate::codecs::tags) fn read_trailing(
    reader: &Reader,
    file: &TagFile,
    tags: &mut Tags,
) -> Result<u64> {
    let Some(start) = file.length().checked_sub(TAG_BYTES) else { return Ok(file.length()) };
    let bytes = file.read(start, TAG_BYTES)?;
    let mut fields = Fields::big_endian(&bytes);
    if fields.expect(b"TAG").is_err() {
        return Ok(file.length());
    }

    for key in [ItemKey::TrackTitle, ItemKey::TrackArtist, ItemKey::AlbumTitle] {
        tags.add(key, &reader.padded_text(fields.take(TEXT_BYTES)?));
    }
    tags.add(ItemKey::RecordingDate, reader.padded_text(fields.take(4)?).trim_start_matches('0'));

    let comment = fields.take(TEXT_BYTES)?;
    tags.add(ItemKey::Comment, &reader.padded_text(comment));
    if let [.., 0, track @ 1..=u8::MAX] = comment {
        tags.add(ItemKey::TrackNumber, &track.to_string());
    }

    if let Some(name) = genre::numbered(fields.u8()?.into()) {
        tags.add(ItemKey::Genre, name);
    }
    skip_lyrics3(file, start, tags)
}

fn skip_lyrics3(file: &TagFile, end: u64, tags: &mut Tags) -> Result<u64> {
    let Some(footer_start) = end.checked_sub(LYRICS3_FOOTER_BYTES) else { return Ok(end) };
    let footer = file.read(footer_start, LYRICS3_FOOTER_BYTES)?;
    let Some(digits) = footer.strip_suffix(LYRICS3_END) else { return Ok(end) };

    tags.skip("a Lyrics3 tag");
    Ok(footer_start.saturating_sub(latin1(digits).parse().unwrap_or(0)))
}
