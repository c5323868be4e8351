//! Anchors as bookmarks, whose names Word restricts.

use std::collections::HashMap;

use super::super::package::{Markup, for_each_inline};
use crate::content::document::{Document, Inline};

const LONGEST_NAME: usize = 40;
/// What the names begin with that are made here. Word hides those with an underscore.
const OWN_PREFIXES: [&str; 2] = ["_Anchor", "_Note"];

pub(super) struct Bookmarks {
    /// By the anchor's id.
    anchors: HashMap<String, Bookmark>,
    count: usize,
}

struct Bookmark {
    name: String,
    is_placed: bool,
}

impl Bookmarks {
    pub fn of(document: &Document) -> Self {
        let mut stories = vec![&document.metadata.summary];
        stories.extend(document.sections.iter().map(|section| &section.blocks));
        stories.extend(&document.notes);

        let mut anchors = HashMap::new();
        for blocks in stories {
            for_each_inline(blocks, &mut |inline| {
                if let Inline::Anchor(id) = inline
                    && !anchors.contains_key(id)
                {
                    let name = name_for(id, anchors.len());
                    anchors.insert(id.clone(), Bookmark { name, is_placed: false });
                }
            });
        }
        Self { anchors, count: 0 }
    }

    /// `None` if the document has no such anchor.
    pub fn name(&self, id: &str) -> Option<&str> {
        Some(&self.anchors.get(id)?.name)
    }

    /// The name of a bookmark for a heading in the table of contents, as Word makes them.
    pub fn for_contents(&self, index: usize) -> String {
        let mut name = format!("_Toc{index:09}");
        while self.anchors.contains_key(&name) {
            name.push('_');
        }
        name
    }

    /// Of two anchors with one id, the first is meant.
    pub fn place_anchor(&mut self, xml: &mut Markup, id: &str) {
        let Some(bookmark) = self.anchors.get_mut(id).filter(|bookmark| !bookmark.is_placed) else {
            return;
        };
        bookmark.is_placed = true;

        let name = bookmark.name.clone();
        let number = self.open(xml, &name);
        close(xml, number);
    }

    /// Gives the number that `close` wants.
    pub fn open(&mut self, xml: &mut Markup, name: &str) -> usize {
        self.count += 1;
        xml.empty("w:bookmarkStart", &[("w:id", &self.count), ("w:name", &name)]);
        self.count
    }
}

pub(super) fn close(xml: &mut Markup, number: usize) {
    xml.empty("w:bookmarkEnd", &[("w:id", &number)]);
}

/// The name of the bookmark around a note's first mark.
pub(super) fn for_note(number: usize) -> String {
    format!("_Note{number}")
}

fn name_for(id: &str, index: usize) -> String {
    let is_usable = (1..=LONGEST_NAME).contains(&id.chars().count())
        && id.chars().all(|sign| sign.is_alphanumeric() || "_-.".contains(sign))
        && !OWN_PREFIXES.iter().any(|prefix| id.starts_with(prefix));

    if is_usable { id.into() } else { format!("_Anchor{index}") }
}
