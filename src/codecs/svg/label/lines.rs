//! Breaking a run of words into lines.

use std::rc::Rc;

use super::boxes::{Block, Word};
use super::layout::{Laid, Mark, Shape, Widths};

/// How far the baseline lies below the middle of a line, in ems. It is much the same in all fonts.
const BASELINE_DROP: f32 = 0.35;
/// From a font's ascender to its descender, in ems.
const GLYPH_HEIGHT: f32 = 1.15;
/// Keeps a line that was measured to fit from breaking by rounding.
const SLACK: f32 = 0.01;

pub(super) fn widths(words: &[Word]) -> Widths {
    let widest = |room| broken(words, room).into_iter().map(width_of).fold(0.0, f32::max);
    Widths { least: widest(0.0), most: widest(f32::MAX) }
}

fn trimmed(mut line: &[Word]) -> &[Word] {
    while let [rest @ .., last] = line
        && (last.is_collapsible || last.text.is_empty())
    {
        line = rest;
    }
    line
}

fn width_of(line: &[Word]) -> f32 {
    trimmed(line).iter().map(|word| word.width).sum()
}

fn broken(words: &[Word], room: f32) -> Vec<&[Word]> {
    let mut lines = Vec::new();
    let (mut start, mut end) = (0, 0);
    let mut used = 0.0;

    for unbroken in words.split_inclusive(|word| word.may_end_line) {
        let needed = width_of(unbroken);
        if end > start && needed > 0.0 && used + needed > room + SLACK {
            lines.push(&words[start..end]);
            (start, used) = (end, 0.0);
        }

        end += unbroken.len();
        used += unbroken.iter().map(|word| word.width).sum::<f32>();
        if words[end - 1].text.is_empty() {
            lines.push(&words[start..end]);
            (start, used) = (end, 0.0);
        }
    }

    if end > start {
        lines.push(&words[start..]);
    }
    lines
}

pub(super) fn place(words: &[Word], room: f32, block: &Block) -> Laid {
    let mut laid = Laid::default();

    for line in broken(words, room) {
        let height =
            line.iter().map(|word| word.font.line_height).fold(block.line_height, f32::max);
        let size = line.iter().map(|word| word.font.size).fold(0.0, f32::max);
        let baseline = laid.height + height / 2.0 + size * BASELINE_DROP;
        laid.height += height;

        // A line that is too long starts at the left, whatever its alignment.
        let width = width_of(line);
        let left = (room - width).max(0.0) * block.text_align;
        place_line(&mut laid, trimmed(line), left, baseline, block.text_align);
    }
    laid
}

fn place_line(laid: &mut Laid, line: &[Word], mut x: f32, baseline: f32, align: f32) {
    // The renderer kerns, so the line is anchored where its alignment holds it.
    let anchor_x = x + width_of(line) * align;
    let anchor = ["start", "middle", "end"][(align * 2.0) as usize];

    let mut runs = Vec::new();
    for run in line.chunk_by(|before, after| before.font == after.font) {
        let font = &run[0].font;
        let width = run.iter().map(|word| word.width).sum();

        if let Some(color) = &font.highlight {
            let top = baseline - font.size * (BASELINE_DROP + GLYPH_HEIGHT / 2.0);
            laid.fill([x, top, width, font.size * GLYPH_HEIGHT], 0.0, color);
        }
        if font.size > 0.0 {
            runs.push((Rc::clone(font), run.iter().map(|word| word.text.as_str()).collect()));
        }
        x += width;
    }

    if !runs.is_empty() {
        laid.marks.push(Mark { x: anchor_x, y: baseline, shape: Shape::Line { anchor, runs } });
    }
}
