//! The text of a PowerPoint 97-2003 file. The names are those of [MS-PPT].
//!
//! The file may still hold slides as they were before an edit, so only the records that the newest
//! persist directory leads to are counted.

use std::collections::HashMap;

use encoding_rs::{UTF_16LE, WINDOWS_1252};

use super::compound::Stream;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

const HEADER_BYTES: usize = 8;
const CONTAINER_VERSION: usize = 0xF;

const RT_DOCUMENT: usize = 0x03E8;
const RT_SLIDE_PERSIST_ATOM: usize = 0x03F3;
const RT_TEXT_CHARS_ATOM: usize = 0x0FA0;
const RT_TEXT_BYTES_ATOM: usize = 0x0FA8;
const RT_SLIDE_LIST_WITH_TEXT: usize = 0x0FF0;
const RT_PROG_TAGS: usize = 0x1388;

// The instances of a SlideListWithText.
const SLIDES: usize = 0;
const NOTES: usize = 2;

// Offsets in the CurrentUserAtom, and in the body of a UserEditAtom.
const OFFSET_TO_CURRENT_EDIT: usize = 16;
const OFFSET_LAST_EDIT: usize = 8;
const OFFSET_PERSIST_DIRECTORY: usize = 12;
const DOC_PERSIST_ID_REF: usize = 16;

/// A PersistDirectoryEntry has its first identifier in this many bits, and a count in the rest.
const PERSIST_ID_BITS: usize = 20;

#[derive(Clone, Copy)]
struct Record {
    kind: usize,
    instance: usize,
    is_container: bool,
    body: usize,
    end: usize,
}

impl Record {
    fn at(stream: &Stream, offset: usize) -> Result<Self> {
        let version_and_instance = stream.u16(offset)?;
        let body = offset + HEADER_BYTES;
        Ok(Self {
            kind: stream.u16(offset + 2)?,
            instance: version_and_instance >> 4,
            is_container: version_and_instance & 0xF == CONTAINER_VERSION,
            body,
            end: body + stream.u32(offset + 4)?,
        })
    }

    fn children(self, stream: &Stream) -> Result<Vec<Self>> {
        let mut children = Vec::new();
        let mut offset = self.body;
        while offset + HEADER_BYTES <= self.end {
            let child = Self::at(stream, offset)?;
            offset = child.end;
            children.push(child);
        }
        Ok(children)
    }
}

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let stream = Stream::read(file, "PowerPoint Document")?;
    let newest_edit = Stream::read(file, "Current User")?.u32(OFFSET_TO_CURRENT_EDIT)?;
    let mut offsets = persist_directory(&stream, newest_edit)?;

    let document_id = stream.u32(newest_edit + HEADER_BYTES + DOC_PERSIST_ID_REF)?;
    let document = offsets.get(&document_id).map(|&offset| Record::at(&stream, offset));
    let Some(document) = document.transpose()?.filter(|record| record.kind == RT_DOCUMENT) else {
        return Err(Error::unsupported("this kind of PowerPoint file is not counted"));
    };

    for list in document.children(&stream)? {
        let part = match (list.kind, list.instance) {
            (RT_SLIDE_LIST_WITH_TEXT, SLIDES) => Part::Body,
            (RT_SLIDE_LIST_WITH_TEXT, NOTES) => Part::SpeakerNote,
            _ => continue,
        };

        // The list has the text of each slide's placeholders, and the slide that of other shapes.
        for entry in list.children(&stream)? {
            context.checkpoint()?;
            write_text(&stream, entry, part, transcript)?;

            if entry.kind == RT_SLIDE_PERSIST_ATOM
                && let Some(offset) = offsets.remove(&stream.u32(entry.body)?)
            {
                write_text(&stream, Record::at(&stream, offset)?, part, transcript)?;
            }
        }
    }
    Ok(())
}

/// The offset of each persistent object by its identifier, after all edits.
fn persist_directory(stream: &Stream, newest_edit: usize) -> Result<HashMap<usize, usize>> {
    let mut offsets = HashMap::new();
    let mut edit = newest_edit;

    loop {
        let body = edit + HEADER_BYTES;
        let directory = Record::at(stream, stream.u32(body + OFFSET_PERSIST_DIRECTORY)?)?;

        let mut entry = directory.body;
        while entry < directory.end {
            let head = stream.u32(entry)?;
            let first_id = head & ((1 << PERSIST_ID_BITS) - 1);
            let count = head >> PERSIST_ID_BITS;
            for index in 0..count {
                offsets.entry(first_id + index).or_insert(stream.u32(entry + 4 * (index + 1))?);
            }
            entry += 4 * (count + 1);
        }

        let earlier_edit = stream.u32(body + OFFSET_LAST_EDIT)?;
        if earlier_edit == 0 || earlier_edit >= edit {
            return Ok(offsets);
        }
        edit = earlier_edit;
    }
}

/// Writes the text atoms in a record, at any depth.
fn write_text(
    stream: &Stream,
    root: Record,
    part: Part,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut offset = root.body - HEADER_BYTES;
    while offset + HEADER_BYTES <= root.end {
        let record = Record::at(stream, offset)?;
        let is_entered = record.is_container && record.kind != RT_PROG_TAGS;
        offset = if is_entered { record.body } else { record.end };

        let encoding = match record.kind {
            RT_TEXT_CHARS_ATOM => UTF_16LE,
            RT_TEXT_BYTES_ATOM => WINDOWS_1252,
            _ => continue,
        };
        let bytes = stream.bytes(record.body, record.end - record.body)?;
        for paragraph in encoding.decode_without_bom_handling(bytes).0.split('\r') {
            transcript.write_line(part, paragraph);
        }
    }
    Ok(())
}
