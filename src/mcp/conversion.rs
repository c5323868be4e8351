//! The tool `convert-contents`, with mcp-pandoc's parameters and meanings.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use convert_cli::{Existing, Format, Input, Observer, Options, Output, Report, Request, Settings};
use rmcp::model::{JsonObject, Tool, ToolAnnotations};
use serde_json::{Value, json};

use super::Reply;
use super::parameters::Kind::{Flag, Percent, Text, Texts};
use super::parameters::{self, Arguments, Parameter};

pub const NAME: &str = "convert-contents";
/// Common clients refuse a longer result, or put it in a file.
const MAX_REPLY_BYTES: usize = 48_000;
/// Besides textual data and subtitles.
const BASIC_FORMATS: [&str; 8] =
    ["markdown", "pandoc-markdown", "gfm", "commonmark", "html", "mathml", "text", "ipynb"];

const DESCRIPTION: &str = "Converts text or a file to another format: documents (markdown, html, txt, pdf, \
docx, odt, pptx, epub, rst, latex, ipynb), pictures, sound, video, tables and data, archives and fonts. \
PDF works in both directions and needs no TeX. Give exactly one of contents and input_file. markdown, html, \
txt, ipynb and textual data (json, csv, yaml) come back in the reply unless output_file is given; every \
other format requires output_file. The reply names the files written and whatever was lost.";

const PARAMETERS: &[Parameter] = &[
    Parameter("contents", Text, "The text to convert. Give this or input_file."),
    Parameter("input_file", Text, "Absolute path of the file to convert. Give this or contents."),
    Parameter(
        "input_format",
        Text,
        "A format's name, extension or MIME type. Default: detected for input_file, markdown for contents. txt is plain text.",
    ),
    Parameter(
        "output_format",
        Text,
        "A format's name, extension or MIME type. Default: the extension of output_file, else markdown.",
    ),
    Parameter(
        "output_file",
        Text,
        "Absolute path to write, with its name and extension. Several pages or sheets become name-1.ext or name-Sheet.ext, and %03d in the name asks for every frame. An archive is unpacked into a path that ends in /.",
    ),
    Parameter(
        "reference_doc",
        Text,
        "A docx, odt or pptx file whose styles an output of the same format takes.",
    ),
    Parameter(
        "filters",
        Texts,
        "Paths of pandoc filters (programs or .lua files), applied in order.",
    ),
    Parameter("defaults_file", Text, "Path of a pandoc defaults file (YAML)."),
    Parameter("overwrite", Flag, "Replace output_file if it exists. Default: false."),
    Parameter("quality", Percent, "Quality of lossy pictures, sound and video."),
    Parameter(
        "resize",
        Text,
        "Fit a picture or video inside 800x600, 800x or x600, or scale it by 50%.",
    ),
    Parameter("pages", Text, "Pages of a PDF or TIFF file to take, such as 1-3,7 or 5-."),
    Parameter(
        "sheet",
        Text,
        "Sheet of a workbook or table of a database to take, by name or number.",
    ),
    Parameter("password", Text, "Password of an encrypted PDF or archive."),
];

pub fn tool(settings: &Settings) -> Tool {
    let annotations = ToolAnnotations::with_title("Convert text or a file").read_only(false);
    Tool::new(NAME, DESCRIPTION, parameters::schema(PARAMETERS, &[]))
        .with_annotations(annotations.open_world(settings.options.allow_network))
}

pub fn run(arguments: &JsonObject, settings: Settings, observer: &dyn Observer) -> Result<Reply> {
    let mut request = request(&Arguments::checked(arguments, PARAMETERS)?, settings)?;
    let correction = overrule_default_format(&mut request);
    let mut report = request.run_with(observer);
    report.notes.extend(correction);
    match report.error.take() {
        Some(error) if request.inputs.iter().all(|input| matches!(input, Input::Bytes(_))) => {
            bail!("{}", error.to_string().replacen("-: ", "contents: ", 1))
        }
        Some(error) => Err(error.into()),
        None => Ok(reply(&report, request.output == Output::Memory)),
    }
}

/// mcp-pandoc's callers send its default, `markdown`, with any file, since it goes by the name.
fn overrule_default_format(request: &mut Request) -> Option<String> {
    let [input @ Input::Path(_)] = &request.inputs[..] else { return None };
    let named = request.settings.from.take_if(|format| format.name() == "markdown")?;
    let found =
        convert_cli::identify(input, &request.settings).ok().map(|identity| identity.format);
    let is_other = |found: &Format| !["markdown", "text", "unknown"].contains(&found.name());
    let other = found.filter(is_other);
    request.settings.from = other.is_none().then_some(named);
    other.map(|found| format!("the file is {found} and not {named}, so it is read as that"))
}

