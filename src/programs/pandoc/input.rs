//! An input in a form that pandoc reads whole, and the reader for it.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;

use super::task::Task;
use super::{dialect, formats, odt, rtf};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{COMMONMARK, DOCX, GFM, HTML, LATEX, MARKDOWN, ODT, PPTX, RTF};
use crate::base::source::Source;
use crate::codecs::document::read::markdown;
use crate::programs::prefixed;

/// Other readers measure indentation in spaces only.
const READERS_OF_TABS: [&str; 4] = ["markdown", "gfm", "commonmark", "html"];
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

pub(super) struct Readable {
    pub path: PathBuf,
    pub reader: String,
    /// It is Markdown with HTML in it that the writer would drop.
    pub has_html: bool,
}

impl Readable {
    /// The arguments that choose its reader.
    pub fn arguments(&self) -> Vec<OsString> {
        let mut arguments = vec![prefixed("--from=", &self.reader)];

        if READERS_OF_TABS.iter().any(|name| self.reader.starts_with(name)) {
            arguments.push("--preserve-tabs".into());
        }
        arguments
    }
}

/// The original stays where it is if it can, since it may include files beside it.
pub(super) fn prepare(context: &Context, task: &Task, source: &Source) -> Result<Readable> {
    let mut readable = Readable {
        path: source.path.clone(),
        reader: formats::own_name(source.format).into(),
        has_html: false,
    };

    let rewritten = match source.format {
        RTF => rtf::mended(&fs::read(&source.path)?),
        ODT => odt::with_styles(context, &source.path)?,
        DOCX => super::docx::inspect_and_mend(context, &source.path, &task.settings)?,
        format if format.is_text() => prepare_text(context, task, source, &mut readable)?,
        _ => None,
    };

    if let Some(bytes) = rewritten {
        readable.path = context.scratch_folder()?.join("input");
        fs::write(&readable.path, bytes)?;
    }
    Ok(readable)
}

/// Chooses the reader, and returns the text for it unless that is what the file holds.
fn prepare_text(
    context: &Context,
    task: &Task,
    source: &Source,
    readable: &mut Readable,
) -> Result<Option<Vec<u8>>> {
    let mut text = context.read_text(source)?;

    let is_markdown = matches!(source.format, MARKDOWN | GFM | COMMONMARK);
    let drops_html = matches!(task.to, DOCX | ODT | PPTX | RTF | LATEX);
    readable.has_html = is_markdown && drops_html && markdown::has_raw_html(&text);

    match source.format {
        MARKDOWN if task.settings.address_pandoc() => readable.reader = dialect::FORGIVING.into(),
        MARKDOWN => {
            let reading = dialect::literal_reading(&text);
            readable.reader = reading.reader;
            text = reading.text;
        }
        HTML => text = without_main(&text),
        _ => {}
    }

    let stored = fs::read(&source.path)?;
    let is_same = stored.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&stored) == text.as_bytes();
    Ok(if is_same { None } else { Some(text.into_bytes()) })
}

/// Newer versions read nothing that stands outside `<main>`, so its tags become comments.
fn without_main(page: &str) -> String {
    let mut pieces = Vec::new();

    for piece in page.split('<') {
        let (tag, rest) = piece.split_at(piece.find('>').unwrap_or(0));
        let name = tag.trim_start_matches('/').split_whitespace().next();

        if name == Some("main") {
            pieces.push(format!("!-- --{rest}"));
        } else {
            pieces.push(tag.replace(" role=\"main\"", "") + rest);
        }
    }
    pieces.join("<")
}
