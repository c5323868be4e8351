//! Glyphs into runs of text, and runs into rows.

use std::collections::BTreeMap;

use kurbo::{Affine, Point, Rect};

use super::letters::{
    into_reading_order, is_right_to_left, is_right_to_left_letter, with_accents_composed,
};
use super::marks::{Glyph, Marks};
use super::{CURVES_OF_A_DRAWING, Reading, Sheet};

/// In units of the font's size: the gap that is a space, and the one that parts cells or columns.
const SPACE: f64 = 0.14;
const WIDE_GAP: f64 = 0.85;

/// Text on one baseline with no wide gap in it. Its glyphs are in reading order, spaces included.
#[derive(Clone)]
pub(super) struct Run {
    pub glyphs: Vec<Glyph>,
    pub left: f64,
    pub right: f64,
    pub baseline: f64,
    pub size: f64,
}

/// The runs that share a baseline, from left to right.
pub(super) type Row = Vec<Run>;

impl Run {
    pub fn area(&self) -> Rect {
        Rect::new(
            self.left,
            self.baseline - 0.7 * self.size,
            self.right,
            self.baseline + 0.15 * self.size,
        )
    }

    pub fn text(&self) -> String {
        self.glyphs.iter().map(|glyph| glyph.text.as_str()).collect()
    }

    /// Whether it is as long as a line of running text.
    pub fn is_prose(&self) -> bool {
        self.right - self.left > 11.0 * self.size
    }

    /// Whether nearly all of its letters are so.
    pub fn is(&self, quality: impl Fn(&Glyph) -> bool) -> bool {
        let letters = || self.glyphs.iter().filter(|glyph| glyph.text != " ");
        letters().filter(|glyph| quality(glyph)).count() * 10 >= letters().count() * 9
    }

    /// A row's runs as one.
    pub fn joined(mut row: Row) -> Self {
        let (left, right) = (row[0].left, row.iter().map(|run| run.right).fold(f64::MIN, f64::max));
        if is_right_to_left(row.iter().flat_map(|run| &run.glyphs)) {
            row.reverse();
        }
        let mut glyphs: Vec<Glyph> = Vec::new();
        for run in row {
            let space = glyphs
                .last()
                .filter(|last| (run.left - last.right).abs() > SPACE * run.size)
                .map(space_after);
            glyphs.extend(space.into_iter().chain(run.glyphs));
        }
        Self::measured(glyphs, left, right)
    }

    fn measured(glyphs: Vec<Glyph>, left: f64, right: f64) -> Self {
        let size = usual_size(&glyphs);
        let baseline = glyphs
            .iter()
            .find(|glyph| (glyph.size - size).abs() < 0.1)
            .unwrap_or(&glyphs[0])
            .baseline;
        Self { glyphs, left, right, baseline, size }
    }

    /// `None` when there are only spaces.
    fn of(drawn: Vec<Glyph>) -> Option<Self> {
        let mut drawn = with_accents_composed(drawn);
        let has_right_to_left =
            drawn.iter().any(|glyph| glyph.text.starts_with(is_right_to_left_letter));
        if has_right_to_left {
            drawn.sort_by(|a, b| a.left.total_cmp(&b.left));
        }
        let mut glyphs: Vec<Glyph> = Vec::new();
        for glyph in drawn {
            let last = glyphs.last().filter(|last| last.text != " ");
            match last {
                None if glyph.text == " " => continue,
                Some(last)
                    if glyph.text != " "
                        && glyph.left - last.right > SPACE * glyph.size.max(last.size) =>
                {
                    glyphs.push(space_after(last))
                }
                _ => {}
            }
            glyphs.push(glyph);
        }
        glyphs.pop_if(|last| last.text == " ");
        let left = glyphs.iter().map(|glyph| glyph.left).reduce(f64::min)?;
        let right = glyphs.iter().map(|glyph| glyph.right).reduce(f64::max)?;
        if has_right_to_left {
            into_reading_order(&mut glyphs);
        }
        Some(Self::measured(glyphs, left, right))
    }
}

pub(super) fn space_after(glyph: &Glyph) -> Glyph {
    Glyph { text: " ".into(), left: glyph.right, ..glyph.clone() }
}

/// The size of most letters, to a tenth of a point.
pub(super) fn usual_size<'a>(glyphs: impl IntoIterator<Item = &'a Glyph>) -> f64 {
    commonest(glyphs.into_iter().map(|glyph| glyph.size), 0.1).unwrap_or(10.0)
}

/// The usual distance between baselines, in units of the font's size.
pub(super) fn usual_pitch(runs: &[Run]) -> f64 {
    let full_lines = runs.windows(2).filter(|pair| pair[0].is_prose());
    let steps = full_lines.map(|pair| (pair[1].baseline - pair[0].baseline) / pair[0].size);
    commonest(steps.filter(|step| (0.9..2.6).contains(step)), 0.05).unwrap_or(1.3)
}

fn commonest(values: impl Iterator<Item = f64>, precision: f64) -> Option<f64> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| {
        *counts.entry((value / precision).round() as i64).or_insert(0_usize) += 1
    });
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(steps, _)| steps as f64 * precision)
}

