//! Word's binary documents, from Word 6 to Word 2003. The names are those of [MS-DOC].
//!
//! All text is one sequence of characters. Tables beside it say what begins at which position.

mod drawings;
mod fib;
mod fonts;
mod forms;
mod lists;
mod marks;
mod paragraphs;
mod properties;
mod runs;
mod sections;
mod sprm;
mod styles;
mod tables;
#[cfg(test)]
mod tests;
mod text;

use std::collections::HashSet;
use std::ops::Range;

use drawings::Drawings;
use fib::{File, Subdocument};
use fonts::Fonts;
use lists::{Lists, Numbering};
use marks::{Marks, StoryId};
use styles::Styles;
use text::Text;

use super::Settings;
use super::shared::{Fields, Line, Story, comment, settle_anchors};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::document::left_out;
use crate::content::document::{Block, Document};

/// Word allows a text box in a header and a comment on a note, and nothing deeper.
const MAX_STORY_DEPTH: usize = 3;

/// What all the stories of a document share.
struct Definitions<'a> {
    context: &'a Context<'a>,
    file: &'a File,
    text: Text<'a>,
    fonts: Fonts,
    styles: Styles<'a>,
    lists: Lists,
    marks: Marks,
    drawings: Drawings<'a>,
}

/// What grows while the stories are read.
#[derive(Default)]
struct Progress {
    numbering: Numbering,
    notes: Vec<Vec<Block>>,
    read_stories: HashSet<StoryId>,
    drawn_shapes: HashSet<usize>,
}

/// Reads one story.
struct Reader<'a> {
    context: &'a Context<'a>,
    definitions: &'a Definitions<'a>,
    progress: &'a mut Progress,
    /// How many stories lie around this one.
    depth: usize,
    fields: Fields,
    /// The instructions of the open fields, from the outermost.
    instructions: Vec<String>,
    /// The paragraph being read. One whose mark is deleted runs on into the next.
    line: Line,
    /// Text boxes and comments that follow that paragraph.
    attachments: Vec<Block>,
}

pub(super) fn read(context: &Context, source: &Source, _: &Settings) -> Result<Document> {
    let file = File::open(&source.path)?;
    document_of(context, &file)
}

fn document_of(context: &Context, file: &File) -> Result<Document> {
    let definitions = Definitions {
        context,
        file,
        text: Text::read(file)?,
        fonts: Fonts::read(file)?,
        styles: Styles::read(file)?,
        lists: Lists::read(file)?,
        marks: Marks::read(file)?,
        drawings: Drawings::read(context, file)?,
    };

    let mut progress = Progress::default();
    let mut reader = Reader::new(&definitions, &mut progress, 0);
    let mut story = Story::with_front_matter();
    let mut sections = reader.sections(&mut story)?;

    let mut loose = reader.loose_stories()?;
    if let Some(last) = sections.last_mut() {
        last.blocks.append(&mut loose);
    }

    let metadata = story.take_front_matter();
    let mut document = Document { metadata, sections, notes: progress.notes };
    settle_anchors(&mut document);
    Ok(document)
}

impl<'a> Reader<'a> {
    fn new(definitions: &'a Definitions<'a>, progress: &'a mut Progress, depth: usize) -> Self {
        Self {
            context: definitions.context,
            definitions,
            progress,
            depth,
            fields: Fields::default(),
            instructions: Vec::new(),
            line: Line::default(),
            attachments: Vec::new(),
        }
    }

    /// Text that has fields and lists of its own.
    fn story(&mut self, positions: Range<usize>) -> Result<Vec<Block>> {
        let mut story = Story::default();
        let mut reader = Reader::new(self.definitions, self.progress, self.depth + 1);
        reader.add_text(positions, &mut story)?;
        reader.report_open_instruction();
        Ok(story.finish())
    }

    /// `None` if it has been read before: boxes that are linked share one story.
    fn story_once(&mut self, id: StoryId) -> Result<Option<Vec<Block>>> {
        let Some(positions) = self.definitions.marks.story(id) else { return Ok(None) };
        if self.depth >= MAX_STORY_DEPTH || !self.progress.read_stories.insert(id) {
            return Ok(None);
        }
        self.story(positions).map(Some)
    }

    fn comment(&mut self, id: StoryId) -> Result<Option<Block>> {
        let blocks = self.story_once(id)?.unwrap_or_default();
        Ok(comment(self.definitions.marks.author_of(id).as_deref(), blocks))
    }

    /// Notes, comments and text boxes whose marks are gone, or lie in text that is not shown.
    fn loose_stories(&mut self) -> Result<Vec<Block>> {
        let mut blocks = Vec::new();
        for id in self.definitions.marks.all_stories() {
            match id.subdocument {
                Subdocument::Comments => blocks.extend(self.comment(id)?),
                Subdocument::HeaderTextBoxes => {
                    let text = self.story_once(id)?.unwrap_or_default();
                    left_out::running_text(
                        self.context,
                        "text boxes in headers and footers",
                        &text,
                    );
                }
                _ => blocks.extend(self.story_once(id)?.unwrap_or_default()),
            }
        }
        Ok(blocks)
    }
}
