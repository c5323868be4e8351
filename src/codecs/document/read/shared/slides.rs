//! A presentation as a document: each slide below a heading, with its notes and comments after it.

use crate::content::document::{Aside, AsideKind, Block, Document, Inline, tidy};

const TITLE_LEVEL: u8 = 2;

#[derive(Default)]
pub(crate) struct Slide {
    pub title: Vec<Inline>,
    pub blocks: Vec<Block>,
    pub speaker_notes: Vec<Block>,
}

pub(crate) fn presentation(slides: Vec<Slide>) -> Document {
    let mut blocks = Vec::new();
    for (mut slide, number) in slides.into_iter().zip(1..) {
        let mut title = tidy(slide.title.into_iter().map(unbroken).collect());
        if title.iter().all(Inline::is_anchor) {
            title.push(Inline::Text(format!("Slide {number}")));
        }

        blocks.push(Block::heading(TITLE_LEVEL, title));
        blocks.append(&mut slide.blocks);
        if !slide.speaker_notes.is_empty() {
            blocks.push(Block::Aside(Aside {
                kind: AsideKind::SpeakerNotes,
                blocks: slide.speaker_notes,
            }));
        }
    }
    Document::new(blocks)
}

/// A title is broken to fit its slide, and a heading is one line.
fn unbroken(inline: Inline) -> Inline {
    if inline == Inline::Break { Inline::Text(" ".into()) } else { inline }
}

/// `None` for one with nothing in it.
pub(crate) fn comment(author: Option<&str>, blocks: Vec<Block>) -> Option<Block> {
    let author = author.map(str::trim).filter(|name| !name.is_empty()).map(String::from);
    (!blocks.is_empty())
        .then_some(Block::Aside(Aside { kind: AsideKind::Comment { author }, blocks }))
}
