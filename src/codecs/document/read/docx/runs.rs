//! What a paragraph holds: runs of text, links, fields, marks and formulas.

use std::rc::Rc;

use super::super::shared::{Character, SymbolFont, Unshown};
use super::blocks::{Draft, Kind, shown_text};
use super::styles::RunProperties;
use super::{Annotation, Reader, is_on, number};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::codecs::document::math;
use crate::content::document::{Inline, PageField};

/// The number of the note or comment that they stand in, and the rules above the notes.
const OWN_MARKS: [&str; 5] =
    ["w:footnoteRef", "w:endnoteRef", "w:annotationRef", "w:separator", "w:continuationSeparator"];

impl Reader<'_> {
    /// `inherited` is what the paragraph's style says of its runs.
    pub(super) fn add_inlines(
        &mut self,
        parent: Node,
        inherited: RunProperties,
        draft: &mut Draft,
    ) -> Result<()> {
        parent.children().try_for_each(|node| self.add_inline(node, inherited, draft))
    }

    pub(super) fn add_inline(
        &mut self,
        node: Node,
        inherited: RunProperties,
        draft: &mut Draft,
    ) -> Result<()> {
        let context = self.part.context;
        match node.name() {
            "w:r" => self.add_run(node, inherited, draft)?,
            "w:pPr" => {}
            "w:hyperlink" => {
                let link = self.hyperlink(node).map(Rc::from).or(draft.line.link.clone());
                let outer = std::mem::replace(&mut draft.line.link, link);
                self.add_inlines(node, inherited, draft)?;
                draft.line.link = outer;
            }
            "w:fldSimple" => {
                self.fields.begin();
                self.fields.instruct(node.attribute("w:instr").unwrap_or_default());
                self.fields.separate(&mut draft.line);
                self.add_inlines(node, inherited, draft)?;
                self.fields.end(context, &mut draft.line, inherited.character());
            }
            "w:fldData" => {}
            "w:bookmarkStart" => {
                draft.line.push(Inline::Anchor(node.attribute("w:name").unwrap_or_default().into()))
            }
            "m:oMath" | "m:oMathPara" => draft.line.extend(math::from_office(context, node)),
            _ => match self.kind_of(node) {
                Kind::Wrapper(inner) => self.add_inlines(inner, inherited, draft)?,
                Kind::Nothing => {}
                Kind::Unknown => draft.line.extend(self.unknown(node)),
            },
        }
        Ok(())
    }

    fn hyperlink(&self, node: Node) -> Option<String> {
        let address = node.attribute("r:id").and_then(|id| self.part.address(id));
        match node.attribute("w:anchor") {
            Some(place) => Some(format!("{}#{place}", address.unwrap_or_default())),
            None => address,
        }
    }

    fn add_run(&mut self, run: Node, inherited: RunProperties, draft: &mut Draft) -> Result<()> {
        let properties = self.definitions.styles.of_run(inherited, run.child("w:rPr"));
        self.add_run_content(run, properties, draft)
    }

    fn add_run_content(
        &mut self,
        parent: Node,
        properties: RunProperties,
        draft: &mut Draft,
    ) -> Result<()> {
        for node in parent.children() {
            match node.name() {
                "w:t" => {
                    for text in node.texts() {
                        self.add_text(text, properties, draft);
                    }
                }
                "w:rPr" | "w:softHyphen" | "w:delInstrText" => {}
                "w:instrText" => self.fields.instruct(&node.text()),
                "w:fldChar" => self.mark_field(node, properties.character(), draft),
                "w:tab" | "w:ptab" => self.add_text("\t", properties, draft),
                "w:noBreakHyphen" => self.add_text("\u{2011}", properties, draft),
                "w:sym" => self.add_symbol(node, properties, draft),
                "w:br" | "w:cr" => add_break(node, draft),
                "w:pgNum" => draft.line.push(Inline::Field(PageField::Number, String::new())),
                "w:footnoteReference" => self.add_mark(Annotation::Footnote, node, draft)?,
                "w:endnoteReference" => self.add_mark(Annotation::Endnote, node, draft)?,
                "w:commentReference" => self.add_mark(Annotation::Comment, node, draft)?,
                "w:drawing" | "w:pict" | "w:object" => self.add_drawing(node, &mut draft.line)?,
                "w:ruby" => self.add_ruby(node, properties, draft)?,
                "w:delText" => Unshown::Deleted.report(self.part.context, &node.text()),
                "w:contentPart" => {
                    self.part.context.lose(LossKind::Resource, "handwriting is left out")
                }
                name if OWN_MARKS.contains(&name) => {}
                _ => match self.kind_of(node) {
                    Kind::Wrapper(inner) => self.add_run_content(inner, properties, draft)?,
                    Kind::Nothing => {}
                    Kind::Unknown => draft.line.extend(self.unknown(node)),
                },
            }
        }
        Ok(())
    }

    fn add_text(&mut self, text: &str, properties: RunProperties, draft: &mut Draft) {
        let context = self.part.context;
        if self.fields.is_in_instruction() {
            self.fields.instruct(text);
            context.drop_text(text);
        } else if properties.is_hidden() {
            self.fields.withhold();
            Unshown::Hidden.report(context, text);
        } else if let Some(font) = properties.symbol_font() {
            draft.line.push_signs(&font.translate(context, text), text, properties.character());
        } else {
            draft.line.push_text(text, properties.character());
        }
    }

    fn add_symbol(&mut self, node: Node, properties: RunProperties, draft: &mut Draft) {
        const FIRST_PRIVATE: u32 = 0xF000;

        let code = node.attribute("w:char").and_then(|code| u32::from_str_radix(code, 16).ok());
        let Some(code) = code.filter(|_| !properties.is_hidden()) else { return };
        let font = node.attribute("w:font").and_then(SymbolFont::named);

        // In an ordinary font, the private code stands for the character with its last two digits.
        let code = if font.is_none() && code >> 8 == FIRST_PRIVATE >> 8 {
            code - FIRST_PRIVATE
        } else {
            code
        };
        let mut text = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER).to_string();
        if let Some(font) = font {
            text = font.translate(self.part.context, &text);
        }
        draft.line.push_text(&text, properties.character());
    }

    fn mark_field(&mut self, node: Node, character: Character, draft: &mut Draft) {
        match node.attribute("w:fldCharType") {
            Some("begin") => {
                self.fields.begin();
                if let Some(answer) = node.child("w:ffData").and_then(form_answer) {
                    self.fields.set_answer(answer);
                }
            }
            Some("separate") => self.fields.separate(&mut draft.line),
            _ => self.fields.end(self.part.context, &mut draft.line, character),
        }
    }

    fn add_mark(&mut self, kind: Annotation, node: Node, draft: &mut Draft) -> Result<()> {
        if let Some(index) = self.annotation(kind, node.attribute("w:id").unwrap_or_default())? {
            draft.line.push_mark(index);
        }
        Ok(())
    }

    /// The reading aid follows its word in brackets, as browsers without ruby show it.
    fn add_ruby(&mut self, node: Node, properties: RunProperties, draft: &mut Draft) -> Result<()> {
        if let Some(base) = node.child("w:rubyBase") {
            self.add_inlines(base, properties, draft)?;
        }
        if let Some(reading) = node.child("w:rt").map(shown_text).filter(|text| !text.is_empty()) {
            self.add_text(&format!("({reading})"), properties, draft);
        }
        Ok(())
    }
}

fn add_break(node: Node, draft: &mut Draft) {
    match node.attribute("w:type") {
        Some("page") if draft.line.is_empty() => draft.breaks_before = true,
        Some("page") => {
            draft.breaks_after = true;
            draft.line.push(Inline::Break);
        }
        _ => draft.line.push(Inline::Break),
    }
}

/// What a box or a list of a form holds. A text field's answer is its result.
fn form_answer(data: Node) -> Option<Inline> {
    if let Some(check_box) = data.child("w:checkBox") {
        let state = check_box.child("w:checked").or(check_box.child("w:default"));
        return Some(Inline::Checkbox(state.is_some_and(is_on)));
    }

    let list = data.child("w:ddList")?;
    let chosen = number(list, "w:result").or(number(list, "w:default")).unwrap_or(0);
    let entry = list.children_named("w:listEntry").nth(chosen)?;
    Some(Inline::Text(entry.attribute("w:val")?.into()))
}
