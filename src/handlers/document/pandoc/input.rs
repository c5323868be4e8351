//! An input in a form that pandoc reads whole, and the reader for it.

use std::fs;
use std::path::PathBuf;

use super::{formats, has_users_options, rtf};
use crate::error::Result;
use crate::format::{HTML, MARKDOWN, RTF};
use crate::handler::Source;
use crate::handlers::document::{MARKDOWNS, markdown};
use crate::step::Step;

/// pandoc's own dialect, as forgiving as GitHub's about blank lines.
const OWN_MARKDOWN: &str = "markdown+lists_without_preceding_blankline+autolink_bare_uris-blank_before_header-blank_before_blockquote";

pub(super) struct Readable {
    pub path: PathBuf,
    pub reader: &'static str,
    /// It is Markdown with HTML in it.
    pub has_html: bool,
}

/// The original stays where it is if it can, since it may include files beside it.
pub(super) fn prepare(step: &Step, source: &Source) -> Result<Readable> {
    let mut readable = Readable {
        path: source.path.clone(),
        reader: formats::reader(source.format),
        has_html: false,
    };
    let rewritten = match source.format {
        RTF => rtf::with_unicode(&fs::read(&source.path)?),
        #[cfg(feature = "office")]
        crate::format::DOCX => super::docx::inspect_and_mend(step, source)?,
        format if format.is_text() => {
            let text = step.read_text(source)?;
            readable.has_html = MARKDOWNS.contains(&format) && markdown::has_raw_html(&text);
            if format == MARKDOWN && is_written_for_pandoc(step, &text) {
                readable.reader = OWN_MARKDOWN;
            }
            let text = if format == HTML { without_main(&text) } else { text };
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

/// By the user's options, or by a line that means nothing in GitHub's dialect.
fn is_written_for_pandoc(step: &Step, text: &str) -> bool {
    let is_made_of =
        |line: &str, marks: &str| line.len() > 4 && line.chars().all(|c| marks.contains(c));
    let is_mark = |line: &str| {
        let is_grid_table = line.starts_with("+-") && is_made_of(line, "+-:");
        let is_simple_table =
            is_made_of(line, "- ") && line.contains("-- ") && line.contains(" --");
        let has_attributes = line.ends_with('}')
            && ["{#", "{.", "){width="].iter().any(|start| line.contains(start));
        is_grid_table || is_simple_table || has_attributes || line.starts_with("::: {")
    };
    let mut is_code = false;
    let mut prose = text.lines().map(str::trim_end).filter(|line| {
        is_code ^= ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence));
        !is_code && !line.starts_with("    ")
    });
    if has_users_options(step) {
        return true;
    }
    let is_marked = text.starts_with("% ") || prose.any(is_mark);
    if is_marked {
        step.note("it has pandoc's own syntax and was read as that dialect; --from gfm overrides the guess");
    }
    is_marked
}

/// Newer versions read nothing that stands outside `<main>`.
fn without_main(page: &str) -> String {
    [("<main>", "<div>"), ("<main ", "<div "), ("</main>", "</div>"), (" role=\"main\"", "")]
        .iter()
        .fold(page.to_owned(), |page, (tag, plain)| page.replace(tag, plain))
}
