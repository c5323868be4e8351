//! An input in a form that pandoc reads whole, and the reader for it.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;

use super::{dialect, formats, rtf};
use crate::base::error::Result;
use crate::base::format::{DOCX, HTML, LATEX, MARKDOWN, ODT, PPTX, RTF};
use crate::base::source::Source;
use crate::engine::step::Step;
use crate::handlers::document::{MARKDOWNS, markdown};
use crate::programs::prefixed;

pub(super) struct Readable {
    pub path: PathBuf,
    pub reader: String,
    /// It is Markdown with HTML in it that the writer would drop.
    pub has_html: bool,
}

/// The original stays where it is if it can, since it may include files beside it.
pub(super) fn prepare(step: &Step, source: &Source) -> Result<Readable> {
    let mut readable = Readable {
        path: source.path.clone(),
        reader: formats::own_name(source.format).into(),
        has_html: false,
    };
    let rewritten = match source.format {
        RTF => rtf::with_unicode(&fs::read(&source.path)?),
        #[cfg(feature = "office")]
        DOCX => super::docx::inspect_and_mend(step, source)?,
        format if format.is_text() => {
            let text = step.read_text(source)?;
            let drops_html = matches!(step.to, DOCX | ODT | PPTX | RTF | LATEX);
            readable.has_html =
                drops_html && MARKDOWNS.contains(&format) && markdown::has_raw_html(&text);
            let text = match format {
                MARKDOWN => {
                    let (reader, text) = dialect::of(step, text);
                    readable.reader = reader;
                    text
                }
                HTML => without_main(&text),
                _ => text,
            };
            let stored = fs::read(&source.path)?;
            let is_same =
                stored.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&stored) == text.as_bytes();
            (!is_same).then(|| text.into_bytes())
        }
        _ => None,
    };
    if let Some(bytes) = rewritten {
        readable.path = step.scratch_folder()?.join("input");
        fs::write(&readable.path, bytes)?;
    }
    Ok(readable)
}

impl Readable {
    /// The arguments that choose its reader.
    pub fn arguments(&self) -> impl Iterator<Item = OsString> + use<> {
        // Other readers measure indentation in spaces only.
        let keeps_tabs = ["markdown", "gfm", "commonmark", "html"]
            .iter()
            .any(|name| self.reader.starts_with(name));
        [prefixed("--from=", &self.reader)]
            .into_iter()
            .chain(keeps_tabs.then(|| "--preserve-tabs".into()))
    }
}

/// Newer versions read nothing that stands outside `<main>`.
fn without_main(page: &str) -> String {
    let plain = |piece: &str| {
        let (tag, text) = piece.split_at(piece.find('>').unwrap_or(0));
        let is_main = tag.trim_start_matches('/').split_whitespace().next() == Some("main");
        if is_main { format!("!-- --{text}") } else { tag.replace(" role=\"main\"", "") + text }
    };
    page.split('<').map(plain).collect::<Vec<_>>().join("<")
}
