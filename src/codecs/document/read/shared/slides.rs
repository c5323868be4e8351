//! A presentation as a document: each slide below a heading, with its notes and comments after it.

use std::collections::HashSet;

use crate::base::context::Context;
use crate::content::document::{
    Aside, AsideKind, Block, Document, Inline, for_each_line, tidy, words,
};

const TITLE_LEVEL: u8 = 2;

#[derive(Default)]
pub(crate) struct Slide {
    pub title: Vec<Inline>,
    pub blocks: Vec<Block>,
    /// Its footer and its date, which other slides may repeat.
    pub footers: Vec<Block>,
    pub speaker_notes: Vec<Block>,
}

/// A footer is shown once, on the first slide that has it.
pub(crate) fn presentation(context: &Context, slides: Vec<Slide>) -> Document {
    let mut blocks = Vec::new();
    let mut shown_footers = HashSet::new();
    for (mut slide, number) in slides.into_iter().zip(1..) {
        let mut title = tidy(slide.title.into_iter().map(unbroken).collect());
        if title.iter().all(Inline::is_anchor) {
            title.push(Inline::Text(format!("Slide {number}")));
        }

        blocks.push(Block::heading(TITLE_LEVEL, title));
        blocks.append(&mut slide.blocks);
        for footer in slide.footers {
            let mut text = String::new();
            for_each_line(std::slice::from_ref(&footer), &mut |line| text += &(words(line) + " "));

            if shown_footers.insert(text.clone()) {
                blocks.push(footer);
            } else {
                context.drop_text(text);
            }
        }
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
