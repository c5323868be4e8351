//! ODT and ODP: the paragraphs of the content, of page headers and footers, and of formulas.

use quick_xml::events::BytesStart;

use super::package::Package;
use super::xml::{Schema, Scope, has_attribute};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

const CONTENT: &str = "content.xml";
const STYLES: &str = "styles.xml";

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut package = Package::open(context, file)?;
    package.transcribe(CONTENT, OpenDocument, Part::Body, transcript)?;
    if package.has(STYLES) {
        package.transcribe(STYLES, OpenDocument, Part::Margin, transcript)?;
    }

    for name in package.names() {
        let is_embedded_object = name.strip_suffix(CONTENT).is_some_and(|path| path.ends_with('/'));
        if is_embedded_object {
            package.transcribe(&name, OpenDocument, Part::Body, transcript)?;
        }
    }
    Ok(())
}

struct OpenDocument;

impl Schema for OpenDocument {
    // Local names clash here, and every producer uses the specification's prefixes.
    fn open(&mut self, element: &BytesStart, scope: &mut Scope, transcript: &mut Transcript) {
        match element.name().into_inner() {
            "text:p" | "text:h" => {
                scope.holds_text = true;
                scope.is_block = true;
            }
            "text:a" | "text:s" | "text:tab" | "text:line-break" | "text:ruby-text" => {
                transcript.end_word()
            }
            "office:binary-data" => scope.holds_text = false,

            "office:annotation" | "officeooo:annotation" => {
                scope.enter(Part::Comment);
                scope.holds_text = false;
            }
            "presentation:notes" => scope.enter(Part::SpeakerNote),
            "office:chart" | "office:drawing" | "office:spreadsheet" => scope.enter(Part::Drawing),
            "draw:text-box" | "draw:custom-shape" if scope.holds_text => scope.enter(Part::TextBox),
            "math" | "math:math" => scope.enter(Part::Formula),
            "mn" | "mi" | "mo" | "mtext" | "math:mn" | "math:mi" | "math:mo" | "math:mtext" => {
                scope.holds_text = true;
                transcript.end_word();
            }

            // A master slide's prompts, and a header that is switched off.
            "draw:frame" | "draw:custom-shape" | "draw:rect"
                if scope.part == Part::Margin && !scope.holds_text =>
            {
                scope.enter(Part::Unsure);
            }
            "style:header" | "style:footer" | "style:header-left" | "style:footer-left"
            | "style:header-first" | "style:footer-first"
                if has_attribute(element, "display", &["false"]) =>
            {
                scope.enter(Part::Unsure);
            }
            "text:section" if has_attribute(element, "display", &["none", "condition"]) => {
                scope.enter(Part::Unsure);
            }
            // A chart's own copy of its data.
            "table:table" if scope.part == Part::Drawing => scope.enter(Part::Unsure),

            // Deleted, covered or hidden text, descriptions, and what is generated in layout.
            "text:tracked-changes"
            | "table:covered-table-cell"
            | "text:hidden-text"
            | "text:hidden-paragraph"
            | "text:script"
            | "svg:title"
            | "svg:desc"
            | "text:note-citation"
            | "text:number"
            | "text:page-number"
            | "text:page-count"
            | "text:date"
            | "text:time"
            | "text:file-name"
            | "text:note-ref" => {
                scope.enter(Part::Unsure);
            }
            _ => {}
        }
    }
}
