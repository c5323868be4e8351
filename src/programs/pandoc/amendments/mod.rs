//! Lua filters that rearrange what one of pandoc's writers would drop without a word.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use super::task::Task;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Format, GFM, HTML, MARKDOWN};
use crate::base::source::Source;
use crate::codecs::document::page;
use crate::programs::prefixed;

/// Starts a warning by which a filter reports a loss.
pub(super) const LOSS_MARK: &str = "Lost: ";

/// In a list of writers, it stands for its dialects too.
const BBCODE: &str = "bbcode";

const WRITERS_WITHOUT_TITLE_PAGE: &[&str] = &[
    BBCODE,
    "commonmark",
    "dokuwiki",
    "haddock",
    "icml",
    "ipynb",
    "jira",
    "markdown_github",
    "markdown_phpextra",
    "markdown_strict",
    "markua",
    "mediawiki",
    "textile",
    "xwiki",
    "zimwiki",
];

struct Amendment {
    script: &'static str,
    /// Those that need it.
    writers: &'static [&'static str],
}

/// In the order in which they run.
const OF_THE_BODY: [Amendment; 5] = [
    Amendment { script: include_str!("captions.lua"), writers: &["jira", "tei", "xwiki"] },
    Amendment { script: include_str!("table_feet.lua"), writers: &["odt", "opendocument"] },
    Amendment {
        script: include_str!("simple_tables.lua"),
        writers: &[BBCODE, "djot", "markua", "muse", "opml", "vimdoc"],
    },
    Amendment {
        script: include_str!("tables_as_lists.lua"),
        writers: &["bbcode_fluxbb", "bbcode_phpbb", "opml"],
    },
    Amendment { script: include_str!("outline.lua"), writers: &["opml"] },
];

/// The arguments that run them. They follow the user's own filters, whose work they must see.
pub(super) fn for_writer(context: &Context, task: &Task, has_html: bool) -> Result<Vec<OsString>> {
    let mut arguments = Vec::new();

    if has_html {
        arguments.push(filter(&context.scratch_folder()?, include_str!("html.lua"))?);
    }

    if task.inputs.iter().any(|input| matches!(input.format, MARKDOWN | GFM)) {
        arguments.push(filter(&context.scratch_folder()?, include_str!("alerts.lua"))?);
    }

    if is_among(task.to, WRITERS_WITHOUT_TITLE_PAGE) && !task.settings.fragment.get() {
        arguments.push(title_as_text(context, task.lead())?);
    }

    for amendment in &OF_THE_BODY {
        if is_among(task.to, amendment.writers) {
            arguments.push(filter(&context.scratch_folder()?, amendment.script)?);
        }
    }
    Ok(arguments)
}

/// The argument that moves the source's title page into its text.
pub(super) fn title_as_text(context: &Context, source: &Source) -> Result<OsString> {
    let folder = context.scratch_folder()?;

    // The script reads this beside itself, and does not take it for a title.
    let fallback = if source.format == HTML { page::fallback_title(source) } else { String::new() };
    fs::write(folder.join("fallback-title"), fallback)?;

    filter(&folder, include_str!("title.lua"))
}

fn is_among(format: Format, writers: &[&str]) -> bool {
    let name = format.name();
    writers.contains(&name) || (name.starts_with(BBCODE) && writers.contains(&BBCODE))
}

fn filter(folder: &Path, script: &str) -> Result<OsString> {
    let path = folder.join("amendment.lua");
    fs::write(&path, script)?;
    Ok(prefixed("--lua-filter=", path))
}
