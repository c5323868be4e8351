//! The YAML block at the start of a Markdown file.

use saphyr_parser::{Event, Parser};

use super::markdown;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// The fields that a title page shows as they are written. A date may be spelled anew.
const SHOWN_FIELDS: [&str; 4] = ["title", "subtitle", "author", "abstract"];

/// Returns the text after the block.
pub(super) fn transcribe<'a>(
    context: &Context,
    text: &'a str,
    transcript: &mut Transcript,
) -> Result<&'a str> {
    let Some((block, body)) = split(text) else { return Ok(text) };

    for Value { text, is_shown } in values(block) {
        if is_shown {
            let part = Part::TitleBlock;
            markdown::transcribe_text(context, &text, markdown::EXTENSIONS, part, transcript)?;
        } else {
            transcript.write_line(Part::Unsure, &text);
        }
    }
    Ok(body)
}

fn split(text: &str) -> Option<(&str, &str)> {
    let (first_line, rest) = text.split_once('\n')?;
    // A rule with a blank line after it is only a rule.
    if first_line.trim_end() != "---" || rest.starts_with(['\n', '\r']) {
        return None;
    }

    let mut length = 0;
    for line in rest.split_inclusive('\n') {
        if matches!(line.trim_end(), "---" | "...") {
            return Some((&rest[..length], &rest[length + line.len()..]));
        }
        length += line.len();
    }
    None
}

struct Value {
    text: String,
    is_shown: bool,
}

/// Every scalar, or the block as one value if it is not YAML.
fn values(block: &str) -> Vec<Value> {
    let mut values = Vec::new();
    let mut open_mappings = 0_usize;
    let mut depth = 0_usize;
    // The key of the outermost mapping whose value is being read.
    let mut field: Option<String> = None;

    for event in Parser::new_from_str(block) {
        let Ok((event, _)) = event else {
            return vec![Value { text: block.into(), is_shown: false }];
        };
        match event {
            Event::Scalar(key, ..) if depth == 1 && field.is_none() => {
                values.push(Value { text: key.to_string(), is_shown: false });
                field = Some(key.into());
                continue;
            }
            Event::Scalar(text, ..) => {
                let is_wanted = field.as_deref().is_some_and(|key| SHOWN_FIELDS.contains(&key));
                let is_null = matches!(&*text, "null" | "true" | "false");
                let is_shown = is_wanted && open_mappings == 1 && !is_null;
                values.push(Value { text: text.into(), is_shown });
            }
            Event::MappingStart(..) => {
                open_mappings += 1;
                depth += 1;
            }
            Event::MappingEnd => {
                open_mappings -= 1;
                depth -= 1;
            }
            Event::SequenceStart(..) => depth += 1,
            Event::SequenceEnd => depth -= 1,
            _ => {}
        }

        if depth == 1 {
            field = None;
        }
    }
    values
}
