//! The shapes of a page, in the order in which they are stacked, which is their reading order.

use std::rc::Rc;

use super::super::officeart::{Record, Shape};
use super::super::shared::{Character, Line, Role, Story};
use super::pages::{Page, extension};
use super::text::{TextBody, TextType, link_id};
use super::{Reader, kind};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::content::document::{Block, Inline, tidy};

const MASTER_UNITS_PER_POINT: f64 = 8.0;

/// The offset of the kind in a PlaceholderAtom.
const PLACEMENT_ID: usize = 4;
const PT_NONE: usize = 0;
const PT_MASTER_DATE: usize = 7;
const PT_MASTER_HEADER: usize = 10;

/// The content of one page, while it is gathered.
#[derive(Default)]
pub(super) struct Sheet<'a> {
    /// A slide's first title becomes its heading.
    wants_title: bool,
    pub title: Vec<Inline>,
    pub blocks: Vec<Block>,
    /// Those of the page's outline texts that no shape has shown yet.
    outline: Vec<Option<TextBody<'a>>>,
}

impl<'a> Reader<'a> {
    pub(super) fn add_page(&mut self, page: Page<'a>, sheet: &mut Sheet<'a>) -> Result<()> {
        let shapes = page.shapes()?;
        sheet.outline = page.outline;
        for shape in &shapes {
            self.add_shape(shape, sheet)?;
        }

        // PowerPoint shows these in its outline, though they have no shape.
        for body in std::mem::take(&mut sheet.outline).into_iter().flatten() {
            self.add_body(&body, sheet)?;
        }
        Ok(())
    }

    /// The words on a master itself. Its placeholders only prompt, and its pictures are design.
    pub(super) fn add_master_text(
        &mut self,
        shapes: &[Shape<'a>],
        sheet: &mut Sheet<'a>,
    ) -> Result<()> {
        for shape in shapes.iter().filter(|shape| placeholder(shape).is_none()) {
            self.add_master_text(&shape.members, sheet)?;
            add_word_art(self.context, shape, sheet);

            for body in sheet.texts_of(shape) {
                // A page number, or a footer that is read with the slide.
                let is_fields = body.units.len() <= body.metacharacters.len();
                if !is_fields && body.text_type == TextType::Other {
                    self.add_body(&body, sheet)?;
                }
            }
        }
        Ok(())
    }

    fn add_shape(&mut self, shape: &Shape<'a>, sheet: &mut Sheet<'a>) -> Result<()> {
        self.context.checkpoint()?;
        if shape.is_table()
            && let Some(table) = self.table(shape, sheet)?
        {
            sheet.blocks.push(Block::Table(table));
            return Ok(());
        }

        let bodies = sheet.texts_of(shape);
        if placeholder(shape).is_some_and(|id| (PT_MASTER_DATE..=PT_MASTER_HEADER).contains(&id)) {
            for body in &bodies {
                self.add_footer(body)?;
            }
            return Ok(());
        }

        if let Some(reference) = client_record(shape, kind::EXTERNAL_OBJECT_REF_ATOM) {
            self.deck.objects.report(self.context, reference.u32_at(0).unwrap_or(0));
        }
        self.add_picture(shape, sheet)?;
        add_word_art(self.context, shape, sheet);
        for body in &bodies {
            self.add_body(body, sheet)?;
        }
        for member in &shape.members {
            self.add_shape(member, sheet)?;
        }
        Ok(())
    }

    fn add_body(&self, body: &TextBody, sheet: &mut Sheet) -> Result<()> {
        if body.is_title() && sheet.wants_title && sheet.title.is_empty() {
            sheet.title = tidy(self.title(body)?);
        } else {
            sheet.blocks.append(&mut self.blocks_of(body)?);
        }
        Ok(())
    }

    pub(super) fn blocks_of(&self, body: &TextBody) -> Result<Vec<Block>> {
        let mut story = Story::default();
        self.add_text(body, &mut story)?;
        Ok(story.finish())
    }

    fn add_picture(&self, shape: &Shape, sheet: &mut Sheet) -> Result<()> {
        let blip = self.deck.blips.shown_by(shape);
        let Some(picture) = self.deck.pictures.of_shape(shape, blip, width_of(shape))? else {
            return Ok(());
        };

        let mut line = Line::default();
        line.link = self.link_of(shape);
        line.push(picture);
        sheet.blocks.extend(Block::paragraph(line.finish(self.context, Role::Body)));
        Ok(())
    }

    fn link_of(&self, shape: &Shape) -> Option<Rc<str>> {
        self.deck.objects.address(link_id(client_record(shape, kind::INTERACTIVE_INFO)?)?)
    }
}

impl<'a> Sheet<'a> {
    pub fn of_slide() -> Self {
        Self { wants_title: true, ..Self::default() }
    }

    /// Its own, or the text of the outline that it shows.
    pub fn texts_of(&mut self, shape: &Shape<'a>) -> Vec<TextBody<'a>> {
        let Some(textbox) = shape.client_textbox() else { return Vec::new() };
        let mut bodies = TextBody::all_in(textbox.children());

        let index = textbox.child(kind::OUTLINE_TEXT_REF_ATOM).and_then(|atom| atom.u32_at(0));
        if let Some(body) = index.and_then(|index| self.outline.get_mut(index)?.take()) {
            bodies.push(body);
        }

        if let Some(first) = bodies.first_mut() {
            let additions = shape.client_data().and_then(|data| extension(data, "___PPT9"));
            let own = additions.and_then(|additions| additions.child(kind::STYLE_TEXT_PROP_9_ATOM));
            first.numbering = own.or(first.numbering);
            first.shape_link = client_record(shape, kind::INTERACTIVE_INFO).and_then(link_id);
        }
        bodies
    }
}

fn add_word_art(context: &Context, shape: &Shape, sheet: &mut Sheet) {
    if let Some(text) = shape.word_art() {
        let mut line = Line::default();
        line.push_text(&text, Character::default());
        sheet.blocks.extend(Block::paragraph(line.finish(context, Role::Body)));
    }
}

fn client_record<'a>(shape: &Shape<'a>, kind: u16) -> Option<Record<'a>> {
    shape.client_data()?.child(kind)
}

/// Its PlaceholderEnum.
fn placeholder(shape: &Shape) -> Option<usize> {
    let id = match client_record(shape, kind::PLACEHOLDER_ATOM) {
        Some(atom) => atom.u8_at(PLACEMENT_ID),
        None => client_record(shape, kind::ROUND_TRIP_HF_PLACEHOLDER_12_ATOM)?.u8_at(0),
    };
    id.filter(|&id| id != PT_NONE)
}

/// In points. An anchor is the top, left, right and bottom edge, in 2 or 4 bytes each.
fn width_of(shape: &Shape) -> Option<f64> {
    const SMALL_RECT_BYTES: usize = 8;

    let anchor = shape.client_anchor()?.body;
    let mut fields = Fields::little_endian(anchor);
    let mut edges = [0.0; 3];
    for edge in &mut edges {
        *edge = match anchor.len() {
            SMALL_RECT_BYTES => fields.i16().ok()?.into(),
            _ => fields.u32().ok()?.cast_signed().into(),
        };
    }

    let [_top, left, right] = edges;
    Some((right - left) / MASTER_UNITS_PER_POINT)
}
