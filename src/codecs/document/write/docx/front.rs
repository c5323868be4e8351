//! What stands before the text: the title, and the table of contents.

use super::Writer;
use super::runs::{Look, begins_right_to_left};
use crate::base::error::Result;
use crate::content::document::{Block, Document, Heading, Inline, Metadata, words};

/// The style of the entries of each level.
const ENTRIES: [&str; 3] = ["TOC1", "TOC2", "TOC3"];
const INSTRUCTION: &str = "TOC \\o \"1-3\" \\h \\z \\u";

impl Writer<'_> {
    pub(super) fn title_block(&mut self, metadata: &Metadata) -> Result<()> {
        let lines = [
            ("Title", metadata.title.as_slice()),
            ("Subtitle", metadata.subtitle.as_slice()),
            ("Author", metadata.authors.as_slice()),
            ("Date", metadata.date.as_slice()),
        ];
        for (style, texts) in lines {
            for text in texts {
                self.paragraph(&[Inline::Text(text.clone())], self.whole_width(style))?;
            }
        }

        self.blocks(&metadata.summary, self.whole_width("Abstract"))
    }

    /// Its entries are links. Only Word knows their pages, and adds them when the field is updated.
    pub(super) fn contents(&mut self, document: &Document) -> Result<()> {
        let headings: Vec<&Heading> = document.blocks().filter_map(listed_heading).collect();
        if headings.is_empty() {
            return Ok(());
        }

        self.part.xml.raw(
            "<w:sdt><w:sdtPr><w:docPartObj><w:docPartGallery w:val=\"Table of Contents\"/>\
             <w:docPartUnique/></w:docPartObj></w:sdtPr><w:sdtContent>",
        );
        if document.metadata.language.as_ref().is_none_or(|language| language.starts_with("en")) {
            self.paragraph(&[Inline::Text("Contents".into())], self.whole_width("TOCHeading"))?;
        }

        for (index, heading) in headings.iter().enumerate() {
            let line = heading.labelled();
            let style = ENTRIES[usize::from(heading.level).saturating_sub(1)];
            self.open_paragraph(self.whole_width(style), begins_right_to_left(&line));
            if index == 0 {
                self.open_field(INSTRUCTION, Look::default());
            }

            self.part.xml.open("w:hyperlink", &[("w:anchor", &self.bookmarks.for_contents(index))]);
            self.text(&words(&line).replace('\n', " "), Look::default());
            self.part.xml.close("w:hyperlink");

            if index + 1 == headings.len() {
                self.close_field();
            }
            self.part.xml.raw("</w:p>");
        }

        self.part.xml.raw("</w:sdtContent></w:sdt>");
        Ok(())
    }
}

/// A heading that the table of contents has an entry for.
pub(super) fn listed_heading(block: &Block) -> Option<&Heading> {
    match block {
        Block::Heading(heading) if usize::from(heading.level) <= ENTRIES.len() => Some(heading),
        _ => None,
    }
}
