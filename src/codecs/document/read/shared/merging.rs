//! One document as a part of another.

use super::traversal::for_each_line;
use crate::content::document::{Block, Document, Inline};

/// The blocks of `inner`, whose notes are added to the outer document's `notes`.
pub(crate) fn merge_into(notes: &mut Vec<Vec<Block>>, mut inner: Document) -> Vec<Block> {
    for_each_line(&mut inner, &mut |line| renumber_notes(line, notes.len()));
    notes.append(&mut inner.notes);

    let mut blocks = Vec::new();
    if let Some(title) = inner.metadata.title.clone() {
        blocks.push(Block::heading(1, vec![Inline::Text(title)]));
    }
    for line in inner.metadata.byline() {
        blocks.push(Block::Paragraph(vec![Inline::Text(line)]));
    }
    blocks.append(&mut inner.metadata.summary);
    blocks.extend(inner.sections.into_iter().flat_map(|section| section.blocks));
    blocks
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
