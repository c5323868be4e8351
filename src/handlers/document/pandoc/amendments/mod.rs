//! Lua filters that rearrange what one of pandoc's writers would drop without a word.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use crate::error::Result;
use crate::handlers::document::page;
use crate::program::prefixed;
use crate::step::Step;

/// Starts a warning by which a filter reports a loss.
pub(super) const LOSS_MARK: &str = "Lost: ";

/// A filter and the writers that need it; `bbcode` stands for its dialects too.
struct Amendment(&'static str, &'static str);

const TITLE: Amendment = Amendment(
    include_str!("title.lua"),
    "bbcode commonmark dokuwiki haddock icml ipynb jira markdown_github markdown_phpextra \
     markdown_strict markua mediawiki textile xwiki zimwiki",
);

/// In the order in which they run.
const BODY: [Amendment; 5] = [
    Amendment(include_str!("captions.lua"), "jira tei xwiki"),
    Amendment(include_str!("table_feet.lua"), "odt opendocument"),
    Amendment(include_str!("simple_tables.lua"), "bbcode markua muse opml vimdoc"),
    Amendment(include_str!("tables_as_lists.lua"), "bbcode_fluxbb bbcode_phpbb opml"),
    Amendment(include_str!("outline.lua"), "opml"),
];

/// They follow the user's own filters, whose work they must see.
pub(super) fn arguments(step: &Step, scratch: &Path) -> Result<Vec<OsString>> {
    let name = step.to.name();
    let is_needed = |Amendment(_, writers): &&Amendment| {
        writers.split(' ').any(|one| one == name || (one == "bbcode" && name.starts_with(one)))
    };
    let title = Some(&TITLE).filter(|title| is_needed(title) && !step.options.fragment());
    if title.is_some() {
        fs::write(scratch.join("fallback-title"), page::fallback_title(step.input()))?;
    }
    let write = |(index, Amendment(source, _)): (usize, &Amendment)| {
        let path = scratch.join(format!("amendment-{index}.lua"));
        fs::write(&path, source)?;
        Ok(prefixed("--lua-filter=", path))
    };
    title.into_iter().chain(BODY.iter().filter(is_needed)).enumerate().map(write).collect()
}
