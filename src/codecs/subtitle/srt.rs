//! SubRip: numbered cues, in which anything but a known tag is text.

use super::spelled;
use super::tagged::{self, Dialect, Markup};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::subtitle::{Cue, Track};

const DIALECT: Dialect = Dialect { payload, unescape: str::to_owned, other_tag };

pub(super) fn read(text: &str) -> Result<Track> {
    tagged::read(text, &DIALECT)
}

/// All but the number of the next cue.
fn payload<'a>(lines: &'a [&'a str], has_next_cue: bool) -> &'a [&'a str] {
    match lines {
        [text @ .., last] if has_next_cue && last.trim().parse::<u64>().is_ok() => text,
        _ => lines,
    }
}

fn other_tag(name: &str, _tag: &str) -> Markup {
    if name == "font" { Markup::Layout } else { Markup::Literal }
}

pub(super) fn write(_context: &Context, cues: &[Cue]) -> String {
    let mut file = String::new();

    for (cue, number) in cues.iter().zip(1..) {
        let timing = tagged::timing(cue, ',');
        file += &format!("{number}\n{timing}\n{}\n\n", spelled(cue, tagged::spell));
    }
    file
}
