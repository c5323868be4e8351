//! One page, turned so that most of its text is upright.

use std::collections::BTreeMap;

use kurbo::{Affine, Point, Rect};

use super::annotations::Comment;
use super::marks::{Glyph, Marks, PAGE_FILLING, PlacedPicture};
use super::run::Run;
use super::{lines, strikes, tracking, turned, vertical};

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
    pub comments: Vec<Comment>,
    pub is_damaged: bool,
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
    pub fn new(number: usize, mut marks: Marks, reading: Reading) -> Self {
        let has_drawing = marks.has_drawing();
        vertical::turn_columns(&mut marks.glyphs);
        let mut by_angle = by_angle(marks.glyphs);

        let commonest = by_angle.iter().max_by_key(|(_, glyphs)| glyphs.len());
        let angle = commonest.map_or(0, |(angle, _)| *angle);
        let upright = Affine::rotate(-f64::from(angle).to_radians());

        let mut rules: Vec<Rect> =
            marks.rules.iter().map(|&rule| upright.transform_rect_bbox(rule)).collect();
        let mut glyphs = by_angle.remove(&angle).unwrap_or_default();
        tracking::close_up(&mut glyphs);
        strikes::find(&mut glyphs, &mut rules);

        let mut runs = lines::runs(glyphs, &rules);
        // In a drawing, dots are data.
        if !has_drawing {
            let dots: Vec<Point> = marks.dots.iter().map(|&dot| upright * dot).collect();
            lines::add_bullets(&mut runs, &dots);
        }

        let mut turned_runs: Vec<Vec<Run>> =
            by_angle.into_values().map(|glyphs| lines::runs(glyphs, &[])).collect();
        runs.extend(turned::take_cells(&mut turned_runs, angle, &rules));

        let is_full_of_text = reading == Reading::Text && runs.len() > RUNS_OF_A_CAPTION;
        let mut pictures = marks.pictures;
        for picture in &mut pictures {
            if is_full_of_text && picture.area.area() > PAGE_FILLING * marks.bounds.area() {
                picture.file = None;
            }
            picture.area = upright.transform_rect_bbox(picture.area);
        }

        for comment in &mut marks.comments {
            comment.anchor = upright * comment.anchor;
        }

        Self {
            number,
            bounds: upright.transform_rect_bbox(marks.bounds),
            runs,
            turned_runs,
            rules,
            pictures,
            comments: marks.comments,
            is_damaged: marks.is_damaged,
            has_drawing,
            nameless_glyphs: marks.nameless_glyphs,
            reading,
        }
    }
}

fn by_angle(mut glyphs: Vec<Glyph>) -> BTreeMap<i32, Vec<Glyph>> {
    let Some(first) = glyphs.first().map(|glyph| glyph.angle) else { return BTreeMap::new() };

    // On most pages none has to be moved.
    let mut by_angle: BTreeMap<i32, Vec<Glyph>> = BTreeMap::new();
    for glyph in glyphs.extract_if(.., |glyph| glyph.angle != first) {
        by_angle.entry(glyph.angle).or_default().push(glyph);
    }
    by_angle.insert(first, glyphs);
    by_angle
}
