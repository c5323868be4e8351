//! Documents that are JSON: notebooks, and pandoc's tree.

use serde_json::Value;

use super::markdown;
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// What the author of a notebook wrote. An output stands in several forms, of which one is shown.
pub(super) fn transcribe_cells(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let notebook = parse(context, file)?;
    for cell in notebook["cells"].as_array().into_iter().flatten() {
        let text: String = match &cell["source"] {
            Value::Array(lines) => lines.iter().filter_map(Value::as_str).collect(),
            whole => whole.as_str().unwrap_or_default().into(),
        };

        match cell["cell_type"].as_str() {
            Some("markdown") => {
                let extensions = markdown::EXTENSIONS;
                markdown::transcribe_text(context, &text, extensions, Part::Body, transcript)?;
            }
            Some("code") => transcript.write_line(Part::Body, &text),
            _ => {}
        }
    }
    Ok(())
}

pub(super) fn transcribe_strings(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    write_strings(&parse(context, file)?, transcript);
    Ok(())
}

fn parse(context: &Context, file: &Source) -> Result<Value> {
    serde_json::from_str(&context.read_text(file)?).or_damaged()
}

/// The parser limits the depth.
fn write_strings(value: &Value, transcript: &mut Transcript) {
    match value {
        Value::String(text) => transcript.write_line(Part::Body, text),
        Value::Array(items) => {
            for item in items {
                write_strings(item, transcript);
            }
        }
        Value::Object(fields) => {
            for (key, field) in fields {
                // The type of one of pandoc's nodes, and pictures in Base64.
                if key != "t" && !key.starts_with("image/") {
                    write_strings(field, transcript);
                }
            }
        }
        _ => {}
    }
}
