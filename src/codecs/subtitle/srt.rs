//! SubRip: numbered cues, in which anything but a known tag is text.

use super::tagged::{self, Dialect, Markup};
use super::{Excerpt, spelled};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::subtitle::Track;

const DIALECT: Dialect = Dialect { point: ',', counts_cues: true, is_label, payload, other_tag };

pub(super) fn read(text: &str) -> Result<Track> {
    tagged::read(text, &DIALECT)
}

pub(super) fn cut(text: &str, excerpt: Excerpt) -> Result<String> {
    tagged::cut(text, &DIALECT, excerpt)
}

fn is_label(line: &str, _above: &[&str]) -> bool {
    line.trim().parse::<u64>().is_ok()
}

fn payload<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    lines.to_vec()
}

fn other_tag(name: &str, _tag: &str) -> Markup {
    if name == "font" { Markup::Layout } else { Markup::Literal }
}

pub(super) fn write(_context: &Context, track: &Track) -> String {
    let mut file = String::new();

    for (cue, number) in track.cues.iter().zip(1..) {
        let timing = DIALECT.timing(cue.start_ms, cue.end_ms);
        file += &format!("{number}\n{timing}\n{}\n\n", spelled(cue, tagged::spell));
    }
    file
}
