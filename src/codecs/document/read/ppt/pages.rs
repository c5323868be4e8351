//! Slides, masters and pages of notes, as the document lists them.

use std::collections::{HashMap, HashSet};

use super::super::officeart::{Record, Records, Shape};
use super::kind;
use super::persist::Directory;
use super::text::TextBody;
use crate::base::error::Result;

// Offsets in a SlidePersistAtom.
const PERSIST_ID_REF: usize = 0;
const SLIDE_ID: usize = 12;

// Offsets in a SlideAtom.
const MASTER_ID_REF: usize = 12;
const NOTES_ID_REF: usize = 16;
const SLIDE_FLAGS: usize = 20;
const F_MASTER_OBJECTS: usize = 0x01;

/// The offset of the flags in a SlideShowSlideInfoAtom.
const SHOW_FLAGS: usize = 10;
const F_HIDDEN: usize = 0x04;

const DG_CONTAINER: u16 = 0xF002;

/// The instances of a SlideListWithText.
#[derive(Clone, Copy)]
pub(super) enum List {
    Slides = 0,
    Masters = 1,
    Notes = 2,
}

pub(super) struct Page<'a> {
    pub id: usize,
    /// `None` where the directory has lost it, and only its outline is left.
    pub container: Option<Record<'a>>,
    /// The text of its placeholders, which is kept with the list and not with the shapes.
    pub outline: Vec<Option<TextBody<'a>>>,
}

impl<'a> Page<'a> {
    pub fn all(document: Record<'a>, directory: &Directory<'a>, list: List) -> Result<Vec<Self>> {
        let Some(list) = document.child_instance(kind::SLIDE_LIST_WITH_TEXT, list as usize) else {
            return Ok(Vec::new());
        };
        let mut numberings = outline_numberings(document);

        let mut pages = Vec::new();
        let mut listed = HashSet::new();
        let mut records = list.children();
        while let Some(atom) = records.find(|record| record.kind == kind::SLIDE_PERSIST_ATOM) {
            let id = atom.u32_at(SLIDE_ID).unwrap_or(0);
            let container = match atom.u32_at(PERSIST_ID_REF) {
                Some(persist_id) if listed.insert(persist_id) => directory.object(persist_id)?,
                _ => None,
            };

            let own = records.clone().take_while(|record| record.kind != kind::SLIDE_PERSIST_ATOM);
            let mut outline = Vec::new();
            for (index, mut body) in TextBody::all_in(own).into_iter().enumerate() {
                body.numbering = numberings.remove(&(id, index));
                outline.push(Some(body));
            }
            pages.push(Self { id, container, outline });
        }
        Ok(pages)
    }

    pub fn child(&self, kind: u16) -> Option<Record<'a>> {
        self.container?.child(kind)
    }

    pub fn shapes(&self) -> Result<Vec<Shape<'a>>> {
        let drawing = self.child(kind::DRAWING).and_then(|drawing| drawing.child(DG_CONTAINER));
        drawing.map_or(Ok(Vec::new()), Shape::all_in)
    }

    pub fn master_id(&self) -> Option<usize> {
        self.child(kind::SLIDE_ATOM)?.u32_at(MASTER_ID_REF)
    }

    pub fn notes_id(&self) -> Option<usize> {
        self.child(kind::SLIDE_ATOM)?.u32_at(NOTES_ID_REF)
    }

    pub fn shows_master_shapes(&self) -> bool {
        let flags = self.child(kind::SLIDE_ATOM).and_then(|atom| atom.u16_at(SLIDE_FLAGS));
        flags.is_some_and(|flags| flags & F_MASTER_OBJECTS != 0)
    }

    pub fn is_hidden(&self) -> bool {
        let info = self.child(kind::SLIDE_SHOW_SLIDE_INFO_ATOM);
        info.and_then(|atom| atom.u16_at(SHOW_FLAGS)).is_some_and(|flags| flags & F_HIDDEN != 0)
    }
}

/// The records that a later PowerPoint has added to `owner`, under a name such as `___PPT9`.
pub(super) fn extension<'a>(owner: Record<'a>, name: &str) -> Option<Record<'a>> {
    let mut tags = owner.child(kind::PROG_TAGS)?.children_of_kind(kind::PROG_BINARY_TAG);
    let tag = tags.find(|tag| tag.child(kind::C_STRING).is_some_and(|own| own.text() == name))?;
    tag.child(kind::BINARY_TAG_DATA_BLOB)
}

/// Each StyleTextProp9Atom of the outline, by the id of its slide and the index of its text there.
fn outline_numberings(document: Record<'_>) -> HashMap<(usize, usize), Record<'_>> {
    let additions = document.child(kind::LIST).and_then(|list| extension(list, "___PPT9"));
    let container = additions.and_then(|additions| additions.child(kind::OUTLINE_TEXT_PROPS_9));
    let mut records = container.map_or(Records { rest: &[] }, Record::children);

    let mut numberings = HashMap::new();
    while let Some(header) = records.find(|own| own.kind == kind::OUTLINE_TEXT_PROPS_HEADER_9_ATOM)
        && let Some(slide_id) = header.u32_at(0)
        && let Some(atom) = records.next()
    {
        numberings.insert((slide_id, header.instance), atom);
    }
    numberings
}
