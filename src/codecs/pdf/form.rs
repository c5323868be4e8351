//! What is filled in on a page. A file may leave it to the viewer to draw that.

use hayro::hayro_interpret::RectExt;
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Stream};
use hayro::hayro_syntax::page::Page;
use kurbo::Rect;
use memchr::memmem;

/// An annotation flag.
const HIDDEN: u32 = 2;
/// The operators that show text or paint a picture.
const SHOWING_OPERATORS: [&[u8]; 3] = [b"Tj", b"TJ", b"Do"];
const TICKED_BOX: &str = "☒";

pub(crate) struct Entry {
    /// In the page's own coordinates.
    pub area: Rect,
    pub text: String,
    /// Whether the file has a drawing of it that the renderer takes.
    pub is_drawn: bool,
}

pub(crate) fn entries(page: &Page) -> Vec<Entry> {
    let annotations = page.raw().get::<Array>("Annots").unwrap_or_default();
    annotations.iter::<Dict>().filter_map(|annotation| entry(&annotation)).collect()
}

fn entry(annotation: &Dict) -> Option<Entry> {
    let is_widget = annotation.get::<Name>("Subtype")?.as_str() == "Widget";
    let flags = annotation.get::<u32>("F").unwrap_or(0);
    if !is_widget || flags & HIDDEN != 0 {
        return None;
    }

    let text = value(annotation)?.split_whitespace().collect::<Vec<_>>().join(" ");
    if text.is_empty() {
        return None;
    }

    let area = annotation.get::<object::Rect>("Rect")?.to_kurbo();
    Some(Entry { area, text, is_drawn: shows_something(annotation) })
}

/// A text field's value, which may be on the widget's parent, or the state of a box.
fn value(widget: &Dict) -> Option<String> {
    let own = widget.get::<object::String>("V");
    if let Some(value) = own.or_else(|| widget.get::<Dict>("Parent")?.get("V")) {
        return lopdf::decode_text_string(&lopdf::Object::string_literal(value.as_bytes())).ok();
    }

    let appearance_state = widget.get::<Name>("AS")?;
    (appearance_state.as_str() != "Off").then(|| TICKED_BOX.into())
}

/// The appearance of an empty field is often just its frame.
pub(super) fn shows_something(widget: &Dict) -> bool {
    if let Some(appearances) = widget.get::<Dict>("AP")
        && let Some(normal) = appearances.get::<Stream>("N")
        && let Ok(content) = normal.decoded()
    {
        return SHOWING_OPERATORS.iter().any(|operator| memmem::find(&content, operator).is_some());
    }
    false
}
