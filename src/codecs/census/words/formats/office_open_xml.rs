//! DOCX and PPTX: the text of every part that the main part leads to.

use std::collections::{HashSet, VecDeque};

use quick_xml::events::BytesStart;

use super::package::Package;
use super::xml::{Schema, Scope, attribute, has_attribute, local_name};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// Fields whose stored result is replaced when the document is laid out.
const VOLATILE_FIELDS: [&str; 11] = [
    "DATE",
    "FILENAME",
    "NOTEREF",
    "NUMPAGES",
    "PAGE",
    "PAGEREF",
    "PRINTDATE",
    "SAVEDATE",
    "SECTIONPAGES",
    "STYLEREF",
    "TIME",
];

pub(super) fn transcribe_document(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut package = Package::open(context, file)?;
    for Related { name, part } in parts_with_text(&mut package)? {
        package.transcribe(&name, WordprocessingMl::default(), part, transcript)?;
    }
    Ok(())
}

pub(super) fn transcribe_presentation(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut package = Package::open(context, file)?;
    for Related { name, part } in parts_with_text(&mut package)? {
        package.transcribe(&name, PresentationMl { shape: Part::Body }, part, transcript)?;
    }
    Ok(())
}

/// A part of the package, and the part of the document that its text is.
struct Related {
    name: String,
    part: Part,
}

/// Follows the relationships, so that a part which nothing uses is not counted.
fn parts_with_text(package: &mut Package) -> Result<Vec<Related>> {
    let mut found = Vec::new();
    let mut seen = HashSet::new();
    let mut pending = VecDeque::from(related_to(package, "")?);

    while let Some(related) = pending.pop_front() {
        if package.has(&related.name) && seen.insert(related.name.clone()) {
            pending.extend(related_to(package, &related.name)?);
            found.push(related);
        }
    }

    if found.is_empty() {
        return Err(Error::damaged("it has no main part"));
    }
    Ok(found)
}

fn related_to(package: &mut Package, from: &str) -> Result<Vec<Related>> {
    let mut related = Vec::new();
    for link in package.links(from)? {
        related.extend(part_of(&link.kind).map(|part| Related { name: link.target, part }));
    }

    related.sort_by(|a, b| (a.name.len(), &a.name).cmp(&(b.name.len(), &b.name)));
    Ok(related)
}

fn part_of(link_kind: &str) -> Option<Part> {
    match link_kind {
        "officeDocument" | "footnotes" | "endnotes" | "slide" => Some(Part::Body),
        "header" | "footer" => Some(Part::Margin),
        "comments" => Some(Part::Comment),
        "notesSlide" => Some(Part::SpeakerNote),
        "chart" | "diagramData" => Some(Part::Drawing),
        _ => None,
    }
}

/// The elements that both formats share: DrawingML, Office Math and markup compatibility.
fn open_shared(element: &BytesStart, scope: &mut Scope, transcript: &mut Transcript) {
    match local_name(element) {
        "t" => scope.holds_text = true,
        "p" => scope.is_block = true,
        "br" | "cr" | "tab" | "ptab" | "noBreakHyphen" | "sym" => transcript.end_word(),
        "oMath" => scope.enter(Part::Formula),
        // An operand, whose digits do not continue those before it.
        "e" | "num" | "den" | "sub" | "sup" | "deg" | "lim" if scope.part == Part::Formula => {
            transcript.end_word();
        }
        // It repeats what stands in the choice before it.
        "Fallback" => scope.enter(Part::Unsure),
        "docPr" | "cNvPr" => {
            if let Some(description) = attribute(element, "descr") {
                transcript.write_line(Part::Unsure, &description);
            }
        }
        _ => {}
    }
}

#[derive(Default)]
struct WordprocessingMl {
    is_run_hidden: bool,
    /// The complex fields that have begun, outermost first.
    fields: Vec<Field>,
    /// The text node that comes next is a field's instruction.
    is_in_instruction: bool,
}

