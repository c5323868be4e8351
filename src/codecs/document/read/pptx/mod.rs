//! PowerPoint presentations (PresentationML, ECMA-376 part 1, chapter 19).

mod inheritance;
mod shapes;
mod text;

use std::collections::HashMap;
use std::rc::Rc;

use inheritance::Template;
use shapes::Shapes;

use super::Settings;
use super::drawingml::Part;
use super::shared::{Slide, comment, presentation, settle_anchors};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::parts::{Package, Relationships};
use crate::base::source::Source;
use crate::base::xml::Node;
use crate::content::document::{Block, Document, Inline};

const USUAL_MAIN_PART: &str = "ppt/presentation.xml";

struct Deck<'a> {
    context: &'a Context<'a>,
    package: &'a Package<'a>,
    /// The commenters' names, by their ids.
    authors: HashMap<String, String>,
    /// By the name of their layout's part, which many slides share.
    templates: HashMap<String, Rc<Template>>,
}

pub(super) fn read(context: &Context, source: &Source, _: &Settings) -> Result<Document> {
    let package = Package::open(context, &source.path)?;
    let entry_points = package.relationships("")?;
    let main_name = entry_points.parts_of_kind("officeDocument").next().unwrap_or(USUAL_MAIN_PART);
    let main = package.required_xml(main_name)?;
    let links = package.relationships(main_name)?;

    let authors = authors(&package, &links)?;
    let mut deck = Deck { context, package: &package, authors, templates: HashMap::new() };
    let mut slides = Vec::new();
    for entry in main.root().child("p:sldIdLst").into_iter().flat_map(Node::children) {
        context.checkpoint()?;
        let link = entry.attribute("r:id").and_then(|id| links.get(id));
        match link.map(|link| deck.slide(&link.target)).transpose()?.flatten() {
            Some(slide) => slides.push(slide),
            None => {
                context.lose(
                    LossKind::Pages,
                    format_args!("slide {} is missing from the file", slides.len() + 1),
                );
                slides.push(Slide::default());
            }
        }
    }

    let mut document = presentation(context, slides);
    settle_anchors(&mut document);
    Ok(document)
}

fn authors(package: &Package, links: &Relationships) -> Result<HashMap<String, String>> {
    let mut names = HashMap::new();
    for part in links.parts_of_kind("commentAuthors").chain(links.parts_of_kind("authors")) {
        let Some(tree) = package.xml(part)? else { continue };
        for author in tree.root().children() {
            if let (Some(id), Some(name)) = (author.attribute("id"), author.attribute("name")) {
                names.insert(id.into(), name.into());
            }
        }
    }
    Ok(names)
}

/// The anchor of the slide in the part `name`: `slide3`.
fn slide_anchor(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name).trim_end_matches(".xml")
}

impl Deck<'_> {
    fn slide(&mut self, name: &str) -> Result<Option<Slide>> {
        let Some(tree) = self.package.xml(name)? else { return Ok(None) };
        let links = self.package.relationships(name)?;
        let template = self.template(&links)?;
        if matches!(tree.root().attribute("show"), Some("0" | "false")) {
            self.context.note("hidden slides are included");
        }

        let mut slide = Shapes::of_slide(self.part(&links), &template).read(tree.root())?;
        slide.title.insert(0, Inline::Anchor(slide_anchor(name).into()));
        for part in links.parts_of_kind("comments") {
            slide.blocks.extend(self.comments(part)?);
        }

        if let Some(name) = links.parts_of_kind("notesSlide").next()
            && let Some(notes) = self.package.xml(name)?
        {
            let links = self.package.relationships(name)?;
            slide.speaker_notes = Shapes::of_notes(self.part(&links), &Template::default())
                .read(notes.root())?
                .blocks;
        }
        Ok(Some(slide))
    }

    fn template(&mut self, slide_links: &Relationships) -> Result<Rc<Template>> {
        let layout = slide_links.parts_of_kind("slideLayout").next().unwrap_or_default();
        if !self.templates.contains_key(layout) {
            self.templates.insert(layout.into(), Rc::new(Template::load(self.package, layout)?));
        }
        Ok(Rc::clone(&self.templates[layout]))
    }

    /// The old kind holds plain text, and the new kind paragraphs and replies.
    fn comments(&self, name: &str) -> Result<Vec<Block>> {
        let Some(tree) = self.package.xml(name)? else { return Ok(Vec::new()) };
        let mut comments = Vec::new();
        for node in
            tree.root().descendants().filter(|node| matches!(node.local_name(), "cm" | "reply"))
        {
            let mut lines = Vec::new();
            for child in node.children() {
                match child.local_name() {
                    "text" => lines.extend(child.text().lines().map(String::from)),
                    "txBody" => lines.extend(child.children_named("a:p").map(Node::text)),
                    _ => {}
                }
            }

            let blocks = lines
                .into_iter()
                .filter_map(|line| Block::paragraph(vec![Inline::Text(line)]))
                .collect();
            let author = node.attribute("authorId").and_then(|id| self.authors.get(id));
            comments.extend(comment(author.map(String::as_str), blocks));
        }
        Ok(comments)
    }

    fn part<'p>(&'p self, links: &'p Relationships) -> Part<'p> {
        Part { context: self.context, package: self.package, links }
    }
}
