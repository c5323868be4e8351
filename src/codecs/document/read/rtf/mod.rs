//! Rich Text Format (version 1.9.1).

mod characters;
mod definitions;
mod destinations;
mod flow;
mod groups;
mod objects;
mod properties;
mod tables;

use std::fs;

use characters::Decoder;
use definitions::Definitions;
use flow::Flow;
use groups::{Group, Item};
use properties::Properties;

use super::Settings;
use super::shared::{Counters, Font, TWIPS_PER_POINT, Unshown, page_setup, settle_anchors};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::content::document::{Block, Document, Inline, Margins, PageField, PageSetup, Section};

/// The margins that hold when a file states none, in twips.
const USUAL_MARGINS: [(&str, i32); 4] =
    [("margt", 1440), ("margr", 1800), ("margb", 1440), ("margl", 1800)];

struct Reader<'a> {
    context: &'a Context<'a>,
    definitions: &'a Definitions,
    counters: Counters,
    notes: Vec<Vec<Block>>,
    /// The header and the footer. Its blocks are the main flow's.
    section: Section,
    /// Of the comment that comes next.
    commenter: Option<String>,
}

pub(super) fn read(context: &Context, source: &Source, _: &Settings) -> Result<Document> {
    let bytes = fs::read(&source.path)?;
    let file = groups::parse(&bytes)?;
    let Some(head) = file.root.group("rtf") else {
        return Err(Error::damaged("it does not begin with {\\rtf"));
    };
    if file.unclosed > 0 {
        context.lose(
            LossKind::Content,
            "the file is damaged: it may be cut off, since its last groups are not closed",
        );
    }

    let definitions = Definitions::read(head);
    let section = Section { page: page_of(head), ..Section::default() };
    let mut reader = Reader {
        context,
        definitions: &definitions,
        counters: Counters::default(),
        notes: Vec::new(),
        section,
        commenter: None,
    };

    // What follows a brace that closed the document too early is read too.
    let start = file.root.items.iter().position(|item| matches!(item, Item::Group(_))).unwrap_or(0);
    let mut flow = Flow::of_body();
    reader.add_items(
        &file.root.items[start..],
        &mut Properties::new(definitions.default_font),
        &mut flow,
    )?;
    let (blocks, metadata) = flow.finish_body(&mut reader);

    let sections = vec![Section { blocks, ..reader.section }];
    let mut document = Document { metadata, sections, notes: reader.notes };
    settle_anchors(&mut document);
    Ok(document)
}

fn page_of(head: &Group) -> Option<PageSetup> {
    let points = |twips: i32| f64::from(twips) / TWIPS_PER_POINT;
    let [top, right, bottom, left] =
        USUAL_MARGINS.map(|(word, usual)| points(head.number(word).unwrap_or(usual)).abs());
    page_setup(
        points(head.number("paperw")?),
        points(head.number("paperh")?),
        Margins { top, right, bottom, left },
    )
}

impl Reader<'_> {
    /// A flow of its own: a note, a comment, a text box or a header.
    fn story(&mut self, group: &Group, outer: &Properties) -> Result<Vec<Block>> {
        let mut flow = Flow::default();
        let mut properties = Properties::new(self.definitions.default_font);
        properties.stand_in_length = outer.stand_in_length;
        self.add_items(&group.items, &mut properties, &mut flow)?;
        Ok(flow.finish_body(self).0)
    }

    /// What a group changes of the properties ends with it.
    fn add_group(&mut self, group: &Group, outer: &Properties, flow: &mut Flow) -> Result<()> {
        self.add_items(&group.items, &mut outer.clone(), flow)
    }

    fn add_items(
        &mut self,
        items: &[Item],
        properties: &mut Properties,
        flow: &mut Flow,
    ) -> Result<()> {
        let mut decoder = Decoder::default();
        for item in items {
            let encoding = self.encoding(properties);
            if decoder.add(item, encoding, properties.stand_in_length) {
                continue;
            }
            self.add_text(&decoder.take(encoding), properties, flow);

            match item {
                Item::Group(group) => self.add_destination(group, properties, flow)?,
                Item::Word(name, parameter) => self.obey(name, *parameter, properties, flow)?,
                Item::Text(_) | Item::Byte(_) | Item::Binary(_) => {}
            }
        }
        self.add_text(&decoder.take(self.encoding(properties)), properties, flow);
        Ok(())
    }

    fn encoding(&self, properties: &Properties) -> &'static encoding_rs::Encoding {
        match self.definitions.font(properties.font) {
            // Each byte is one sign, whatever the document's code page.
            font if matches!(font.kind, Font::Symbols(_)) => encoding_rs::X_USER_DEFINED,
            font => font.encoding,
        }
    }

    fn add_text(&mut self, text: &str, properties: &Properties, flow: &mut Flow) {
        if text.is_empty() {
            return;
        }
        if flow.fields.is_in_instruction() {
            return flow.fields.instruct(text);
        }
        if let Some(unshown) = properties.unshown() {
            flow.fields.withhold();
            return unshown.report(self.context, text);
        }
        if let Some(page) = self.definitions.unknown_code_page.filter(|_| !text.is_ascii()) {
            self.context.lose(
                LossKind::Glyphs,
                format_args!("the code page {page} is not known, so some letters may be wrong"),
            );
        }

        flow.paragraph = properties.paragraph;
        let mut character = properties.character;
        match self.definitions.font(properties.font).kind {
            Font::Symbols(font) => {
                let codes = characters::as_codes(text);
                flow.line.push_signs(&font.translate(self.context, &codes), &codes, character);
            }
            kind => {
                character.is_code = kind == Font::Monospaced;
                flow.line.push_text(text, character);
            }
        }
    }

    /// The specification has a reader ignore the words that it does not know, which are all of design.
    fn obey(
        &mut self,
        word: &str,
        parameter: Option<i32>,
        properties: &mut Properties,
        flow: &mut Flow,
    ) -> Result<()> {
        match word {
            "par" | "sect" | "cell" | "nestcell" => {
                self.context.checkpoint()?;
                flow.paragraph = properties.paragraph;
                match word {
                    "cell" => flow.end_cell(self, 1),
                    "nestcell" => flow.end_cell(self, properties.paragraph.table_depth.max(2)),
                    // A deleted paragraph mark joins two paragraphs.
                    _ if matches!(properties.unshown(), Some(Unshown::Deleted)) => {}
                    _ => flow.end_paragraph(self),
                }
            }
            "row" => flow.end_row(1),
            "nestrow" => flow.end_row(properties.paragraph.table_depth.max(2)),
            "line" | "column" => flow.line.push(Inline::Break),
            "page" => flow.break_page(self),
            "chpgn" => flow.line.push(Inline::Field(PageField::Number, String::new())),
            "revised" if parameter != Some(0) => {
                self.context.lose(LossKind::Metadata, "tracked changes are accepted")
            }
            _ => {
                properties.apply(word, parameter, self.definitions);
                flow.row_layout.apply(word, parameter);
            }
        }
        Ok(())
    }
}
