//! The read-only tool `inspect-file`.

use anyhow::{Context, Result};
use convert_cli::{Input, Observer, Settings};
use rmcp::model::{JsonObject, Tool, ToolAnnotations};
use serde_json::json;

use super::Reply;
use super::parameters::{self, Arguments, Kind, Parameter};

pub const NAME: &str = "inspect-file";

const DESCRIPTION: &str = "Tells what a file is (format, MIME type, size, and its dimensions, pages or \
duration) and every format that convert-contents can make of it on this machine. Changes nothing.";

const PARAMETERS: &[Parameter] =
    &[Parameter("input_file", Kind::Text, "Absolute path of the file.")];

pub fn tool() -> Tool {
    Tool::new(NAME, DESCRIPTION, parameters::schema(PARAMETERS, &["input_file"])).with_annotations(
        ToolAnnotations::with_title("Inspect a file").read_only(true).open_world(false),
    )
}

pub fn run(arguments: &JsonObject, settings: Settings, _: &dyn Observer) -> Result<Reply> {
    let path = Arguments::checked(arguments, PARAMETERS)?
        .path("input_file")?
        .context("give input_file")?;
    let identity = convert_cli::identify(&Input::Path(path), &settings)?;
    let mut data = json!(identity);
    data["targets"] = json!(identity.targets());
    Ok(Reply { texts: vec![data.to_string()], data })
}