fn request(arguments: &Arguments, mut settings: Settings) -> Result<Request> {
    let markdown: Format = "markdown".parse()?;
    (settings.from, settings.to) =
        (arguments.parsed("input_format")?, arguments.parsed("output_format")?);
    let input = match (arguments.text("contents"), arguments.path("input_file")?) {
        (Some(contents), None) => {
            let format = *settings.from.get_or_insert(markdown);
            ensure!(
                format.is_text(),
                "{format} is not text and cannot be given as contents; use input_file"
            );
            Input::Bytes(contents.into_bytes())
        }
        (None, Some(path)) => Input::Path(path),
        _ => bail!("give exactly one of contents and input_file"),
    };
    let output = match arguments.path("output_file")? {
        Some(path) => {
            let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
            if path.extension().is_none() && !is_folder {
                settings.to.get_or_insert(markdown);
            }
            Output::Pattern(path)
        }
        None => {
            let format = *settings.to.get_or_insert(markdown);
            let is_basic = BASIC_FORMATS.contains(&format.name())
                || (format.is_text() && matches!(format.category(), "data" | "subtitle"));
            ensure!(
                is_basic,
                "{format} requires output_file; give a full path such as /home/me/result.{}",
                format.extensions().first().unwrap_or(&format.name())
            );
            settings.options.fragment = format.mime() == "text/html" || format.name() == "mathml";
            Output::Memory
        }
    };
    let overwrites = arguments.0.get("overwrite") == Some(&Value::Bool(true));
    settings.existing = if overwrites { Existing::Overwrite } else { Existing::Keep };
    set_options(arguments, &mut settings.options)?;
    let mut request = Request::new(vec![input], output);
    request.settings = settings;
    Ok(request)
}

fn set_options(arguments: &Arguments, options: &mut Options) -> Result<()> {
    options.quality =
        arguments.0.get("quality").and_then(Value::as_f64).map(|quality| quality as u8);
    (options.resize, options.pages) = (arguments.parsed("resize")?, arguments.parsed("pages")?);
    (options.sheet, options.password) = (arguments.text("sheet"), arguments.text("password"));
    (options.reference_doc, options.defaults) =
        (arguments.path("reference_doc")?, arguments.path("defaults_file")?);
    let is_confined = !options.allowed_folders.is_empty();
    ensure!(
        !is_confined || (options.defaults.is_none() && arguments.texts("filters").next().is_none()),
        "filters and defaults_file run code, so a server with --allow-dir refuses them; leave them out"
    );
    // As in mcp-pandoc, a filter may also lie beside the defaults file.
    let beside_defaults = |name: &str| {
        Some(options.defaults.as_ref()?.with_file_name(name)).filter(|path| path.is_file())
    };
    let locate = |name: &str| {
        Some(PathBuf::from(name))
            .filter(|path| path.exists())
            .or_else(|| beside_defaults(name))
            .unwrap_or_else(|| name.into())
    };
    options.filters = arguments.texts("filters").map(locate).collect();
    if let Some(reference) = &options.reference_doc {
        let target =
            match (arguments.parsed::<Format>("output_format")?, arguments.path("output_file")?) {
                (None, Some(path)) => {
                    path.extension().and_then(|extension| extension.to_str()?.parse().ok())
                }
                (named, _) => named,
            };
        let takes_styles =
            target.is_some_and(|format| matches!(format.name(), "docx" | "odt" | "pptx"));
        ensure!(
            takes_styles,
            "reference_doc works for docx, odt and pptx output only; leave it out"
        );
        ensure!(
            is_confined || reference.is_file(),
            "reference_doc: {} does not exist; check the path",
            reference.display()
        );
    }
    Ok(())
}

fn reply(report: &Report, is_inline: bool) -> Reply {
    let files: Vec<String> = report
        .outputs
        .iter()
        .filter(|_| !is_inline)
        .map(|path| path.display().to_string())
        .collect();
    let text = String::from_utf8_lossy(&report.data);
    let shown = &text[..text.floor_char_boundary(MAX_REPLY_BYTES)];
    let cut = (shown.len() < text.len()).then(|| {
        format!(
            "these are the first {} of {} characters; give output_file to get all of it, or pages or sheet to choose a part",
            shown.chars().count(),
            text.chars().count()
        )
    });
    let notes: Vec<String> =
        report.notes.iter().chain(&cut).map(|note| parameters::reworded(note)).collect();
    let mut losses = report.losses.clone();
    losses.iter_mut().for_each(|loss| loss.detail = parameters::reworded(&loss.detail));
    let mut data =
        json!({"outputs": files, "losses": losses, "notes": notes, "route": report.route});
    let result = if is_inline {
        (data["contents"], data["truncated"]) = (json!(shown), json!(cut.is_some()));
        shown.to_owned()
    } else {
        format!("Wrote {}", files.join(", "))
    };
    let lost = losses.iter().map(|loss| format!("Lost: {loss}"));
    let remarks: Vec<String> =
        lost.chain(notes.iter().map(|note| format!("Note: {note}"))).collect();
    let remarks = (!remarks.is_empty()).then(|| remarks.join("\n"));
    Reply { texts: [result].into_iter().chain(remarks).collect(), data }
}