#[derive(Default)]
struct Field {
    instruction: String,
    /// Past the separator, where the field's result stands.
    is_in_result: bool,
}

impl WordprocessingMl {
    fn mark_field(&mut self, element: &BytesStart) {
        match attribute(element, "fldCharType").as_deref() {
            Some("begin") => self.fields.push(Field::default()),
            Some("end") => _ = self.fields.pop(),
            _ => {
                if let Some(field) = self.fields.last_mut() {
                    field.is_in_result = true;
                }
            }
        }
    }

    fn is_in_unsure_field(&self) -> bool {
        self.fields.iter().any(|field| !field.is_in_result || is_volatile(&field.instruction))
    }
}

impl Schema for WordprocessingMl {
    fn open(&mut self, element: &BytesStart, scope: &mut Scope, transcript: &mut Transcript) {
        self.is_in_instruction = false;
        match local_name(element) {
            "r" => self.is_run_hidden = false,
            "t" => {
                scope.holds_text = true;
                if self.is_run_hidden || self.is_in_unsure_field() {
                    scope.enter(Part::Unsure);
                }
            }
            "vanish" => self.is_run_hidden = !has_attribute(element, "val", &["0", "false", "off"]),
            "fldChar" => self.mark_field(element),
            "instrText" => {
                scope.holds_text = true;
                self.is_in_instruction = true;
            }
            "fldSimple" if attribute(element, "instr").is_some_and(|field| is_volatile(&field)) => {
                scope.enter(Part::Unsure);
            }
            "del" | "moveFrom" => scope.enter(Part::Unsure),
            "txbxContent" => scope.enter(Part::TextBox),
            "footnoteReference" | "endnoteReference" | "hyperlink" => transcript.end_word(),
            _ => open_shared(element, scope, transcript),
        }
    }

    fn text(&mut self, text: &str, scope: Scope, transcript: &mut Transcript) {
        if !self.is_in_instruction {
            transcript.write(scope.part, text);
        } else if let Some(field) = self.fields.last_mut() {
            field.instruction.push_str(text);
        }
    }
}

/// Whether a Word field with this instruction shows something else each time.
pub(super) fn is_volatile(instruction: &str) -> bool {
    let name = instruction.split_whitespace().next().unwrap_or_default();
    VOLATILE_FIELDS.iter().any(|volatile| volatile.eq_ignore_ascii_case(name))
}

struct PresentationMl {
    /// What the properties of the open shape say of its text.
    shape: Part,
}

impl Schema for PresentationMl {
    fn open(&mut self, element: &BytesStart, scope: &mut Scope, transcript: &mut Transcript) {
        match local_name(element) {
            "sld" if has_attribute(element, "show", &["0", "false"]) => {
                scope.enter(Part::HiddenSlide);
            }
            "cNvPr" => {
                let is_hidden = has_attribute(element, "hidden", &["1", "true"]);
                self.shape = if is_hidden { Part::Unsure } else { Part::Body };
                open_shared(element, scope, transcript);
            }
            "ph" if has_attribute(element, "type", &["sldNum", "dt"]) => self.shape = Part::Unsure,
            "ph" if has_attribute(element, "type", &["ftr", "hdr"]) => {
                // A notes page has margins of its own, which no slide shows.
                self.shape = if scope.part == Part::Body { Part::Margin } else { Part::Unsure };
            }
            "txBody" => scope.enter(self.shape),
            "fld" => scope.enter(Part::Unsure),
            // A cell that another one covers.
            "tc" if ["hMerge", "vMerge"]
                .iter()
                .any(|merge| has_attribute(element, merge, &["1"])) =>
            {
                scope.enter(Part::Unsure);
            }
            // A comment, as written before 2018.
            "text" => {
                scope.holds_text = true;
                scope.is_block = true;
            }
            _ => open_shared(element, scope, transcript),
        }
    }
}
