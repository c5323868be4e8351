//! What a paragraph holds: runs of text, links, fields and formulas.

use super::super::ballot_box;
use super::super::package::Target;
use super::Writer;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::document::left_out;
use crate::codecs::document::math::{tex, to_omml};
use crate::content::document::{Inline, Math, PageField, Style};

/// What the inlines around a run mean for it.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    pub is_bold: bool,
    pub is_italic: bool,
    pub is_struck: bool,
    pub is_underlined: bool,
    pub is_code: bool,
    pub is_link: bool,
    /// A `w:vertAlign`.
    pub script: Option<&'static str>,
    /// In half points, where it is not the style's.
    pub size: Option<u32>,
    /// The width of the line, in twips.
    pub room: i64,
}

impl Look {
    pub fn with(mut self, style: Style) -> Self {
        match style {
            Style::Emphasis => self.is_italic = true,
            Style::Strong => self.is_bold = true,
            Style::Struck => self.is_struck = true,
            Style::Underline => self.is_underlined = true,
            Style::Superscript => self.script = Some("superscript"),
            Style::Subscript => self.script = Some("subscript"),
        }
        self
    }
}

impl Writer<'_> {
    pub(super) fn inlines(&mut self, line: &[Inline], look: Look) -> Result<()> {
        line.iter().try_for_each(|inline| self.inline(inline, look))
    }

    fn inline(&mut self, inline: &Inline, look: Look) -> Result<()> {
        match inline {
            Inline::Text(text) => self.text(text, look),
            Inline::Code(text) => self.text(text, Look { is_code: true, ..look }),
            Inline::Styled(style, inner) => self.inlines(inner, look.with(*style))?,
            Inline::Link(to, inner) => self.link(to, inner, look)?,
            Inline::Picture(picture) => self.picture(picture, look)?,
            Inline::Math(math) => self.formula(math, look),
            Inline::Note(index) => self.note(*index)?,
            Inline::Checkbox(is_ticked) => self.text(ballot_box(*is_ticked), look),
            Inline::Anchor(id) => self.bookmarks.place_anchor(&mut self.part.xml, id),
            Inline::Break => self.part.xml.raw("<w:r><w:br/></w:r>"),
            Inline::Field(PageField::Number, shown) => self.field("PAGE", shown, look),
            Inline::Field(PageField::Count, shown) => self.field("NUMPAGES", shown, look),
            Inline::Unsupported(node) => self.text(left_out::text_of(self.context, node), look),
        }
        Ok(())
    }

    /// Word wants to be told of each run that it is in a right-to-left script.
    pub(super) fn text(&mut self, mut text: &str, look: Look) {
        if text.is_ascii() {
            return self.run(text, look, false);
        }

        while let Some(start) = text.find(is_right_to_left) {
            let (before, rest) = text.split_at(start);
            let (reversed, after) =
                rest.split_at(rest.find(is_left_to_right).unwrap_or(rest.len()));
            self.run(before, look, false);
            self.run(reversed, look, true);
            text = after;
        }
        self.run(text, look, false);
    }

    fn run(&mut self, text: &str, look: Look, is_right_to_left: bool) {
        if text.is_empty() {
            return;
        }
        self.open_run(look, is_right_to_left);

        let xml = &mut self.part.xml;
        let mut rest = text;
        loop {
            let end = memchr::memchr2(b'\n', b'\t', rest.as_bytes()).unwrap_or(rest.len());
            if end > 0 {
                xml.raw("<w:t xml:space=\"preserve\">");
                xml.text(rest[..end].trim_end_matches('\r'));
                xml.raw("</w:t>");
            }

            match rest.as_bytes().get(end) {
                Some(b'\t') => xml.raw("<w:tab/>"),
                Some(_) => xml.raw("<w:br/>"),
                None => break,
            }
            rest = &rest[end + 1..];
        }
        xml.raw("</w:r>");
    }

    fn open_run(&mut self, look: Look, is_right_to_left: bool) {
        let xml = &mut self.part.xml;
        xml.raw("<w:r><w:rPr>");

        if look.is_code {
            xml.property("w:rStyle", self.styles.id("VerbatimChar"));
        } else if look.is_link {
            xml.property("w:rStyle", self.styles.id("Hyperlink"));
        }
        if look.is_bold {
            xml.raw("<w:b/><w:bCs/>");
        }
        if look.is_italic {
            xml.raw("<w:i/><w:iCs/>");
        }
        if look.is_struck {
            xml.raw("<w:strike/>");
        }
        // A run has one style, so linked code takes the colour of links by itself.
        if look.is_code && look.is_link {
            xml.raw("<w:color w:val=\"0563C1\"/>");
        }
        if let Some(size) = look.size {
            xml.property("w:sz", size);
            xml.property("w:szCs", size);
        }
        if look.is_underlined {
            xml.raw("<w:u w:val=\"single\"/>");
        }
        if let Some(script) = look.script {
            xml.property("w:vertAlign", script);
        }
        if is_right_to_left {
            xml.raw("<w:rtl/>");
        }

        if !xml.reopen("<w:rPr>") {
            xml.raw("</w:rPr>");
        }
    }

    fn link(&mut self, to: &str, inner: &[Inline], look: Look) -> Result<()> {
        if look.is_link || to.is_empty() {
            return self.inlines(inner, look);
        }

        match Target::of(to) {
            Target::Anchor(id) => match self.bookmarks.name(&id) {
                Some(name) => self.part.xml.open("w:hyperlink", &[("w:anchor", &name)]),
                // It led nowhere in the source either.
                None => return self.inlines(inner, look),
            },
            Target::Address(address) | Target::File(address) => {
                let id = self.part.link_to_address(&address);
                self.part.xml.open("w:hyperlink", &[("r:id", &id)]);
            }
            Target::Invalid => {
                self.context.lose(LossKind::Structure, "links to invalid addresses became text");
                return self.inlines(inner, look);
            }
        }

        self.inlines(inner, Look { is_link: true, ..look })?;
        self.part.xml.close("w:hyperlink");
        Ok(())
    }

    fn formula(&mut self, math: &Math, look: Look) {
        let Some(markup) = to_omml::from_tex(&math.tex) else {
            tex::report_unread(self.context, &math.tex);
            return self.text(&math.tex, Look { is_code: true, ..look });
        };

        if math.is_display {
            self.part.xml.raw(&format!("<m:oMathPara>{markup}</m:oMathPara>"));
        } else {
            self.part.xml.raw(&markup);
        }
    }

    /// `shown` stands for its result until Word works that out.
    pub(super) fn field(&mut self, instruction: &str, shown: &str, look: Look) {
        self.open_field(instruction, look);
        self.text(shown, look);
        self.close_field();
    }

    pub(super) fn open_field(&mut self, instruction: &str, look: Look) {
        self.part.xml.raw("<w:r><w:fldChar w:fldCharType=\"begin\"/></w:r>");
        self.open_run(look, false);
        self.part.xml.leaf("w:instrText", &[], instruction);
        self.part.xml.raw("</w:r><w:r><w:fldChar w:fldCharType=\"separate\"/></w:r>");
    }

    pub(super) fn close_field(&mut self) {
        self.part.xml.raw("<w:r><w:fldChar w:fldCharType=\"end\"/></w:r>");
    }
}

/// Whether the line's first letter is of a right-to-left script.
pub(super) fn begins_right_to_left(line: &[Inline]) -> bool {
    first_letter(line).is_some_and(is_right_to_left)
}

fn first_letter(line: &[Inline]) -> Option<char> {
    line.iter().find_map(|inline| match inline {
        Inline::Text(text) => text.chars().find(|character| character.is_alphabetic()),
        Inline::Styled(_, inner) | Inline::Link(_, inner) => first_letter(inner),
        _ => None,
    })
}

/// Hebrew, Arabic and the scripts between them, and their presentation forms.
fn is_right_to_left(character: char) -> bool {
    matches!(character, '\u{590}'..='\u{8FF}' | '\u{FB1D}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFC}')
}

fn is_left_to_right(character: char) -> bool {
    character.is_alphabetic() && !is_right_to_left(character)
}
