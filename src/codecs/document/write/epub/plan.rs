//! Dividing a document into chapters, and finding the page of each anchor and note.

use std::collections::HashMap;

use super::super::package::for_each_inline;
use crate::content::document::{Block, Document, Inline};

/// Headings of a deeper level than this begin no chapter.
const DEEPEST_CHAPTER_LEVEL: u8 = 3;
/// In bytes of text. Book readers load a chapter whole, and some refuse a long one.
const LONGEST_CHAPTER: usize = 150_000;

pub(super) struct Plan<'a> {
    /// At least one. The first is page 1.
    pub chapters: Vec<Chapter<'a>>,
    /// By the id that the document gives them.
    pub anchors: HashMap<String, Spot>,
    /// For each of the document's notes, unless it is empty and has no mark.
    pub notes: Vec<Option<Spot>>,
    note_count: usize,
}

#[derive(Default)]
pub(super) struct Chapter<'a> {
    pub blocks: Vec<&'a Block>,
    /// The notes that are first referred to in it, and stand at its end.
    pub notes: Vec<usize>,
    length: usize,
}

/// An anchor or a note.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub page: usize,
    /// Counts those of its kind from 1.
    pub number: usize,
    /// Whether its id has been written: the anchor's own, or that of the note's first mark.
    pub is_marked: bool,
    /// Of the note's first mark.
    pub mark_page: usize,
}

impl<'a> Plan<'a> {
    pub fn of(document: &'a Document) -> Self {
        let mut plan = Self {
            chapters: Vec::new(),
            anchors: HashMap::new(),
            notes: vec![None; document.notes.len()],
            note_count: 0,
        };

        // The notes of the title page stand in the first chapter.
        let mut chapter = Chapter::default();
        plan.survey(&document.metadata.summary, 0, &mut chapter);

        let level = chapter_level(document);
        let mut has_text = false;
        for block in document.blocks().filter(|block| **block != Block::PageBreak) {
            let begins_chapter = matches!(block, Block::Heading(heading) if heading.level <= level);
            if has_text && (begins_chapter || chapter.length > LONGEST_CHAPTER) {
                plan.close(std::mem::take(&mut chapter), document);
            }

            // A heading stays with the one that follows it at once.
            has_text = !begins_chapter;
            chapter.blocks.push(block);
            plan.survey(std::slice::from_ref(block), plan.open_page(), &mut chapter);
        }

        // A note whose mark was not reached must not vanish with it.
        for (index, note) in document.notes.iter().enumerate() {
            if !note.is_empty() {
                plan.place_note(index, &mut chapter);
            }
        }
        plan.close(chapter, document);
        plan
    }

    fn open_page(&self) -> usize {
        self.chapters.len() + 1
    }

    fn survey(&mut self, blocks: &[Block], page: usize, chapter: &mut Chapter) {
        for_each_inline(blocks, &mut |inline| match inline {
            Inline::Text(text) | Inline::Code(text) => chapter.length += text.len(),
            Inline::Anchor(id) => {
                let spot = Spot::new(page, self.anchors.len() + 1);
                self.anchors.entry(id.clone()).or_insert(spot);
            }
            Inline::Note(index) => self.place_note(*index, chapter),
            _ => {}
        });
    }

    fn place_note(&mut self, index: usize, chapter: &mut Chapter) {
        if matches!(self.notes.get(index), Some(None)) {
            self.note_count += 1;
            self.notes[index] = Some(Spot::new(self.open_page(), self.note_count));
            chapter.notes.push(index);
        }
    }

    fn close(&mut self, mut chapter: Chapter<'a>, document: &Document) {
        // A note may refer to further ones.
        let mut surveyed = 0;
        while let Some(&index) = chapter.notes.get(surveyed) {
            self.survey(&document.notes[index], self.open_page(), &mut chapter);
            surveyed += 1;
        }
        self.chapters.push(chapter);
    }
}

impl Spot {
    fn new(page: usize, number: usize) -> Self {
        Self { page, number, is_marked: false, mark_page: page }
    }
}

/// The first level that gives several chapters: a single heading above them is the book's title.
fn chapter_level(document: &Document) -> u8 {
    let divides = |&level: &u8| {
        let mut headings = document
            .blocks()
            .filter(|block| matches!(block, Block::Heading(heading) if heading.level <= level));
        headings.nth(1).is_some()
    };
    (1..=DEEPEST_CHAPTER_LEVEL).find(divides).unwrap_or(1)
}
