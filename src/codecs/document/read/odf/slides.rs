//! The pages of a presentation.

use std::collections::HashMap;

use super::super::shared::{Slide, Story, presentation};
use super::super::text;
use super::Reader;
use crate::base::error::Result;
use crate::base::xml::Node;
use crate::codecs::document::left_out;
use crate::content::document::Document;

/// The attributes by which a page names the declarations of its header, footer and date.
const DECLARATION_USES: [&str; 3] = [
    "presentation:use-header-name",
    "presentation:use-footer-name",
    "presentation:use-date-time-name",
];
const UNSHOWN_FOOTERS: &str = "the footers of notes and handouts";

impl<'a> Reader<'a> {
    pub(super) fn presentation(&mut self, body: Node<'a>) -> Result<Document> {
        let mut unused: HashMap<&str, Node> = HashMap::new();
        for node in body.children().filter(|node| node.name().ends_with("-decl")) {
            unused.extend(node.attribute("presentation:name").map(|name| (name, node)));
        }

        let mut slides = Vec::new();
        for page in body.children_named("draw:page") {
            let mut slide = self.slide(page)?;
            let names = DECLARATION_USES.iter().filter_map(|name| page.attribute(name));
            for declaration in names.filter_map(|name| unused.remove(name)) {
                slide.footers.extend(text::paragraphs(&declaration.text()));
            }
            slides.push(slide);
        }

        for declaration in unused.into_values() {
            left_out::running_text(
                self.context,
                UNSHOWN_FOOTERS,
                &text::paragraphs(&declaration.text()),
            );
        }
        Ok(presentation(self.context, slides))
    }

    /// A slide, or the page with its notes.
    fn slide(&mut self, page: Node<'a>) -> Result<Slide> {
        let mut slide = Slide::default();
        let (mut story, mut footers, mut number) =
            (Story::default(), Story::default(), Story::default());
        self.forms = page.child("office:forms");

        for node in page.children() {
            match (node.name(), node.attribute("presentation:class")) {
                (_, Some("title")) if slide.title.is_empty() => slide.title = self.title(node)?,
                (_, Some("header" | "footer" | "date-time")) => {
                    self.add_block(node, None, &mut footers)?
                }
                (_, Some("page-number")) => self.add_block(node, None, &mut number)?,
                ("presentation:notes", _) => {
                    let notes = self.slide(node)?;
                    left_out::running_text(self.context, UNSHOWN_FOOTERS, &notes.footers);
                    slide.speaker_notes = notes.blocks;
                }
                _ => self.add_block(node, None, &mut story)?,
            }
        }

        left_out::running_text(self.context, "the words beside slide numbers", &number.finish());
        slide.blocks = story.finish();
        slide.footers = footers.finish();
        Ok(slide)
    }
}
