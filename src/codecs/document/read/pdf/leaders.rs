//! The dots that lead the eye from a title to its page, or from a label to its figures.

use std::ops::Range;

use super::marks::Glyph;
use super::run::Run;

/// An ellipsis after a full stop is shorter.
const DOTS_OF_A_LEADER: usize = 6;

/// The first leader among the glyphs, from its first dot to its last.
fn find(glyphs: &[Glyph]) -> Option<Range<usize>> {
    let mut start = 0;
    let mut end = 0;
    let mut dots = 0;
    for (index, glyph) in glyphs.iter().enumerate() {
        if !glyph.is_space() && glyph.text.chars().all(|c| ". …".contains(c)) {
            start = if dots == 0 { index } else { start };
            end = index + 1;
            dots += glyph.text.chars().map(dots_in).sum::<usize>();
        } else if !glyph.is_space() {
            if dots >= DOTS_OF_A_LEADER {
                break;
            }
            dots = 0;
        }
    }
    (dots >= DOTS_OF_A_LEADER).then_some(start..end)
}

fn dots_in(character: char) -> usize {
    match character {
        '.' => 1,
        '…' => 3,
        _ => 0,
    }
}

pub(super) fn has_leader(line: &Run) -> bool {
    find(&line.glyphs).is_some()
}

/// What follows a leader is a run of its own, as it would be after a gap.
pub(super) fn part(run: Run) -> Vec<Run> {
    let Some(leader) = find(&run.glyphs) else { return vec![run] };
    let last_dot = &run.glyphs[leader.end - 1];
    let seam = last_dot.left.midpoint(last_dot.right);
    run.parted_at(&[seam])
}

/// Takes the spaces out from between the dots.
pub(super) fn close_up(glyphs: &mut Vec<Glyph>) {
    let Some(leader) = find(glyphs) else { return };
    for glyph in &mut glyphs[leader] {
        glyph.text = glyph.text.replace(" ", "");
    }
    glyphs.retain(|glyph| !glyph.text.is_empty());
}

/// In a table the columns do its work. One that is all there is may be a blank to fill in.
pub(super) fn remove(line: &mut Run) {
    if let Some(leader) = find(&line.glyphs)
        && leader.start > 0
    {
        line.glyphs.drain(leader);
    }
}
