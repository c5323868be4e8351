//! What a page draws: glyphs, rules, dots and pictures, in points from its top left corner.

use std::sync::Arc;

use ecow::EcoString;
use kurbo::{Point, Rect};

use super::annotations::Comment;
use super::content::Mark;
use super::ocr::Scan;
use crate::content::document::{Block, Inline, Origin, Picture};

/// In points, for text whose size cannot be told.
pub(super) const FALLBACK_SIZE: f64 = 10.0;
/// A picture that covers more than this share of a page is its scan or its background.
pub(super) const PAGE_FILLING: f64 = 0.8;
/// Fewer glyphs than this on a scan are a stamp or a page number.
const GLYPHS_OF_A_TEXT: usize = 40;
/// Fewer curves than this are ornaments, not a figure.
const CURVES_OF_A_DRAWING: usize = 30;

#[derive(Clone, Default)]
pub(super) struct Glyph {
    pub text: EcoString,
    /// The direction of writing in degrees. The coordinates are turned back by it.
    pub angle: i32,
    pub left: f64,
    pub right: f64,
    pub baseline: f64,
    pub size: f64,
    pub face: Face,
    pub link: Option<Arc<str>>,
    pub mark: Mark,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Face {
    pub is_bold: bool,
    pub is_italic: bool,
    pub is_monospaced: bool,
    pub is_struck: bool,
}

pub(super) struct PlacedPicture {
    pub area: Rect,
    /// Where that was wanted and could be made.
    pub file: Option<Vec<u8>>,
    pub mark: Mark,
}

#[derive(Default)]
pub(super) struct Marks {
    pub bounds: Rect,
    pub glyphs: Vec<Glyph>,
    /// Glyphs for which the file names no character.
    pub nameless_glyphs: usize,
    pub rules: Vec<Rect>,
    /// Small filled shapes, which may be a list's bullets.
    pub dots: Vec<Point>,
    pub curves: usize,
    pub pictures: Vec<PlacedPicture>,
    pub comments: Vec<Comment>,
    pub is_damaged: bool,
}

impl Glyph {
    pub fn is_space(&self) -> bool {
        self.text == " "
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    /// A space of no width that follows it.
    pub fn space_after(&self) -> Self {
        Self { text: " ".into(), left: self.right, ..self.clone() }
    }
}

pub(super) fn text_of(glyphs: &[Glyph]) -> String {
    glyphs.iter().map(|glyph| glyph.text.as_str()).collect()
}

impl PlacedPicture {
    pub fn into_block(self, description: &str) -> Option<Block> {
        let picture = Picture {
            origin: Origin::Embedded(self.file?),
            description: description.split_whitespace().collect::<Vec<_>>().join(" "),
            width: Some(self.area.width()),
        };
        Some(Block::Paragraph(vec![Inline::Picture(picture)]))
    }
}

impl Marks {
    /// With what was recognized in the place of what is drawn.
    pub fn with_scan(self, Scan { bounds, glyphs, figures }: Scan) -> Self {
        let unsaved = |area| PlacedPicture { area, file: None, mark: Mark::None };
        let pictures = figures.into_iter().map(unsaved).collect();
        let Self { comments, is_damaged, .. } = self;

        Self { bounds, glyphs, pictures, comments, is_damaged, ..Self::default() }
    }

    /// Whether the page shows something, but has next to no text that can be read.
    pub fn is_scan(&self) -> bool {
        let covered: f64 = self.pictures.iter().map(|picture| picture.area.area()).sum();
        let is_picture =
            covered > self.bounds.area() * PAGE_FILLING && self.glyphs.len() < GLYPHS_OF_A_TEXT;
        let is_mute = self.glyphs.iter().all(|glyph| glyph.text.trim().is_empty());
        let shows_something = covered > 0.0 || self.curves > 0;

        is_picture || self.is_mostly_nameless() || (is_mute && shows_something)
    }

    pub fn is_mostly_nameless(&self) -> bool {
        self.nameless_glyphs > self.glyphs.len()
    }

    pub fn has_drawing(&self) -> bool {
        self.curves >= CURVES_OF_A_DRAWING
    }
}
