//! Styles, links, notes, formulas and pictures, in Typst.

use super::syntax::{escape, string, string_or_none};
use super::{DISPLAYED_FORMULA, Size, Writer, longest_word, math};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::SVG;
use crate::base::loss::LossKind;
use crate::codecs::document::math::tex;
use crate::codecs::document::write::ballot_box;
use crate::codecs::document::{left_out, resources};
use crate::codecs::picture::embed;
use crate::codecs::svg;
use crate::content::document::{Inline, Math, Origin, PageField, Picture, Style};

/// Typst refuses longer addresses.
const LONGEST_ADDRESS: usize = 8000;
/// Of the text area's height.
const TALLEST_PICTURE: f64 = 0.95;
/// Notes may refer to notes, but Typst limits how deep its calls nest.
const MAX_NOTE_DEPTH: usize = 4;

/// A picture in a format that Typst reads.
struct Showable {
    bytes: Vec<u8>,
    size: Size,
}

impl Writer<'_> {
    pub(super) fn inlines(&mut self, inlines: &[Inline]) -> Result<String> {
        inlines.iter().map(|inline| self.inline(inline)).collect()
    }

    fn inline(&mut self, inline: &Inline) -> Result<String> {
        Ok(match inline {
            Inline::Text(text) => self.text(text),
            Inline::Code(code) => format!("#mono[{}];", self.text(code)),
            Inline::Styled(style, inner) => {
                format!("#{}[{}];", function_of(*style), self.inlines(inner)?)
            }
            Inline::Link(to, inner) => self.link(to, inner)?,
            Inline::Picture(picture) => match self.picture(picture)? {
                Some(shown) => shown,
                None => escape(&picture.description),
            },
            Inline::Math(formula) => self.formula(formula),
            Inline::Note(index) => self.note(*index)?,
            Inline::Checkbox(is_ticked) => ballot_box(*is_ticked).into(),
            Inline::Anchor(id) => format!("#metadata(none){}", self.label(id)),
            Inline::Break => "#linebreak();".into(),
            Inline::Field(PageField::Number, _) => "#context counter(page).get().first();".into(),
            Inline::Field(PageField::Count, _) => "#context counter(page).final().first();".into(),
            Inline::Unsupported(node) => self.text(left_out::text_of(self.context, node)),
        })
    }

    fn text(&mut self, text: &str) -> String {
        self.longest_word = self.longest_word.max(longest_word(text));
        escape(text)
    }

    fn link(&mut self, to: &str, inner: &[Inline]) -> Result<String> {
        if let Some(id) = resources::anchor_of(to) {
            let label = self.label(&id);
            return Ok(format!("#jump({label})[{}];", self.inlines(inner)?));
        }

        let shown = self.inlines(inner)?;
        if to.len() > LONGEST_ADDRESS {
            self.context.lose(LossKind::Structure, "a link's address is too long and is left out");
            return Ok(shown);
        }
        Ok(format!("#link({})[{shown}];", string(to)))
    }

    /// An id may hold any character, and a label may not.
    fn label(&mut self, id: &str) -> String {
        let next = self.labels.len();
        format!("<anchor-{}>", self.labels.entry(id.into()).or_insert(next))
    }

    /// The note itself at its first mark, and a reference to it at any other.
    pub(super) fn note(&mut self, index: usize) -> Result<String> {
        let may_nest = self.note_depth < MAX_NOTE_DEPTH;
        let Some(blocks) = self.notes.get_mut(index).and_then(|note| note.take_if(|_| may_nest))
        else {
            return Ok(format!("#footnote(<note-{index}>);"));
        };

        self.note_depth += 1;
        let text = self.blocks(blocks)?;
        self.note_depth -= 1;
        Ok(format!("#footnote[{text}]<note-{index}>"))
    }

    fn formula(&self, formula: &Math) -> String {
        let Some(source) = math::from_tex(&formula.tex) else {
            tex::report_unread(self.context, &formula.tex);
            return format!("#raw({});", string(&formula.tex));
        };

        if formula.is_display {
            return format!("{DISPLAYED_FORMULA}{}, ${}$);", string(&formula.tex), source.trim());
        }
        format!("${}$", source.trim())
    }

    /// `None` after a loss has been reported.
    pub(super) fn picture(&mut self, picture: &Picture) -> Result<Option<String>> {
        let Some(Showable { bytes, size }) = self.load(&picture.origin)? else { return Ok(None) };
        let Some(path) = self.pictures.store(self.context, &bytes)? else { return Ok(None) };

        let widest = self.text_area.height * TALLEST_PICTURE * size.width / size.height;
        let width = picture.width.unwrap_or(size.width).min(widest);

        let description = string_or_none(&picture.description);
        Ok(Some(format!("#picture({}, {width:.2}pt, {description});", string(&path))))
    }

    fn load(&self, origin: &Origin) -> Result<Option<Showable>> {
        let (name, bytes) = match origin {
            Origin::Link(link) => (link.as_str(), self.links.load(self.context, link)),
            Origin::Embedded(bytes) => ("a picture", Some(bytes.clone())),
        };
        let Some(bytes) = bytes else { return Ok(None) };

        match showable(self.context, bytes) {
            Ok(picture) => Ok(Some(picture)),
            Err(error) => {
                self.context.checkpoint()?;
                let cause = error.cause();
                self.context.lose(LossKind::Resource, format_args!("{name} is left out: {cause}"));
                Ok(None)
            }
        }
    }
}

fn function_of(style: Style) -> &'static str {
    match style {
        Style::Emphasis => "emph",
        Style::Strong => "strong",
        Style::Struck => "strike",
        Style::Underline => "underline",
        Style::Superscript => "super",
        Style::Subscript => "sub",
    }
}

/// Each picture is decoded here, since Typst would give up on the whole document over a broken one.
fn showable(context: &Context, bytes: Vec<u8>) -> Result<Showable> {
    let format = resources::picture_format(&bytes);
    if format == SVG {
        let drawing = svg::embeddable(context, &bytes)?;
        let (width, height) = drawing.size;
        return Ok(Showable { bytes: drawing.markup.into_bytes(), size: Size { width, height } });
    }

    let page = embed::first_page(context, format, bytes)?;
    let (width, height) = page.size_in_points();
    Ok(Showable { bytes: page.bytes, size: Size { width, height } })
}
