//! The table of contents, which book readers show in a menu.

use super::super::package::Markup;
use super::page_name;
use crate::content::document::{Heading, words};

/// How many levels of headings are listed.
const DEPTH: usize = 3;

pub(super) struct Entry {
    pub title: String,
    pub page: usize,
    pub id: String,
    level: u8,
}

impl Entry {
    /// `None` for a heading without words.
    pub fn of(heading: &Heading, page: usize, index: usize) -> Option<Self> {
        let title = words(&heading.labelled()).split_whitespace().collect::<Vec<_>>().join(" ");
        let id = format!("heading-{}", index + 1);
        (!title.is_empty()).then_some(Self { title, page, id, level: heading.level })
    }
}

/// The list may not be empty, so a book without headings has its title in it.
pub(super) fn write(xml: &mut Markup, entries: &[Entry], title: &str) {
    xml.raw("<nav epub:type=\"toc\" role=\"doc-toc\">\n<ol>\n");

    // Also so that text before the first heading can be reached.
    if entries.first().is_none_or(|first| first.page > 1) {
        xml.raw("<li>");
        xml.leaf("a", &[("href", &page_name(1))], title);
        xml.raw("</li>\n");
    }
    items(xml, entries, 1);
    xml.raw("</ol>\n</nav>\n");
}

fn items(xml: &mut Markup, mut entries: &[Entry], depth: usize) {
    while let Some((entry, rest)) = entries.split_first() {
        let count = rest.iter().take_while(|next| next.level > entry.level).count();
        let (below, after) = rest.split_at(count);

        xml.raw("<li>");
        xml.leaf(
            "a",
            &[("href", &format!("{}#{}", page_name(entry.page), entry.id))],
            &entry.title,
        );
        if !below.is_empty() && depth < DEPTH {
            xml.raw("\n<ol>\n");
            items(xml, below, depth + 1);
            xml.raw("</ol>");
        }
        xml.raw("</li>\n");
        entries = after;
    }
}
