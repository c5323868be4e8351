//! OpenDocument texts and presentations (ODF 1.3, part 3).

mod blocks;
mod frames;
mod inlines;
mod lists;
mod slides;
mod styles;
mod tables;

use lists::Numbering;
use styles::{Styles, length};

use super::Settings;
use super::shared::{Story, page_setup, settle_anchors};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::parts::Package;
use crate::base::source::Source;
use crate::base::xml::{Node, Tree};
use crate::codecs::document::left_out;
use crate::content::document::{Block, Document, Margins, PageSetup, Section};

const CONTENT: &str = "content.xml";
const STYLES: &str = "styles.xml";
const MANIFEST: &str = "META-INF/manifest.xml";

struct Reader<'a> {
    context: &'a Context<'a>,
    package: &'a Package<'a>,
    /// Of the part being read, since each part names its automatic styles anew.
    styles: Styles<'a>,
    numbering: Numbering<'a>,
    /// What a form's controls hold, which the text refers to.
    forms: Option<Node<'a>>,
    notes: Vec<Vec<Block>>,
    /// Text boxes, charts and comments that follow the paragraph being read.
    attachments: Vec<Block>,
}

pub(super) fn read(context: &Context, source: &Source, _: &Settings) -> Result<Document> {
    let package = Package::open(context, &source.path)?;
    refuse_encrypted(&package)?;
    let content = package.required_xml(CONTENT)?;
    let common = package.xml(STYLES)?;
    let common = common.as_ref().map(Tree::root);
    let Some(body) = content.root().child("office:body").and_then(|body| body.children().next())
    else {
        return Err(Error::damaged(format_args!("the part {CONTENT} has no body")));
    };

    let mut reader = Reader {
        context,
        package: &package,
        styles: Styles::new(common, content.root()),
        numbering: Numbering::default(),
        forms: body.descendant("office:forms"),
        notes: Vec::new(),
        attachments: Vec::new(),
    };
    let mut document = match body.name() {
        "office:presentation" => reader.presentation(body)?,
        _ => reader.text(body, common)?,
    };

    document.metadata.language = reader.styles.language();
    document.notes = reader.notes;
    settle_anchors(&mut document);
    Ok(document)
}

fn refuse_encrypted(package: &Package) -> Result<()> {
    let manifest = package.xml(MANIFEST)?;
    let mut entries = manifest.iter().flat_map(|tree| tree.root().descendants());
    if entries.any(|node| node.local_name() == "encryption-data") {
        return Err(Error::failed("it is encrypted, and Office files cannot be decrypted here")
            .with_hint("save it without a password"));
    }
    Ok(())
}

impl<'a> Reader<'a> {
    fn text(&mut self, body: Node<'a>, common: Option<Node<'a>>) -> Result<Document> {
        let mut story = Story::with_front_matter();
        self.add_blocks(body, None, &mut story)?;
        let mut section = Section { blocks: story.finish(), ..Section::default() };

        if let Some(common) = common {
            self.styles = Styles::new(Some(common), common);
            self.add_master_pages(common, &mut section)?;
        }
        Ok(Document {
            metadata: story.take_front_matter(),
            sections: vec![section],
            ..Document::default()
        })
    }

    /// The first master page is the usual one. The model has one header and one footer for it.
    fn add_master_pages(&mut self, common: Node<'a>, section: &mut Section) -> Result<()> {
        let masters = common.child("office:master-styles").into_iter();
        let masters = masters.flat_map(|styles| styles.children_named("style:master-page"));

        for (index, master) in masters.enumerate() {
            if index == 0 {
                section.page = page_of(common, master);
            }
            for part in
                master.children().filter(|part| part.attribute("style:display") != Some("false"))
            {
                match (index, part.name()) {
                    (0, "style:header") => section.header = self.story(part)?,
                    (0, "style:footer") => section.footer = self.story(part)?,
                    _ if part.local_name().starts_with("header")
                        || part.local_name().starts_with("footer") =>
                    {
                        let blocks = self.story(part)?;
                        left_out::running_text(
                            self.context,
                            "the headers and footers of special pages",
                            &blocks,
                        );
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

fn page_of(common: Node, master: Node) -> Option<PageSetup> {
    let name = master.attribute("style:page-layout-name")?;
    let mut layouts = common.child("office:automatic-styles")?.children_named("style:page-layout");
    let layout = layouts.find(|layout| layout.attribute("style:name") == Some(name))?;
    let properties = layout.child("style:page-layout-properties")?;

    let [top, right, bottom, left] =
        ["fo:margin-top", "fo:margin-right", "fo:margin-bottom", "fo:margin-left"].map(|side| {
            length(properties, side).or(length(properties, "fo:margin")).unwrap_or(0.0)
        });
    let margins = Margins { top, right, bottom, left };
    page_setup(length(properties, "fo:page-width")?, length(properties, "fo:page-height")?, margins)
}
