//! What is filled in on a page. A file may leave it to the viewer to draw that.

use hayro::hayro_interpret::RectExt;
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Stream};
use hayro::hayro_syntax::page::Page;
use kurbo::Rect;

pub(crate) struct Entry {
    /// In the page's own coordinates.
    pub area: Rect,
    pub text: String,
    /// Whether the file has a drawing of it that the renderer takes.
    pub is_drawn: bool,
}

pub(crate) fn entries(page: &Page) -> Vec<Entry> {
    let notes = page.raw().get::<Array>("Annots").unwrap_or_default();
    notes.iter::<Dict>().filter_map(|note| entry(&note)).collect()
}

fn entry(widget: &Dict) -> Option<Entry> {
    const HIDDEN: u32 = 2;
    let is_shown = widget.get::<Name>("Subtype")?.as_str() == "Widget"
        && widget.get::<u32>("F").unwrap_or(0) & HIDDEN == 0;
    let value =
        widget.get::<object::String>("V").or_else(|| widget.get::<Dict>("Parent")?.get("V"));
    let text = match value {
        Some(value) => {
            lopdf::decode_text_string(&lopdf::Object::string_literal(value.as_bytes())).ok()?
        }
        None => {
            widget.get::<Name>("AS").filter(|state| state.as_str() != "Off").map(|_| "☒".into())?
        }
    };
    let drawing =
        widget.get::<Dict>("AP").and_then(|looks| looks.get::<Stream>("N")?.decoded().ok());
    let is_drawn = drawing.is_some_and(|content| {
        ["Tj", "TJ", "Do"]
            .iter()
            .any(|operator| memchr::memmem::find(&content, operator.as_bytes()).is_some())
    });
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    (is_shown && !text.is_empty()).then_some(Entry {
        area: widget.get::<object::Rect>("Rect")?.to_kurbo(),
        text,
        is_drawn,
    })
}
