//! Pictures in the line, and the pictures, text boxes and shapes that float beside it.

use std::collections::HashMap;
use std::rc::Rc;

use super::super::officeart::{BlipStore, Pictures, Record, Records, Shape, number_at};
use super::super::shared::{Character, TWIPS_PER_POINT};
use super::Reader;
use super::fib::{File, Part, Subdocument, Version};
use super::marks::StoryId;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::content::document::Block;

// Offsets in a PICF.
const LCB: usize = 0;
const CB_HEADER: usize = 4;
const MM: usize = 6;
const DXA_GOAL: usize = 28;
const MX: usize = 32;

const MM_SHAPE: usize = 0x64;
const MM_SHAPE_FILE: usize = 0x66;
/// The scale of a picture at its own size.
const FULL_SCALE: f64 = 1000.0;

/// A shape's text id has the number of its story above these bits, and its place in a chain below.
const CHAIN_BITS: usize = 16;

pub(super) struct Drawings<'a> {
    pictures: Pictures<'a>,
    blips: BlipStore<'a>,
    /// By their ids.
    shapes: HashMap<usize, Shape<'a>>,
}

/// A PICFAndOfficeArtData.
struct InlinePicture<'a> {
    shape: Shape<'a>,
    blip: Option<Record<'a>>,
    /// In points.
    width: f64,
}

impl<'a> Drawings<'a> {
    pub fn read(context: &'a Context, file: &'a File) -> Result<Self> {
        let mut records = Records { rest: file.part(Part::DggInfo)? };
        let blips =
            records.next().map(|group| BlipStore::of_drawing_group(group, &file.word_document));

        // A byte before each drawing says whether it is the body's or the headers'.
        let mut shapes = HashMap::new();
        while records.rest.split_off_first().is_some()
            && let Some(drawing) = records.next()
        {
            for shape in Shape::all_in(drawing)? {
                shapes.extend(shape.id().map(|id| (id, shape)));
            }
        }
        Ok(Self { pictures: Pictures::new(context), blips: blips.unwrap_or_default(), shapes })
    }
}

impl<'a> InlinePicture<'a> {
    /// `None` for the bare metafiles of Word 6.
    fn read(picf: &'a [u8]) -> Option<Self> {
        let mut content = picf.get(number_at(picf, CB_HEADER, 2)?..number_at(picf, LCB, 4)?)?;
        match number_at(picf, MM, 2)? {
            MM_SHAPE => {}
            MM_SHAPE_FILE => {
                let name_bytes = usize::from(*content.first()?);
                content = content.get(1 + name_bytes..)?;
            }
            _ => return None,
        }

        let mut records = Records { rest: content };
        let shape = Shape::single(records.next()?)?;
        let scale = number_at(picf, MX, 2)? as f64 / FULL_SCALE;
        let width = number_at(picf, DXA_GOAL, 2)? as f64 / TWIPS_PER_POINT * scale;
        Some(Self { shape, blip: BlipStore::first_of(records), width })
    }
}

impl Reader<'_> {
    pub(super) fn add_inline_picture(&mut self, location: Option<usize>) -> Result<()> {
        let data = self.definitions.file.data();
        let picf = location.and_then(|offset| data.get(offset..));
        let Some(InlinePicture { shape, blip, width }) = picf.and_then(InlinePicture::read) else {
            self.context
                .lose(LossKind::Resource, "a picture in an old or unknown form is left out");
            return Ok(());
        };

        if shape.is_horizontal_rule() {
            self.attachments.push(Block::Rule);
            return Ok(());
        }
        // One that shows nothing holds the place of a floating drawing.
        self.add_face(&shape, blip, Some(width))?;
        Ok(())
    }

    /// Pictures go into the line, and the text of boxes follows the paragraph.
    pub(super) fn add_floating(
        &mut self,
        id: usize,
        width: f64,
        text_boxes: Subdocument,
    ) -> Result<()> {
        let Some(shape) = self.definitions.drawings.shapes.get(&id) else { return Ok(()) };

        if self.progress.drawn_shapes.insert(id)
            && !self.add_shape(shape, Some(width), text_boxes)?
        {
            self.report_bare_shapes();
        }
        Ok(())
    }

    /// Tells whether it found anything but bare shapes.
    fn add_shape(
        &mut self,
        shape: &Shape,
        width: Option<f64>,
        text_boxes: Subdocument,
    ) -> Result<bool> {
        let blip = self.definitions.drawings.blips.shown_by(shape);
        let mut has_content = self.add_face(shape, blip, width)?;

        if let Some(index) = shape.text_id().and_then(|id| (id >> CHAIN_BITS).checked_sub(1)) {
            let blocks = self.story_once(StoryId { subdocument: text_boxes, index })?;
            self.attachments.extend(blocks.unwrap_or_default());
            has_content = true;
        }

        // The group's size is not that of its members.
        for member in &shape.members {
            has_content |= self.add_shape(member, None, text_boxes)?;
        }
        Ok(has_content)
    }

    /// Adds the shape's picture or its WordArt, and tells whether it has one.
    fn add_face(
        &mut self,
        shape: &Shape,
        blip: Option<Record>,
        width: Option<f64>,
    ) -> Result<bool> {
        if let Some(text) = shape.word_art() {
            self.line.push_text(&format!(" {text} "), Character::default());
            return Ok(true);
        }
        let Some(picture) = self.definitions.drawings.pictures.of_shape(shape, blip, width)? else {
            return Ok(false);
        };

        let link = shape.hyperlink().map(Rc::from).or(self.line.link.clone());
        let outer_link = std::mem::replace(&mut self.line.link, link);
        self.line.push(picture);
        self.line.link = outer_link;
        Ok(true)
    }

    /// Later versions list their shapes, which are then found by their marks.
    pub(super) fn report_drawing_of_word_6(&self) {
        if self.definitions.file.version == Version::Word6 {
            self.report_bare_shapes();
        }
    }

    fn report_bare_shapes(&self) {
        self.context.lose(LossKind::Layout, "lines and shapes on the page are left out");
    }
}
