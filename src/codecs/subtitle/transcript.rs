//! The words of subtitles as plain text, without their times.

use super::spelled;
use crate::base::context::Context;
use crate::content::subtitle::{Cue, Span};

pub(super) fn write(_context: &Context, cues: &[Cue]) -> String {
    cues.iter().map(|cue| spelled(cue, spell) + "\n").collect()
}

fn spell(span: &Span) -> String {
    match span {
        Span::Text(text) => text.clone(),
        Span::On(_) | Span::Off(_) => String::new(),
    }
}
