//! Documents that are one XML file: DocBook, JATS, FictionBook, and as results any other.

use quick_xml::events::BytesStart;

use super::open_text;
use super::xml::{self, Schema, Scope, attribute, local_name};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// Where OPML keeps its text, and the others a picture's description.
const TEXT_ATTRIBUTES: [&str; 4] = ["text", "_note", "alt", "title"];

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    xml::transcribe(context, open_text(context, file)?, &mut Article, Part::Body, transcript)
}

struct Article;

impl Schema for Article {
    // Raw HTML passes into these formats as it is.
    const IS_STRICT: bool = false;

    fn open(&mut self, element: &BytesStart, scope: &mut Scope, transcript: &mut Transcript) {
        for name in TEXT_ATTRIBUTES {
            if let Some(text) = attribute(element, name) {
                transcript.write_line(Part::Unsure, &text);
            }
        }

        scope.holds_text = true;
        match local_name(element) {
            "emphasis" | "strong" | "bold" | "italic" | "literal" | "code" | "monospace" | "link"
            | "ulink" | "ext-link" | "a" | "hi" | "span" => {}
            "binary" => scope.holds_text = false,

            // Metadata and references, of which a page shows a selection in a style of its own.
            "info" | "articleinfo" | "bookinfo" | "chapterinfo" | "sectioninfo" | "refmeta"
            | "front" | "ref-list" | "bibliography" | "description" | "stylesheet" | "object-id"
            | "permissions"
            // What is not shown where it stands, or is generated.
            | "indexterm" | "index-term" | "remark" | "titleabbrev" | "textobject" | "alt"
            | "alt-text" | "long-desc" | "label" | "xref"
            // Formulas, which may stand in two notations.
            | "math" | "tex-math" | "mathphrase" => scope.enter(Part::Unsure),

            _ => scope.is_block = true,
        }
    }
}
