//! What hangs on a position in the text: bookmarks, notes, comments and floating shapes.

use std::collections::HashMap;
use std::ops::Range;

use super::super::officeart::{Rectangle, number_at};
use super::super::shared::TWIPS_PER_POINT;
use super::fib::{File, Part, Subdocument, Version, st, sttb, xst};
use crate::base::error::Result;
use crate::base::fields::Fields;

const FRD_BYTES: usize = 2;
const FBKF_BYTES: usize = 4;
const SPA_BYTES: usize = 26;
const FTXBXS_BYTES: usize = 22;
const F_REUSABLE: usize = 8;
/// Each comment gets a copy of its author's name.
const LONGEST_NAME: usize = 255;

/// The subdocuments that are made of stories, with the tables that divide them.
const DIVIDED: [(Subdocument, Part); 5] = [
    (Subdocument::Footnotes, Part::PlcffndTxt),
    (Subdocument::Endnotes, Part::PlcfendTxt),
    (Subdocument::Comments, Part::PlcfandTxt),
    (Subdocument::TextBoxes, Part::PlcftxbxTxt),
    (Subdocument::HeaderTextBoxes, Part::PlcfHdrtxbxTxt),
];

/// A note, a comment or the text of a box.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct StoryId {
    pub subdocument: Subdocument,
    pub index: usize,
}

pub(super) enum Mark {
    Bookmark(String),
    Note(StoryId),
    Comment(StoryId),
    Shape {
        id: usize,
        /// In points.
        width: f64,
        /// Where the text of its boxes is.
        text_boxes: Subdocument,
    },
}

pub(super) struct Marks {
    /// In the order of their positions.
    placed: Vec<(usize, Mark)>,
    stories: HashMap<StoryId, Range<usize>>,
    /// By the comment's index.
    authors: Vec<Option<String>>,
}

impl Marks {
    pub fn read(file: &File) -> Result<Self> {
        let mut marks = Self { placed: Vec::new(), stories: HashMap::new(), authors: Vec::new() };
        for (subdocument, part) in DIVIDED {
            marks.divide(file, subdocument, part)?;
        }

        marks.add_bookmarks(file)?;
        marks.add_notes(file, Subdocument::Footnotes, Part::PlcffndRef)?;
        marks.add_notes(file, Subdocument::Endnotes, Part::PlcfendRef)?;
        marks.add_comments(file)?;
        marks.add_shapes(file, Subdocument::Main)?;
        marks.add_shapes(file, Subdocument::Headers)?;

        marks.placed.sort_by_key(|&(position, _)| position);
        Ok(marks)
    }

    /// Those at `position`, and the position of the next one after them.
    pub fn at(&self, position: usize) -> (impl Iterator<Item = &Mark>, usize) {
        let first = self.placed.partition_point(|&(place, _)| place < position);
        let next = self.placed.partition_point(|&(place, _)| place <= position);

        let next_position = self.placed.get(next).map_or(usize::MAX, |&(place, _)| place);
        (self.placed[first..next].iter().map(|(_, mark)| mark), next_position)
    }

    pub fn story(&self, id: StoryId) -> Option<Range<usize>> {
        self.stories.get(&id).cloned()
    }

    /// In the order of their text.
    pub fn all_stories(&self) -> Vec<StoryId> {
        let mut ids: Vec<StoryId> = self.stories.keys().copied().collect();
        ids.sort_by_key(|id| (id.subdocument as usize, id.index));
        ids
    }

    pub fn author_of(&self, comment: StoryId) -> Option<String> {
        self.authors.get(comment.index)?.clone()
    }

    fn divide(&mut self, file: &File, subdocument: Subdocument, part: Part) -> Result<()> {
        let whole = file.range_of(subdocument);
        let is_boxes = matches!(part, Part::PlcftxbxTxt | Part::PlcfHdrtxbxTxt);
        let data_bytes = if is_boxes { file.choose(0, FTXBXS_BYTES) } else { 0 };

        let entries = file.plc(part, data_bytes)?.entries;
        if entries.is_empty() {
            self.stories.insert(StoryId { subdocument, index: 0 }, whole.clone());
        }
        for (index, entry) in entries.iter().enumerate() {
            // The place of a box that was deleted waits for the next one.
            if number_at(entry.data, F_REUSABLE, 2).is_none_or(|flag| flag == 0) {
                self.stories.insert(StoryId { subdocument, index }, entry.within(&whole));
            }
        }
        Ok(())
    }

    fn add_bookmarks(&mut self, file: &File) -> Result<()> {
        let names = sttb(file.part(Part::SttbfBkmk)?);
        for (entry, name) in file.plc(Part::PlcfBkf, FBKF_BYTES)?.entries.iter().zip(names) {
            self.placed.push((entry.range.start, Mark::Bookmark(name)));
        }
        Ok(())
    }

    fn add_notes(&mut self, file: &File, subdocument: Subdocument, part: Part) -> Result<()> {
        for (index, entry) in file.plc(part, FRD_BYTES)?.entries.iter().enumerate() {
            self.placed.push((entry.range.start, Mark::Note(StoryId { subdocument, index })));
        }
        Ok(())
    }

    fn add_comments(&mut self, file: &File) -> Result<()> {
        let atrd_bytes = file.choose(20, 30);
        let ibst = file.choose(10, 20);

        let mut owners = Fields::little_endian(file.part(Part::GrpXstAtnOwners)?);
        let read_name = if file.version == Version::Word6 { st } else { xst };
        let names: Vec<String> = std::iter::from_fn(|| read_name(&mut owners).ok()).collect();

        for (index, entry) in file.plc(Part::PlcfandRef, atrd_bytes)?.entries.iter().enumerate() {
            let name = number_at(entry.data, ibst, 2).and_then(|owner| names.get(owner));
            let name = name.filter(|name| name.len() <= LONGEST_NAME && !name.trim().is_empty());
            self.authors.push(name.cloned());

            let id = StoryId { subdocument: Subdocument::Comments, index };
            self.placed.push((entry.range.start, Mark::Comment(id)));
        }
        Ok(())
    }

    fn add_shapes(&mut self, file: &File, host: Subdocument) -> Result<()> {
        let (part, text_boxes) = match host {
            Subdocument::Headers => (Part::PlcSpaHdr, Subdocument::HeaderTextBoxes),
            _ => (Part::PlcSpaMom, Subdocument::TextBoxes),
        };
        let start = file.range_of(host).start;

        for spa in file.plc(part, SPA_BYTES)?.entries {
            let mut fields = Fields::little_endian(spa.data);
            let id = fields.number(4)?;
            let width = Rectangle::read(fields.rest)?.width() / TWIPS_PER_POINT;
            self.placed.push((start + spa.range.start, Mark::Shape { id, width, text_boxes }));
        }
        Ok(())
    }
}
