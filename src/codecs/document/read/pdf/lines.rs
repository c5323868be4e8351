//! Glyphs into runs of text, and runs into rows. All distances here are in ems.

use kurbo::{Point, Rect};

use super::letters::is_right_to_left_letter;
use super::marks::Glyph;
use super::run::{Row, Run, SPACE};
use super::{justified, leaders};

/// A wider gap parts cells or columns.
const WIDE_GAP: f64 = 0.85;
/// An accent or a kerned letter may step back this far.
const LONGEST_STEP_BACK: f64 = 1.0;
/// A superscript or subscript stays within this of the baseline.
const SCRIPT_SHIFT: f64 = 0.55;
/// A web page may raise one this far, in less than this share of the text's size.
const HIGH_SCRIPT_SHIFT: f64 = 0.9;
const HIGH_SCRIPT_SIZE: f64 = 0.9;
/// In glyphs.
const LONGEST_SCRIPT: usize = 4;
/// A drop cap is more than this many times the size of the text beside it.
const DROP_CAP_SIZE: f64 = 2.0;
/// Shadows and imitated bold draw a glyph, or a whole run, again within this distance.
const GLYPH_OVERPRINT: f64 = 0.08;
const RUN_OVERPRINT: f64 = 0.2;
/// How far to the left of its text a bullet may stand.
const BULLET_REACH: f64 = 1.6;
/// Runs whose baselines are nearer than this share a row.
const ROW_TOLERANCE: f64 = 0.5;
/// For that, a drop cap counts as at most this many times the size of the text beside it.
const LARGEST_SIZE_RATIO: f64 = 2.0;

/// Follows the order of drawing, which within a run is the order of reading.
pub(super) fn runs(glyphs: Vec<Glyph>, rules: &[Rect]) -> Vec<Run> {
    let uprights: Vec<Rect> =
        rules.iter().copied().filter(|rule| rule.height() > rule.width()).collect();

    let mut groups: Vec<Vec<Glyph>> = Vec::new();
    for glyph in glyphs {
        if let Some(group) = groups.last_mut()
            && let Some(last) = group.iter().rfind(|last| !last.is_space())
            && follows(group, last, &glyph, &uprights)
        {
            if !is_overprint(last, &glyph) {
                group.push(glyph);
            } else if let Some(last) = group.last_mut() {
                last.face.is_bold = true;
            }
        } else {
            groups.push(vec![glyph]);
        }
    }

    let mut runs: Vec<Run> = groups.into_iter().filter_map(Run::of).collect();
    runs.dedup_by(|later, earlier| {
        let distance =
            (later.left - earlier.left).abs() + (later.baseline - earlier.baseline).abs();
        distance < RUN_OVERPRINT * later.size && later.text() == earlier.text()
    });

    let mut runs: Vec<Run> =
        justified::join_lines(runs, &uprights).into_iter().flat_map(leaders::part).collect();
    join_drop_caps(&mut runs);
    for (index, run) in runs.iter_mut().enumerate() {
        run.drawn = index..index + 1;
    }
    runs
}

/// Puts each before the first of the lines that stand beside it.
fn join_drop_caps(runs: &mut Vec<Run>) {
    for index in (0..runs.len()).rev() {
        let cap = &runs[index];
        if cap.glyphs.len() > 1 || !cap.glyphs[0].text.starts_with(char::is_uppercase) {
            continue;
        }

        let beside = (0..runs.len()).filter(|&other| {
            let line = &runs[other];
            cap.size > DROP_CAP_SIZE * line.size
                && line.is_prose()
                && (line.left - cap.right).abs() < line.size
                && (cap.area().y0..cap.baseline).contains(&line.baseline)
        });
        let Some(first) = beside.min_by(|&a, &b| runs[a].baseline.total_cmp(&runs[b].baseline))
        else {
            continue;
        };

        let Run { baseline, size, .. } = runs[first];
        let letter = Glyph { baseline, size, ..cap.glyphs[0].clone() };
        runs[first].left = letter.left;
        runs[first].glyphs.insert(0, letter);
        runs.remove(index);
    }
}

/// Whether `glyph` goes on with the group, whose last letter is `last`.
fn follows(group: &[Glyph], last: &Glyph, glyph: &Glyph, uprights: &[Rect]) -> bool {
    let size = last.size.max(glyph.size);
    let gap = glyph.left - last.right;

    // A superscript may follow a subscript, and is measured from the letter that has both.
    let mut bases = group.iter().rev().take(LONGEST_SCRIPT).filter(|base| base.size > last.size);
    let is_level = are_level(last, glyph) || bases.any(|base| are_level(base, glyph));
    let is_rightward = (-LONGEST_STEP_BACK * size..WIDE_GAP * size).contains(&gap);
    let is_leftward = last.text.starts_with(is_right_to_left_letter)
        && (last.left - glyph.right).abs() < WIDE_GAP * size;
    if !is_level || !(glyph.is_space() || is_rightward || is_leftward) {
        return false;
    }

    let is_ruled_off = gap > SPACE * size
        && uprights.iter().any(|rule| {
            (last.right..glyph.left).contains(&rule.center().x)
                && (rule.y0..rule.y1).contains(&glyph.baseline)
        });
    !is_ruled_off
}

fn are_level(a: &Glyph, b: &Glyph) -> bool {
    let (upper, lower) = if a.baseline < b.baseline { (a, b) } else { (b, a) };
    let is_high_script =
        upper.size < HIGH_SCRIPT_SIZE * lower.size && upper.text.starts_with(char::is_numeric);
    let shift = if is_high_script { HIGH_SCRIPT_SHIFT } else { SCRIPT_SHIFT };
    lower.baseline - upper.baseline < shift * a.size.max(b.size)
}

fn is_overprint(last: &Glyph, glyph: &Glyph) -> bool {
    let distance = (last.left - glyph.left).abs().max((last.baseline - glyph.baseline).abs());
    last.text == glyph.text && distance < GLYPH_OVERPRINT * glyph.size
}

/// Makes a character of each dot that is drawn before a run.
pub(super) fn add_bullets(runs: &mut [Run], dots: &[Point]) {
    for run in runs {
        let area = run.area();
        let reach = Rect::new(area.x0 - BULLET_REACH * run.size, area.y0, area.x0, area.y1);
        let Some(dot) = dots.iter().find(|&&dot| reach.contains(dot)) else { continue };

        let bullet = Glyph {
            text: "•".into(),
            left: dot.x,
            right: dot.x,
            link: None,
            ..run.glyphs[0].clone()
        };
        let space = bullet.space_after();
        run.glyphs.splice(0..0, [bullet, space]);
        run.left = dot.x;
    }
}

/// From top to bottom.
pub(super) fn rows(mut runs: Vec<Run>) -> Vec<Row> {
    runs.sort_by(|a, b| a.baseline.total_cmp(&b.baseline));

    let mut rows: Vec<Row> = Vec::new();
    for run in runs {
        match rows.last_mut() {
            Some(row) if is_level_with(row, &run) => row.push(run),
            _ => rows.push(vec![run]),
        }
    }

    for row in &mut rows {
        row.sort_by(|a, b| a.left.total_cmp(&b.left));
    }
    rows
}

fn is_level_with(row: &Row, run: &Run) -> bool {
    let longest = row.iter().max_by_key(|other| other.glyphs.len()).unwrap_or(run);
    let larger = longest.size.max(run.size);
    let smaller = longest.size.min(run.size);
    run.baseline - longest.baseline < ROW_TOLERANCE * larger.min(LARGEST_SIZE_RATIO * smaller)
}
