//! One page, turned so that most of its text is upright.

use std::collections::BTreeMap;

use kurbo::{Affine, Point, Rect};

use super::lines;
use super::marks::{Glyph, Marks, PAGE_FILLING, PlacedPicture};
use super::run::Run;

/// A picture under more runs than this is their background, and not what they label.
const RUNS_OF_A_CAPTION: usize = 5;

pub(super) struct Sheet {
    /// Counted from 1.
    pub number: usize,
    pub bounds: Rect,
    pub runs: Vec<Run>,
    /// Text that runs another way, such as a stamp in the margin.
    pub turned_runs: Vec<Vec<Run>>,
    pub rules: Vec<Rect>,
    pub pictures: Vec<PlacedPicture>,
    pub has_drawing: bool,
    pub nameless_glyphs: usize,
    pub reading: Reading,
}

/// Where a page's text comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Text,
    /// OCR.
    Recognized,
    /// A scan that nothing here could read.
    Unread,
}

impl Sheet {
    pub fn new(number: usize, marks: Marks, reading: Reading) -> Self {
        let has_drawing = marks.has_drawing();
        let mut by_angle: BTreeMap<i32, Vec<Glyph>> = BTreeMap::new();
        for glyph in marks.glyphs {
            by_angle.entry(glyph.angle).or_default().push(glyph);
        }

        let commonest = by_angle.iter().max_by_key(|(_, glyphs)| glyphs.len());
        let angle = commonest.map_or(0, |(angle, _)| *angle);
        let upright = Affine::rotate(-f64::from(angle).to_radians());

        let rules: Vec<Rect> =
            marks.rules.iter().map(|&rule| upright.transform_rect_bbox(rule)).collect();
        let mut runs = lines::runs(by_angle.remove(&angle).unwrap_or_default(), &rules);
        // In a drawing, dots are data.
        if !has_drawing {
            let dots: Vec<Point> = marks.dots.iter().map(|&dot| upright * dot).collect();
            lines::add_bullets(&mut runs, &dots);
        }

        let is_full_of_text = reading == Reading::Text && runs.len() > RUNS_OF_A_CAPTION;
        let mut pictures = marks.pictures;
        for picture in &mut pictures {
            if is_full_of_text && picture.area.area() > PAGE_FILLING * marks.bounds.area() {
                picture.file = None;
            }
            picture.area = upright.transform_rect_bbox(picture.area);
        }

        Self {
            number,
            bounds: upright.transform_rect_bbox(marks.bounds),
            runs,
            turned_runs: by_angle.into_values().map(|glyphs| lines::runs(glyphs, &[])).collect(),
            rules,
            pictures,
            has_drawing,
            nameless_glyphs: marks.nameless_glyphs,
            reading,
        }
    }
}
