//! The date and the text that slides show at their foot.

use super::super::officeart::Record;
use super::objects::string;
use super::text::TextBody;
use super::{Reader, kind};
use crate::base::error::Result;
use crate::content::document::{Block, Inline};

/// The instance of the HeadersFooters of slides, and not of notes.
const OF_SLIDES: usize = 3;

/// The offset of the flags in a HeadersFootersAtom.
const FLAGS: usize = 2;
const F_HAS_DATE: usize = 0x01;
const F_HAS_USER_DATE: usize = 0x04;
const F_HAS_FOOTER: usize = 0x20;

// The instances of its strings.
const USER_DATE: usize = 0;
const FOOTER: usize = 2;

/// PowerPoint's own limit on each.
const LONGEST_TEXT: usize = 255;

/// Empty where none is shown.
#[derive(Clone, Default)]
pub(super) struct Footers {
    pub date: String,
    pub text: String,
}

impl Footers {
    /// Of the document, or of a slide that has its own.
    pub fn of(owner: Record) -> Option<Self> {
        let mut all = owner.children_of_kind(kind::HEADERS_FOOTERS);
        let container =
            all.find(|own| owner.kind != kind::DOCUMENT || own.instance == OF_SLIDES)?;
        let flags = container.child(kind::HEADERS_FOOTERS_ATOM)?.u16_at(FLAGS)?;

        let mut footers = Self::default();
        if flags & F_HAS_DATE != 0 && flags & F_HAS_USER_DATE != 0 {
            footers.date = short_string(container, USER_DATE);
        }
        if flags & F_HAS_FOOTER != 0 {
            footers.text = short_string(container, FOOTER);
        }
        Some(footers)
    }
}

fn short_string(container: Record, instance: usize) -> String {
    let text = string(container, instance).unwrap_or_default();
    text.chars().take(LONGEST_TEXT).map(|own| if own.is_control() { ' ' } else { own }).collect()
}

impl Reader<'_> {
    /// A footer that is a shape of the page. Page numbers and today's date are no content.
    pub(super) fn add_footer(&mut self, body: &TextBody) -> Result<()> {
        if body.units.len() <= body.metacharacters.len() {
            return Ok(());
        }

        if self.shown_footers.insert(body.plain()) {
            let mut blocks = self.blocks_of(body)?;
            self.new_footers.append(&mut blocks);
        } else {
            self.context.drop_text(body.plain());
        }
        Ok(())
    }

    /// Those of the current slide that no slide before it has shown.
    pub(super) fn take_footers(&mut self) -> Vec<Block> {
        let mut blocks = std::mem::take(&mut self.new_footers);
        for text in [&self.footers.date, &self.footers.text] {
            if self.shown_footers.insert(text.clone()) {
                blocks.extend(Block::paragraph(vec![Inline::Text(text.clone())]));
            }
        }
        blocks
    }
}
