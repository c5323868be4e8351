//! PowerPoint's binary presentations, from 97 to 2003. The names are those of [MS-PPT].
//!
//! Each slide becomes a heading with its content, its comments and its speaker notes.

mod footers;
mod kind;
mod masters;
mod objects;
mod pages;
mod paragraphs;
mod persist;
mod shapes;
mod styles;
mod tables;
#[cfg(test)]
mod tests;
mod text;

use std::collections::{HashMap, HashSet};
use std::fs;

use footers::Footers;
use masters::Masters;
use objects::{Objects, slide_anchor, string};
use pages::{List, Page, extension};
use persist::Directory;
use shapes::Sheet;
use styles::MasterLevel;
use text::TextType;

use super::Settings;
use super::officeart::{BlipStore, Compound, Pictures, Record};
use super::shared::{Font, Slide, comment, presentation, settle_anchors};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::content::document::{Block, Document, Inline};

/// The offset of the first slide's number in the DocumentAtom.
const FIRST_SLIDE_NUMBER: usize = 32;

// The instances of a comment's strings.
const COMMENT_AUTHOR: usize = 0;
const COMMENT_TEXT: usize = 1;

struct Streams {
    document: Vec<u8>,
    current_user: Vec<u8>,
    pictures: Vec<u8>,
}

/// What all the slides share.
struct Deck<'a> {
    /// By their indexes.
    fonts: HashMap<usize, Font>,
    objects: Objects,
    blips: BlipStore<'a>,
    pictures: Pictures<'a>,
    /// For slides without their own.
    footers: Footers,
    masters: Masters<'a>,
    /// By their ids, until their slides have been read.
    notes: HashMap<usize, Page<'a>>,
}

struct Reader<'a> {
    context: &'a Context<'a>,
    deck: Deck<'a>,
    /// These three are of the slide being read.
    slide_number: usize,
    master_id: Option<usize>,
    footers: Footers,
    /// A footer is read with the first slide that shows it.
    shown_footers: HashSet<String>,
    new_footers: Vec<Block>,
}

pub(super) fn read(context: &Context, source: &Source, _: &Settings) -> Result<Document> {
    let streams = Streams::read(&mut Compound::new(fs::read(&source.path)?)?)?;
    document_of(context, &streams)
}

fn document_of(context: &Context, streams: &Streams) -> Result<Document> {
    let directory = Directory::read(&streams.document, &streams.current_user)?;
    let root = directory.document()?;
    let first_number =
        root.child(kind::DOCUMENT_ATOM).and_then(|atom| atom.u16_at(FIRST_SLIDE_NUMBER));

    let mut reader = Reader {
        context,
        deck: Deck::read(context, root, &directory, &streams.pictures)?,
        slide_number: first_number.unwrap_or(1),
        master_id: None,
        footers: Footers::default(),
        shown_footers: HashSet::new(),
        new_footers: Vec::new(),
    };

    let mut slides = Vec::new();
    for slide in Page::all(root, &directory, List::Slides)? {
        context.checkpoint()?;
        slides.push(reader.slide(slide)?);
        reader.slide_number += 1;
    }
    context.lose(LossKind::Layout, "the slides' design, shapes and animations are left out");

    let mut document = presentation(context, slides);
    settle_anchors(&mut document);
    Ok(document)
}

impl Streams {
    fn read(compound: &mut Compound) -> Result<Self> {
        // A file that was saved for both versions has the later one in a storage.
        let is_dual = compound.has("PP97_DUALSTORAGE/PowerPoint Document");
        let storage = if is_dual { "PP97_DUALSTORAGE/" } else { "" };
        if !is_dual && compound.has("Header") {
            return Err(Error::unsupported("files from before PowerPoint 97 are not read"));
        }

        Ok(Self {
            document: compound.stream(&format!("{storage}PowerPoint Document"))?,
            current_user: compound.optional_stream(&format!("{storage}Current User"))?,
            pictures: compound.optional_stream("Pictures")?,
        })
    }
}

