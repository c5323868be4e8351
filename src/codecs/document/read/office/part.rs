//! Finding equations, page numbers and unknown elements in one XML part of an Office file.

use std::ops::Range;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::package::Survey;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::document::left_out;
use crate::codecs::document::math::{Element, omml};
use crate::codecs::document::read::check_depth;
use crate::content::document::{Inline, Math, PageField};

/// The WordprocessingML elements that hold blocks, and those that hold runs.
const BLOCK_HOLDERS: [&str; 8] =
    ["body", "comment", "endnote", "footnote", "ftr", "hdr", "tc", "txbxContent"];
const RUN_HOLDERS: [&str; 2] = ["p", "hyperlink"];

/// These hold whatever the element around them holds.
const WRAPPERS: [&str; 9] =
    ["bdo", "customXml", "dir", "fldSimple", "ins", "moveTo", "sdt", "sdtContent", "smartTag"];

/// `office_oxide` reads these.
const CONVERTED: [&str; 20] = [
    "altChunk",
    "br",
    "commentReference",
    "cr",
    "drawing",
    "endnoteReference",
    "fldChar",
    "footnoteReference",
    "hyperlink",
    "instrText",
    "noBreakHyphen",
    "object",
    "p",
    "pict",
    "r",
    "softHyphen",
    "sym",
    "t",
    "tab",
    "tbl",
];

/// These show nothing, or only a mark that each writer makes anew. So do all properties, whose
/// names end in `Pr`, and the ends of ranges.
const HARMLESS: [&str; 15] = [
    "annotationRef",
    "bookmarkEnd",
    "bookmarkStart",
    "continuationSeparator",
    "delInstrText",
    "delText",
    "endnoteRef",
    "fldData",
    "footnoteRef",
    "lastRenderedPageBreak",
    "permEnd",
    "permStart",
    "proofErr",
    "ptab",
    "separator",
];

/// Tracked changes are accepted, and a fallback repeats what is beside it.
const UNREAD: [&str; 3] = ["del", "moveFrom", "Fallback"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Story {
    /// A Word file's body, notes or comments.
    Text,
    /// A header or a footer.
    Running,
    Slide,
}

/// What an open element of WordprocessingML holds.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Blocks,
    Runs,
    RunContent,
    /// Properties, rows, or the inside of a drawing.
    Other,
}

/// The part with its stand-ins, if it needs any.
pub(super) fn amended(
    context: &Context,
    survey: &mut Survey,
    story: Story,
    xml: &str,
) -> Result<Option<String>> {
    if story == Story::Slide && !xml.contains("oMath") {
        return Ok(None);
    }

    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let mut pass =
        Pass { context, survey, story, reader, open: Vec::new(), field: None, edits: Vec::new() };
    pass.run()?;

    if pass.edits.is_empty() {
        return Ok(None);
    }

    let mut result = String::with_capacity(xml.len());
    let mut copied = 0;
    for Edit { span, markup } in &pass.edits {
        result.extend([&xml[copied..span.start], markup]);
        copied = span.end;
    }
    Ok(Some(result + &xml[copied..]))
}

struct Edit {
    span: Range<usize>,
    markup: String,
}

struct Pass<'a> {
    context: &'a Context<'a>,
    survey: &'a mut Survey,
    story: Story,
    reader: Reader<&'a [u8]>,
    /// From the outermost.
    open: Vec<Holds>,
    /// The field whose result is the next text.
    field: Option<PageField>,
    edits: Vec<Edit>,
}

