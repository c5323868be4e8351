//! The words of subtitles as plain text, without their times.

use super::spelled;
use crate::base::context::Context;
use crate::content::subtitle::{Cue, Span, Track};

pub(super) fn write(context: &Context, track: &Track) -> String {
    let mut transcript = String::new();
    let mut last_line = String::new();

    for cue in &track.cues {
        let words = words(cue);
        let mut lines = words.lines().peekable();

        // Automatic captions roll: a cue begins with the line that the one before it ended with.
        if track.times_words
            && let Some(repeated) = lines.next_if(|line| line.trim() == last_line.trim())
        {
            context.drop_text(repeated);
        }

        for line in lines {
            transcript.extend([line, "\n"]);
            line.clone_into(&mut last_line);
        }
    }
    transcript
}

pub(super) fn words(cue: &Cue) -> String {
    spelled(cue, spell)
}

fn spell(span: &Span) -> String {
    match span {
        Span::Text(text) => text.clone(),
        Span::On(_) | Span::Off(_) => String::new(),
    }
}