impl<'a> Deck<'a> {
    fn read(
        context: &'a Context,
        root: Record<'a>,
        directory: &Directory<'a>,
        picture_stream: &'a [u8],
    ) -> Result<Self> {
        let collection =
            root.child(kind::ENVIRONMENT).and_then(|own| own.child(kind::FONT_COLLECTION));
        let mut fonts = HashMap::new();
        for entity in collection.iter().flat_map(|own| own.children_of_kind(kind::FONT_ENTITY_ATOM))
        {
            fonts.insert(entity.instance, Font::named(&entity.text()));
        }

        let drawing_group = root.child(kind::DRAWING_GROUP).and_then(|own| own.children().next());
        let blips = drawing_group.map(|group| BlipStore::of_drawing_group(group, picture_stream));
        let notes = Page::all(root, directory, List::Notes)?;

        Ok(Self {
            fonts,
            objects: Objects::read(root),
            blips: blips.unwrap_or_default(),
            pictures: Pictures::new(context),
            footers: Footers::of(root).unwrap_or_default(),
            masters: Masters::read(Page::all(root, directory, List::Masters)?)?,
            notes: notes.into_iter().map(|page| (page.id, page)).collect(),
        })
    }

    fn font(&self, index: Option<usize>) -> Font {
        index.and_then(|index| self.fonts.get(&index)).copied().unwrap_or(Font::Ordinary)
    }
}

impl<'a> Reader<'a> {
    fn slide(&mut self, slide: Page<'a>) -> Result<Slide> {
        self.master_id = slide.master_id();
        let own_footers = slide.container.and_then(Footers::of);
        self.footers = own_footers.unwrap_or_else(|| self.deck.footers.clone());
        if slide.container.is_none() {
            self.context.lose(LossKind::Content, "a slide is missing from the file");
        }
        if slide.is_hidden() {
            self.context.note("hidden slides are included");
        }

        let anchor = Inline::Anchor(slide_anchor(slide.id));
        let mut comments = slide.container.map(comments_on).unwrap_or_default();
        let notes = slide.notes_id().and_then(|id| self.deck.notes.remove(&id));
        let shown_master = self.master_id.filter(|_| slide.shows_master_shapes());

        let mut sheet = Sheet::of_slide();
        self.add_page(slide, &mut sheet)?;
        if let Some(id) = shown_master {
            let shapes = self.deck.masters.take_shapes(id);
            self.add_master_text(&shapes, &mut sheet)?;
        }

        let Sheet { mut title, mut blocks, .. } = sheet;
        title.insert(0, anchor);
        blocks.append(&mut self.take_footers());
        blocks.append(&mut comments);

        let speaker_notes = notes.map(|page| self.speaker_notes(page)).transpose()?;
        Ok(Slide {
            title,
            blocks,
            speaker_notes: speaker_notes.unwrap_or_default(),
            ..Slide::default()
        })
    }

    fn speaker_notes(&mut self, page: Page<'a>) -> Result<Vec<Block>> {
        let mut sheet = Sheet::default();
        self.add_page(page, &mut sheet)?;
        sheet.blocks.append(&mut self.new_footers);
        Ok(sheet.blocks)
    }

    fn master_level(&self, text_type: TextType, level: usize) -> MasterLevel {
        let stated = self.master_id.and_then(|id| self.deck.masters.level(id, text_type, level));
        stated.unwrap_or_default()
    }
}

fn comments_on(slide: Record) -> Vec<Block> {
    let Some(additions) = extension(slide, "___PPT10") else { return Vec::new() };

    let mut comments = Vec::new();
    for record in additions.children_of_kind(kind::COMMENT_10) {
        let Some(text) = string(record, COMMENT_TEXT) else { continue };
        let lines = text.split(['\r', '\n', '\u{B}']).map(|line| vec![Inline::Text(line.into())]);

        let author = string(record, COMMENT_AUTHOR);
        comments.extend(comment(author.as_deref(), lines.filter_map(Block::paragraph).collect()));
    }
    comments
}
