//! What the readers of word processors' and presentations' files have in common.
//!
//! Such a file is a flat sequence of formatted paragraphs. A `Line` gathers one paragraph's runs,
//! and a `Story` makes lists, quotations and figures of the paragraphs.

mod anchors;
mod fields;
mod grid;
mod line;
mod merging;
mod numbering;
mod numerals;
mod pictures;
mod slides;
mod story;
mod traversal;

pub(super) use anchors::settle_anchors;
pub(super) use fields::Fields;
pub(super) use grid::{GridCell, GridRow, as_cell_content, settle_header, table_of};
pub(super) use line::{Character, Line, shifted_script};
pub(super) use merging::merge_into;
pub(super) use numbering::{Counters, LEVELS, Level, Marker};
pub(super) use numerals::NumberFormat;
pub(super) use pictures::embed_pictures;
pub(super) use slides::{Slide, comment, presentation};
pub(super) use story::{ListPlace, Paragraph, Role, Story};

pub(super) use crate::codecs::document::symbol_fonts::{Font, SymbolFont};

use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::content::document::{Margins, PageSetup};

pub(super) const TWIPS_PER_POINT: f64 = 20.0;

/// In points: the least room that a page leaves for text, and the longest side that Word allows.
const SMALLEST_TEXT_AREA: f64 = 72.0;
const LARGEST_PAGE: f64 = 1584.0;

/// `None` for measures that can only be a mistake.
pub(super) fn page_setup(width: f64, height: f64, margins: Margins) -> Option<PageSetup> {
    let has_room = width - margins.left - margins.right >= SMALLEST_TEXT_AREA
        && height - margins.top - margins.bottom >= SMALLEST_TEXT_AREA;
    (has_room && width.max(height) <= LARGEST_PAGE).then_some(PageSetup { width, height, margins })
}

/// An OLE object. `program` is the class name of the program that made it.
pub(super) fn report_object(context: &Context, program: Option<&str>) {
    let object = match program {
        Some(program) if program.starts_with("Equation") => {
            "a formula of the old equation editor".into()
        }
        Some(program) => format!("an embedded object ({program})"),
        None => "an embedded object".into(),
    };
    context.lose(LossKind::Resource, format_args!("{object} is kept only as its picture"));
}

/// Why text that is in the file is not read.
#[derive(Clone, Copy)]
pub(super) enum Unshown {
    Deleted,
    Hidden,
}

impl Unshown {
    pub fn report(self, context: &Context, text: &str) {
        if text.trim().is_empty() {
            return;
        }

        context.drop_text(text);
        let detail = match self {
            Self::Deleted => {
                "tracked changes are accepted, so the text that they delete is left out"
            }
            Self::Hidden => "hidden text is left out",
        };
        context.lose(LossKind::Content, detail);
    }
}
