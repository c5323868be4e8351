//! A whole document inside another, such as a web page in a Word file.

use std::fs;
use std::path::Path;

use super::shared::for_each_line;
use super::{READERS, Settings, document};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::document::left_out;
use crate::content::document::{Block, Inline};

/// A package can be made to hold itself.
const MAX_NESTING: usize = 3;

/// The blocks of the file `name`, whose notes are added to the outer document's `notes`.
/// A file that cannot be read here is reported.
pub(super) fn read(
    context: &Context,
    outer: &Settings,
    name: &str,
    content: &[u8],
    notes: &mut Vec<Vec<Block>>,
) -> Result<Vec<Block>> {
    let path = context.scratch_folder()?.join("embedded");
    fs::write(&path, content)?;
    let format = format::detect_file(&path, Path::new(name))?.format;

    let is_read = READERS.iter().any(|reader| reader.formats.contains(&format));
    if !is_read || outer.nesting >= MAX_NESTING {
        context.lose(LossKind::Content, format_args!("the embedded file {name} is left out"));
        return Ok(Vec::new());
    }

    // Its links lead nowhere on this machine, and its encoding is not the one that the user named.
    let source =
        Source { path, format, origin: name.into(), is_original: false, link_folders: Vec::new() };
    let settings = Settings { nesting: outer.nesting + 1, ..Settings::default() };
    let mut inner = document(context, &source, &settings)?;
    left_out::headers_and_footers(context, &inner);

    for_each_line(&mut inner, &mut |line| renumber_notes(line, notes.len()));
    notes.append(&mut inner.notes);

    let mut blocks = Vec::new();
    if let Some(title) = inner.metadata.title.clone() {
        blocks.push(Block::heading(1, vec![Inline::Text(title)]));
    }
    blocks.extend(
        inner.metadata.byline().into_iter().map(|line| Block::Paragraph(vec![Inline::Text(line)])),
    );
    blocks.append(&mut inner.metadata.summary);
    blocks.extend(inner.sections.into_iter().flat_map(|section| section.blocks));
    Ok(blocks)
}

fn renumber_notes(line: &mut [Inline], offset: usize) {
    for inline in line {
        match inline {
            Inline::Note(index) => *index += offset,
            Inline::Styled(_, inner) | Inline::Link(_, inner) => renumber_notes(inner, offset),
            _ => {}
        }
    }
}