impl Pass<'_> {
    fn run(&mut self) -> Result<()> {
        loop {
            let start = self.position();
            match self.reader.read_event().or_damaged()? {
                Event::Start(tag) => self.visit(&tag, start)?,
                Event::End(_) => self.open.truncate(self.open.len().saturating_sub(1)),
                Event::Eof => return Ok(()),
                // Text is `office_oxide`'s business.
                _ => {}
            }
        }
    }

    fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    /// Either takes the element whole, or opens it. It begins at `start`.
    fn visit(&mut self, tag: &BytesStart, start: usize) -> Result<()> {
        let name = tag.local_name().into_inner();
        let around = self.open.last().copied().unwrap_or(Holds::Other);
        let is_word = self.story != Story::Slide && tag.name().0.starts_with("w:");

        if UNREAD.contains(&name) {
            self.reader.read_to_end(tag.name()).or_damaged()?;
        } else if matches!(name, "oMath" | "oMathPara") {
            self.take_equation(tag, start, around)?;
        } else if is_word && around != Holds::Other && !is_known(name) {
            self.take_unknown(tag, start, around)?;
        } else if !(is_word && self.story == Story::Running && self.take_field(tag, start)?) {
            self.note_drawing(tag);
            self.open.push(if is_word { holds(name, around) } else { Holds::Other });
        }
        Ok(())
    }

    fn take_equation(&mut self, tag: &BytesStart, start: usize, around: Holds) -> Result<()> {
        let equation = self.element(tag, 0)?;

        let inline = match omml::to_tex(&equation) {
            Some(tex) if tex.trim().is_empty() => None,
            Some(tex) => Some(Inline::Math(Math::new(&tex, equation.name == "oMathPara"))),
            None => {
                let text = equation.all_text();
                left_out::unsupported(self.context, LossKind::Structure, "an equation", &text)
            }
        };

        // On a slide, `office_oxide` looks for an equation's text only inside the equation.
        let name = tag.name().0;
        self.replace(start, inline, |stand_in| match self_contained(around, stand_in) {
            Some(markup) => markup,
            None => format!("<{name}><t>{stand_in}</t></{name}>"),
        });
        Ok(())
    }

    fn take_unknown(&mut self, tag: &BytesStart, start: usize, around: Holds) -> Result<()> {
        let text = self.element(tag, 0)?.all_text();
        let what = format!("Word's element <{}>", tag.name().0);

        let inline = left_out::unsupported(self.context, LossKind::Structure, &what, &text);
        self.replace(start, inline, |stand_in| {
            self_contained(around, stand_in).unwrap_or_default()
        });
        Ok(())
    }

    /// Follows the fields in a header or a footer, and tells whether it took the element whole.
    fn take_field(&mut self, tag: &BytesStart, start: usize) -> Result<bool> {
        match tag.local_name().into_inner() {
            "instrText" => {
                let instruction = self.element(tag, 0)?.text;
                self.field = page_field(&instruction).or(self.field);
                return Ok(true);
            }
            "t" if let Some(field) = self.field.take() => {
                let shown = Inline::Field(field, self.element(tag, 0)?.text);
                self.replace(start, Some(shown), |stand_in| format!("<w:t>{stand_in}</w:t>"));
                return Ok(true);
            }
            "fldSimple" => self.field = page_field(&attribute(tag, "w:instr")),
            "fldChar" if attribute(tag, "w:fldCharType") != "separate" => self.field = None,
            // A field without a result does not reach into the next paragraph.
            "p" => self.field = None,
            _ => {}
        }
        Ok(false)
    }

    fn note_drawing(&mut self, tag: &BytesStart) {
        if self.story != Story::Text {
            return;
        }

        let detail = match tag.local_name().into_inner() {
            "blip" | "imagedata" => return self.survey.picture_count += 1,
            "chart" => "a chart is kept only as its text",
            "relIds" => "a SmartArt diagram is kept only as its text",
            "OLEObject" => "an embedded object is left out",
            _ => return,
        };
        self.context.lose(LossKind::Resource, detail);
    }

    /// Puts a stand-in for `inline` in the place of all that was read since `start`.
    fn replace(&mut self, start: usize, inline: Option<Inline>, markup: impl Fn(char) -> String) {
        let Some(inline) = inline else { return };

        match self.survey.stand_ins.add(inline) {
            Some(stand_in) => {
                self.edits.push(Edit { span: start..self.position(), markup: markup(stand_in) })
            }
            None => {
                let detail = "there are too many equations, and the last became plain text";
                self.context.lose(LossKind::Structure, detail);
            }
        }
    }

    /// Reads on to the end of the element that `tag` has opened.
    fn element(&mut self, tag: &BytesStart, depth: usize) -> Result<Element> {
        check_depth(depth)?;

        let mut element =
            Element { name: tag.local_name().into_inner().into(), ..Element::default() };
        for attribute in tag.attributes().flatten() {
            let name = attribute.key.local_name().into_inner().into();
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).or_damaged()?;
            element.attributes.push((name, value.into_owned()));
        }

        loop {
            match self.reader.read_event().or_damaged()? {
                Event::Start(child) => element.children.push(self.element(&child, depth + 1)?),
                Event::Text(text) => element.text += &text.xml10_content(),
                Event::CData(text) => element.text += &text.xml10_content(),
                Event::GeneralRef(name) => match name.resolve_char_ref().or_damaged()? {
                    Some(character) => element.text.push(character),
                    None => element.text += resolve_predefined_entity(&name).unwrap_or_default(),
                },
                Event::End(_) => return Ok(element),
                Event::Eof => return Err(Error::damaged("an XML part ends too early")),
                // Comments and processing instructions.
                _ => {}
            }
        }
    }
}

fn is_known(name: &str) -> bool {
    let is_bookkeeping = ["Pr", "RangeStart", "RangeEnd"].iter().any(|end| name.ends_with(end));
    is_bookkeeping
        || CONVERTED.contains(&name)
        || WRAPPERS.contains(&name)
        || HARMLESS.contains(&name)
}

fn holds(name: &str, around: Holds) -> Holds {
    match name {
        "r" => Holds::RunContent,
        _ if RUN_HOLDERS.contains(&name) => Holds::Runs,
        _ if BLOCK_HOLDERS.contains(&name) => Holds::Blocks,
        _ if WRAPPERS.contains(&name) => around,
        _ => Holds::Other,
    }
}

/// WordprocessingML for the stand-in alone, as it may stand in such an element.
fn self_contained(around: Holds, stand_in: char) -> Option<String> {
    match around {
        Holds::Blocks => Some(format!("<w:p><w:r><w:t>{stand_in}</w:t></w:r></w:p>")),
        Holds::Runs => Some(format!("<w:r><w:t>{stand_in}</w:t></w:r>")),
        Holds::RunContent => Some(format!("<w:t>{stand_in}</w:t>")),
        Holds::Other => None,
    }
}

fn page_field(instruction: &str) -> Option<PageField> {
    match instruction.split_whitespace().next()? {
        "PAGE" => Some(PageField::Number),
        "NUMPAGES" => Some(PageField::Count),
        _ => None,
    }
}

/// Empty if it is not there.
fn attribute(tag: &BytesStart, name: &str) -> String {
    match tag.try_get_attribute(name) {
        Ok(Some(attribute)) => attribute.value.into_owned(),
        _ => String::new(),
    }
}