pub(super) fn sheet(number: usize, marks: Marks, reading: Reading) -> Sheet {
    let mut by_angle: BTreeMap<i32, Vec<Glyph>> = BTreeMap::new();
    let is_unread = reading == Reading::Unread && marks.nameless_glyphs > marks.glyphs.len();
    marks
        .glyphs
        .into_iter()
        .filter(|_| !is_unread)
        .for_each(|glyph| by_angle.entry(glyph.angle).or_default().push(glyph));
    let main =
        by_angle.iter().max_by_key(|(_, glyphs)| glyphs.len()).map_or(0, |(angle, _)| *angle);
    let upright = Affine::rotate(-f64::from(main).to_radians());
    let rules: Vec<Rect> =
        marks.rules.iter().map(|&rule| upright.transform_rect_bbox(rule)).collect();
    let mut upright_runs = runs(by_angle.remove(&main).unwrap_or_default(), &rules);
    if marks.curves < CURVES_OF_A_DRAWING {
        add_bullets(&mut upright_runs, marks.dots.iter().map(|&dot| upright * dot).collect());
    }
    // What lies under a page full of text is its scan or its background.
    let is_backdrop = |area: &Rect| {
        reading == Reading::Text
            && area.area() > 0.8 * marks.bounds.area()
            && upright_runs.len() > 5
    };
    let pictures = marks.pictures.into_iter().map(|(area, file)| {
        (upright.transform_rect_bbox(area), file.filter(|_| !is_backdrop(&area)))
    });
    Sheet {
        number,
        bounds: upright.transform_rect_bbox(marks.bounds),
        pictures: pictures.collect(),
        runs: upright_runs,
        turned_runs: by_angle.into_values().map(|glyphs| runs(glyphs, &[])).collect(),
        rules,
        has_drawing: marks.curves >= CURVES_OF_A_DRAWING,
        nameless_glyphs: marks.nameless_glyphs,
        reading,
    }
}

/// Follows the order of drawing, which within a run is the order of reading.
fn runs(glyphs: Vec<Glyph>, rules: &[Rect]) -> Vec<Run> {
    let uprights: Vec<&Rect> = rules.iter().filter(|rule| rule.height() > rule.width()).collect();
    let mut groups: Vec<Vec<Glyph>> = Vec::new();
    for glyph in glyphs {
        let last = groups.last().and_then(|group| group.iter().rev().find(|last| last.text != " "));
        let continues = last.is_some_and(|last| {
            let (size, gap) = (last.size.max(glyph.size), glyph.left - last.right);
            let is_leftward = last.text.starts_with(is_right_to_left_letter)
                && (last.left - glyph.right).abs() < WIDE_GAP * size;
            let is_between = |rule: &&Rect| {
                (last.right..glyph.left).contains(&rule.center().x)
                    && (rule.y0..rule.y1).contains(&glyph.baseline)
            };
            (glyph.baseline - last.baseline).abs() < 0.55 * size
                && (glyph.text == " " || is_leftward || (-size..WIDE_GAP * size).contains(&gap))
                && !(gap > SPACE * size && uprights.iter().any(is_between))
        });
        let is_overprint = |last: &Glyph| {
            last.text == glyph.text && (last.left - glyph.left).abs() < 0.08 * glyph.size
        };
        if continues && last.is_some_and(is_overprint) {
            continue;
        }
        match groups.last_mut().filter(|_| continues) {
            Some(group) => group.push(glyph),
            None => groups.push(vec![glyph]),
        }
    }
    let mut runs: Vec<Run> = groups.into_iter().filter_map(Run::of).collect();
    // Shadows and imitated bold draw a run twice.
    runs.dedup_by(|a, b| {
        (a.left - b.left).abs() + (a.baseline - b.baseline).abs() < 0.2 * a.size
            && a.text() == b.text()
    });
    runs
}

fn add_bullets(runs: &mut [Run], dots: Vec<Point>) {
    for run in runs {
        let area = run.area();
        let reach = Rect::new(area.x0 - 1.6 * run.size, area.y0, area.x0, area.y1);
        if let Some(dot) = dots.iter().find(|&&dot| reach.contains(dot)) {
            let bullet = Glyph {
                text: "•".into(),
                left: dot.x,
                right: dot.x,
                link: None,
                ..run.glyphs[0].clone()
            };
            run.glyphs.splice(0..0, [bullet.clone(), space_after(&bullet)]);
            run.left = dot.x;
        }
    }
}

pub(super) fn rows(mut runs: Vec<Run>) -> Vec<Row> {
    runs.sort_by(|a, b| a.baseline.total_cmp(&b.baseline));
    let mut rows: Vec<Row> = Vec::new();
    for run in runs {
        let is_level = |row: &&mut Row| {
            let widest = row.iter().max_by_key(|other| other.glyphs.len()).unwrap_or(&run);
            run.baseline - widest.baseline
                < 0.5 * widest.size.max(run.size).min(2.0 * widest.size.min(run.size))
        };
        match rows.last_mut().filter(is_level) {
            Some(row) => row.push(run),
            None => rows.push(vec![run]),
        }
    }
    rows.iter_mut().for_each(|row| row.sort_by(|a, b| a.left.total_cmp(&b.left)));
    rows
}
