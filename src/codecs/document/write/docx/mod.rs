//! A document as a Word file (WordprocessingML, ECMA-376 part 1, chapter 17).
//!
//! Word refuses a file whose elements are out of the schema's order, so properties are written in it.

mod annotations;
mod blocks;
mod bookmarks;
mod drawing;
mod front;
#[cfg(feature = "data")]
mod long_table;
mod numbering;
mod paragraph;
mod parts;
mod reference;
mod runs;
mod sections;
mod styles;
mod table;
mod widths;

use annotations::Annotations;
use bookmarks::Bookmarks;
#[cfg(feature = "data")]
pub(super) use long_table::long_tables;
use numbering::Numbering;
use paragraph::Pending;
use parts::{Kind, Manifest, Part};
use reference::Reference;
use sections::Pages;
use styles::Styles;

use super::Settings;
use super::package::{self, Archive, Gallery, Markup, Repertoire};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::document::{Direction, Document, Metadata};

const TWIPS_PER_POINT: f64 = 20.0;
/// In points.
const DEFAULT_FONT_SIZE: f64 = 11.0;

pub(super) fn write(
    context: &Context,
    document: &Document,
    settings: &Settings,
) -> Result<Vec<u8>> {
    let mut writer = Writer::new(context, document, settings)?;
    writer.body(document, settings.has_contents.get())?;

    package::in_memory(|out| {
        let mut archive = Archive::new(out);
        archive.begin(parts::MAIN)?;
        writer.finish(archive, &document.metadata)
    })
}

struct Writer<'a> {
    context: &'a Context<'a>,
    /// The body, or for a while a note, a comment, a header or a footer.
    part: Part<'a>,
    pending: Pending,
    manifest: Manifest,
    reference: Option<Reference>,
    styles: Styles,
    numbering: Numbering<'a>,
    annotations: Annotations<'a>,
    bookmarks: Bookmarks,
    pages: Pages,
    gallery: Gallery<'a>,
    /// The name of the part that each picture of the gallery becomes.
    picture_parts: Vec<String>,
    drawing_count: usize,
    direction: Option<Direction>,
}

impl<'a> Writer<'a> {
    fn new(context: &'a Context, document: &'a Document, settings: &Settings<'a>) -> Result<Self> {
        let mut manifest = Manifest::default();
        let mut part = Part::new(context, Kind::Document);
        part.xml.raw("<w:body>");

        let paper = settings.paper.get();
        let reference = match settings.reference_doc.get() {
            Some(path) => Some(Reference::read(context, &path, paper, &mut manifest, &mut part)?),
            None => None,
        };

        let language = package::language_tag(document.metadata.language.as_deref());
        let styles = match &reference {
            Some(reference) => Styles::of_reference(reference, language.as_deref()),
            None => {
                let font_size = settings.font_size.get().unwrap_or(DEFAULT_FONT_SIZE);
                Styles::own(font_size, language.as_deref())
            }
        };

        Ok(Self {
            context,
            part,
            pending: Pending::default(),
            manifest,
            styles,
            numbering: Numbering::new(context, reference.as_ref()),
            annotations: Annotations::new(context, &document.notes),
            bookmarks: Bookmarks::of(document),
            pages: Pages::new(paper, reference.as_ref()),
            reference,
            gallery: Gallery::new(context, settings.links, Repertoire::Metafiles),
            picture_parts: Vec::new(),
            drawing_count: 0,
            direction: document.metadata.direction,
        })
    }

    /// Ends the main part, which `archive` has begun, and adds all the others.
    fn finish(mut self, mut archive: Archive, metadata: &Metadata) -> Result<()> {
        self.part.xml.raw("</w:body>");
        archive.append(self.part.end())?;

        let settings = self.settings();
        let fonts = self.reference.is_none().then(|| styles::font_table(self.context));
        let mut definitions = vec![(Kind::Styles, self.styles.xml), (Kind::Settings, settings)];
        definitions.extend(self.numbering.finish().map(|xml| (Kind::Numbering, xml)));
        definitions.extend(fonts.map(|xml| (Kind::FontTable, xml)));
        for (kind, xml) in definitions {
            let name = self.manifest.add(kind, xml);
            self.part.link_to_part(kind.name(), &name);
        }

        for annotations in self.annotations.into_parts() {
            self.manifest.add_linked(annotations, &mut self.part);
        }
        for (name, file) in self.picture_parts.iter().zip(&self.gallery.files) {
            archive.add_uncompressed(name, &file.bytes)?;
        }

        self.manifest.write(&mut archive, &self.part, metadata)?;
        archive.finish()
    }

    fn settings(&self) -> String {
        let mut part = Part::new(self.context, Kind::Settings);

        if self.reference.as_ref().is_some_and(|reference| reference.has_even_pages) {
            part.xml.raw("<w:evenAndOddHeaders/>");
        }
        part.xml.raw(self.annotations.settings());
        // Without this, Word opens the file in its compatibility mode.
        part.xml.raw(
            "<w:compat><w:compatSetting w:name=\"compatibilityMode\" \
             w:uri=\"http://schemas.microsoft.com/office/word\" w:val=\"15\"/></w:compat>",
        );
        part.end()
    }
}

impl Markup<'_> {
    /// A property of WordprocessingML, most of which have nothing but a value.
    fn property(&mut self, name: &str, value: impl std::fmt::Display) {
        self.empty(name, &[("w:val", &value)]);
    }
}

fn twips(points: f64) -> i64 {
    (points * TWIPS_PER_POINT).round() as i64
}
