//! What subtitles say, without their numbers, times and styles.

use super::markup::without_entities;
use super::{for_each_line, open_text};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// How many fields an event has in ASS. The text is the last.
const USUAL_FIELD_COUNT: usize = 10;

/// SubRip and WebVTT: the lines between a cue's times and the next blank line after its text.
pub(super) fn transcribe_cues(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut is_in_cue = false;
    let mut has_text = false;
    for_each_line(context, open_text(context, file)?, |line| {
        let is_padding = line.starts_with(' ') && !has_text;
        let line = line.trim();
        if line.contains("-->") && line.starts_with(|first: char| first.is_ascii_digit()) {
            is_in_cue = true;
            has_text = false;
        } else if line.is_empty() {
            is_in_cue &= is_padding;
        } else if is_in_cue {
            has_text = true;
            // The blank line before the next cue's number may be missing.
            let is_number = line.bytes().all(|byte| byte.is_ascii_digit());
            write_speech(line, if is_number { Part::Unsure } else { Part::Body }, transcript);
        }
    })
}

/// Advanced SubStation: the text of each dialogue event.
pub(super) fn transcribe_dialogue(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut field_count = USUAL_FIELD_COUNT;
    for_each_line(context, open_text(context, file)?, |line| {
        let line = line.trim();
        if line.starts_with("Format:") && line.ends_with("Text") {
            field_count = line.split(',').count();
        }

        if let Some(event) = line.strip_prefix("Dialogue:")
            && let Some(text) = event.splitn(field_count, ',').nth(field_count - 1)
        {
            // After `\p1`, the text is the outline of a shape.
            let mut overrides = text.split("\\p").skip(1);
            let is_shape = overrides.any(|rest| matches!(rest.bytes().next(), Some(b'1'..=b'9')));
            write_speech(text, if is_shape { Part::Unsure } else { Part::Body }, transcript);
        }
    })
}

fn write_speech(line: &str, part: Part, transcript: &mut Transcript) {
    let line = line.replace("\\N", " ").replace("\\n", " ").replace("\\h", " ");

    let mut rest = line.as_str();
    while let Some(start) = rest.find(['<', '{'])
        && let Some(length) = rest[start..].find(['>', '}'])
    {
        transcript.write(part, &without_entities(&rest[..start]));
        transcript.write(Part::Unsure, &rest[start..start + length]);
        rest = &rest[start + length..];
    }
    transcript.write(part, &without_entities(rest));
    transcript.end_line();
}
