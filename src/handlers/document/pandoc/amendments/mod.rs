//! Lua filters that rearrange what one of pandoc's writers would drop without a word.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use crate::base::error::Result;
use crate::base::format::HTML;
use crate::base::source::Source;
use crate::codecs::document::page;
use crate::engine::step::Step;
use crate::programs::prefixed;

/// Starts a warning by which a filter reports a loss.
pub(super) const LOSS_MARK: &str = "Lost: ";

/// A filter and the writers that need it; `bbcode` stands for its dialects too.
struct Amendment(&'static str, &'static str);

const WITHOUT_TITLE_PAGE: &str = "bbcode commonmark dokuwiki haddock icml ipynb jira markdown_github \
    markdown_phpextra markdown_strict markua mediawiki textile xwiki zimwiki";

/// In the order in which they run.
const BODY: [Amendment; 5] = [
    Amendment(include_str!("captions.lua"), "jira tei xwiki"),
    Amendment(include_str!("table_feet.lua"), "odt opendocument"),
    Amendment(include_str!("simple_tables.lua"), "bbcode djot markua muse opml vimdoc"),
    Amendment(include_str!("tables_as_lists.lua"), "bbcode_fluxbb bbcode_phpbb opml"),
    Amendment(include_str!("outline.lua"), "opml"),
];

/// They follow the user's own filters, whose work they must see.
pub(super) fn for_writer(step: &Step, has_html: bool) -> Result<Vec<OsString>> {
    let name = step.to.name();
    let is_among = |writers: &str| {
        writers.split(' ').any(|one| one == name || (one == "bbcode" && name.starts_with(one)))
    };
    let html = has_html.then(|| filter(&step.scratch_folder()?, include_str!("html.lua")));
    let title = (is_among(WITHOUT_TITLE_PAGE) && !step.options.fragment())
        .then(|| title_as_text(step, step.input()));
    let body = BODY.iter().filter(|Amendment(_, writers)| is_among(writers));
    let body = body.map(|Amendment(source, _)| filter(&step.scratch_folder()?, source));
    html.into_iter().chain(title).chain(body).collect()
}

pub(super) fn title_as_text(step: &Step, source: &Source) -> Result<OsString> {
    let folder = step.scratch_folder()?;
    let fallback = (source.format == HTML).then(|| page::fallback_title(source));
    fs::write(folder.join("fallback-title"), fallback.unwrap_or_default())?;
    filter(&folder, include_str!("title.lua"))
}

fn filter(folder: &Path, source: &str) -> Result<OsString> {
    let path = folder.join("amendment.lua");
    fs::write(&path, source)?;
    Ok(prefixed("--lua-filter=", path))
}
