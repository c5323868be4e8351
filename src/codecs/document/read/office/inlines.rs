//! Runs of text, and pictures, of an Office file.

use office_oxide::ir::{self, InlineContent, VerticalAlign};

use super::{NoteId, Reader};
use crate::base::loss::LossKind;
use crate::codecs::document::{left_out, resources};
use crate::content::document::{Inline, Origin, Picture, Style};

const EMU_PER_POINT: f64 = 12_700.0;

/// What the Symbol font draws for the letters a to z, and A to Z.
const SYMBOL_LOWERCASE: &str = "αβχδεφγηιϕκλμνοπθρστυϖωξψζ";
const SYMBOL_UPPERCASE: &str = "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Body,
    /// Bold as a whole, so bold runs say nothing.
    Heading,
}

impl Reader<'_> {
    pub(super) fn inlines(&mut self, content: &[InlineContent], role: Role) -> Vec<Inline> {
        let mut line = Vec::new();

        for piece in content {
            match piece {
                InlineContent::Text(span) => line.extend(self.run(span, role)),
                InlineContent::LineBreak => line.push(Inline::Break),
                InlineContent::FootnoteRef(mark) => {
                    line.push(self.mark(NoteId::Footnote(mark.note_id)))
                }
                InlineContent::EndnoteRef(mark) => {
                    line.push(self.mark(NoteId::Endnote(mark.note_id)))
                }
                // The comment itself comes at the end.
                InlineContent::CommentStart(_) | InlineContent::CommentRef(_) => {}
                _ => self.context.lose(LossKind::Structure, "a run of an unknown kind is left out"),
            }
        }
        line
    }

    /// The note's text comes later.
    fn mark(&mut self, id: NoteId) -> Inline {
        let next = self.notes.len();
        let index = *self.note_indexes.entry(id).or_insert(next);

        if index == next {
            self.notes.push(Vec::new());
        }
        Inline::Note(index)
    }

    /// Sizes, colours, underlines, capitals and all fonts but Symbol are design, and pass in silence.
    fn run(&self, span: &ir::TextSpan, role: Role) -> Vec<Inline> {
        let mut text = span.text.replace(char::is_control, " ");
        if span.font_name.as_deref() == Some("Symbol") {
            text = text.chars().map(|letter| in_symbol_font(letter).unwrap_or(letter)).collect();
        }

        let styles = [
            (span.vertical_align == Some(VerticalAlign::Superscript), Style::Superscript),
            (span.vertical_align == Some(VerticalAlign::Subscript), Style::Subscript),
            (span.strikethrough, Style::Struck),
            (span.italic, Style::Emphasis),
            (span.bold && role == Role::Body, Style::Strong),
        ];

        let mut line = self.stand_ins.restore(&text);
        for (is_on, style) in styles {
            if is_on {
                line = vec![Inline::Styled(style, line)];
            }
        }

        match &span.hyperlink {
            Some(to) if !resources::is_script(to) => vec![Inline::Link(to.clone(), line)],
            _ => line,
        }
    }

    pub(super) fn picture(&mut self, image: &ir::Image) -> Option<Inline> {
        self.picture_count += 1;
        let description = image.alt_text.as_deref().unwrap_or_default();

        let origin = match (&image.data, &image.source_url) {
            (Some(bytes), _) => Origin::Embedded(bytes.clone()),
            (None, Some(link)) => Origin::Link(link.clone()),
            (None, None) => {
                return left_out::unsupported(
                    self.context,
                    LossKind::Resource,
                    "a drawing",
                    description,
                );
            }
        };

        let width = image.display_width_emu.filter(|&emu| emu > 0);
        let picture = Inline::Picture(Picture {
            origin,
            description: description.split_whitespace().collect::<Vec<_>>().join(" "),
            width: width.map(|emu| emu as f64 / EMU_PER_POINT),
        });

        Some(match &image.hyperlink {
            Some(to) if !resources::is_script(to) => Inline::Link(to.clone(), vec![picture]),
            _ => picture,
        })
    }
}

/// Without this, 5 µg would read as 5 mg.
fn in_symbol_font(letter: char) -> Option<char> {
    match letter {
        'a'..='z' => SYMBOL_LOWERCASE.chars().nth(letter as usize - 'a' as usize),
        'A'..='Z' => SYMBOL_UPPERCASE.chars().nth(letter as usize - 'A' as usize),
        _ => None,
    }
}
