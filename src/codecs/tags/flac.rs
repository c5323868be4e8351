//! The metadata blocks at the start of a FLAC stream.

use std::mem;
use std::ops::Range;

use super::file::TagFile;
use super::reader::Reader;
use super::{cover, vorbis};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::content::tags::Tags;

const SIGNATURE: &[u8] = b"fLaC";
pub(super) const HEADER_BYTES: usize = 4;
const IS_LAST: u8 = 0x80;
const MAX_BLOCK_BYTES: usize = (1 << 24) - 1;

const STREAMINFO: u8 = 0;
const PADDING: u8 = 1;
const APPLICATION: u8 = 2;
const SEEKTABLE: u8 = 3;
const VORBIS_COMMENT: u8 = 4;
const CUESHEET: u8 = 5;
const PICTURE: u8 = 6;

/// Lets a tagger make a small change without moving the sound.
const PADDING_BYTES: usize = 1024;

struct Block {
    /// The first byte of its header.
    marker: u8,
    body: Range<u64>,
}

impl Block {
    fn at(file: &TagFile, start: u64) -> Result<Self> {
        let header = file.head(start)?;
        let mut fields = Fields::big_endian(&header);
        let marker = fields.u8()?;
        let size = fields.number(3)? as u64;

        let body_start = start + HEADER_BYTES as u64;
        Ok(Self { marker, body: body_start..body_start + size })
    }

    fn is_last(&self) -> bool {
        self.marker & IS_LAST != 0
    }
}

pub(super) fn read(reader: &Reader, file: &TagFile, start: u64, tags: &mut Tags) -> Result<()> {
    let mut position = start + SIGNATURE.len() as u64;

    loop {
        let block = Block::at(file, position)?;
        let outcome = read_block(reader, block.marker, &file.read_range(&block.body)?, tags);
        reader.tolerate(outcome, tags)?;

        if block.is_last() {
            return Ok(());
        }
        position = block.body.end;
    }
}

pub(super) fn read_block(reader: &Reader, marker: u8, body: &[u8], tags: &mut Tags) -> Result<()> {
    match marker & !IS_LAST {
        STREAMINFO | PADDING | SEEKTABLE => {}
        VORBIS_COMMENT => vorbis::read(reader, body, tags)?,
        PICTURE => tags.covers.push(cover::from_block(body)?),
        CUESHEET => tags.skip("the cue sheet"),
        APPLICATION => tags.skip("an application's own block"),
        _ => tags.skip("an unknown block"),
    }
    Ok(())
}

pub(super) fn write(context: &Context, file: &mut TagFile, tags: &mut Tags) -> Result<()> {
    let is_empty = tags.fields.is_empty() && tags.covers.is_empty() && tags.chapters.is_empty();
    if !file.head(0)?.starts_with(SIGNATURE) {
        return Ok(());
    }

    let start = SIGNATURE.len() as u64;
    let mut end = start;
    let mut blocks = Vec::new();
    let mut old_comments = None;
    loop {
        let block = Block::at(file, end)?;
        match block.marker & !IS_LAST {
            PADDING | PICTURE => {}
            VORBIS_COMMENT => old_comments = Some(file.read_range(&block.body)?),
            kind => append(&mut blocks, kind, &file.read_range(&block.body)?),
        }

        end = block.body.end;
        if block.is_last() {
            break;
        }
    }

    if is_empty && old_comments.is_none() {
        return Ok(());
    }
    append_tags(&mut blocks, old_comments.as_deref(), tags)?;

    // If the old padding has room, the sound stays where it is.
    let room = ((end - start) as usize).checked_sub(blocks.len() + HEADER_BYTES);
    let padding = room.filter(|room| *room <= MAX_BLOCK_BYTES).unwrap_or(PADDING_BYTES);
    append(&mut blocks, PADDING | IS_LAST, &vec![0; padding]);

    file.splice(context, start..end, &blocks)
}

fn append_tags(blocks: &mut Vec<u8>, old_comments: Option<&[u8]>, tags: &mut Tags) -> Result<()> {
    let mut comments = vorbis::encode(old_comments, tags)?;
    if comments.len() > MAX_BLOCK_BYTES {
        tags.skip("more text than FLAC holds");
        comments = vorbis::encode(old_comments, &mut Tags::default())?;
    }
    append(blocks, VORBIS_COMMENT, &comments);

    for picture in mem::take(&mut tags.covers) {
        let block = cover::to_block(&picture);
        if block.len() <= MAX_BLOCK_BYTES {
            append(blocks, PICTURE, &block);
        } else {
            tags.covers.push(picture);
        }
    }
    Ok(())
}

fn append(blocks: &mut Vec<u8>, marker: u8, body: &[u8]) {
    blocks.push(marker);
    blocks.extend(&(body.len() as u32).to_be_bytes()[1..]);
    blocks.extend(body);
}
