//! How a page's annotations look: as the file has stored that, or as a viewer would draw them.

mod lettering;
mod markup;
mod widget;

use hayro::hayro_interpret::RectExt;
use hayro::hayro_syntax::object::{self, Array, Dict, MaybeRef, Name, Object, Stream};
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, Rect};

use super::pen::{Ink, Pen, Stroke};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;

// Annotation flags.
const HIDDEN: u32 = 1 << 1;
const NO_VIEW: u32 = 1 << 5;
/// In points.
const DEFAULT_DASH: f64 = 3.0;

pub(super) struct Look<'a> {
    pub annotation: Dict<'a>,
    pub stored: Option<Stored<'a>>,
    /// Instructions in the page's own coordinates. They follow the stored ones.
    pub made: String,
}

pub(super) struct Stored<'a> {
    pub form: Stream<'a>,
    /// Puts the form into the annotation's rectangle.
    pub placement: Affine,
}

impl Look<'_> {
    /// Of what is made here.
    pub fn opacity(&self) -> f64 {
        self.annotation.get("CA").unwrap_or(1.0)
    }

    /// Whether the text beneath shows through what is made here.
    pub fn is_highlight(&self) -> bool {
        self.annotation.get::<Name>("Subtype").as_deref() == Some(b"Highlight")
    }
}

/// One for each annotation that has a look, even if that is hidden. What cannot be drawn is a loss.
pub(super) fn looks<'a>(
    context: &Context,
    page: &Page<'a>,
    number: usize,
) -> Result<Vec<Look<'a>>> {
    let catalog = page.xref().get::<Dict>(page.xref().root_id()).unwrap_or_default();
    if catalog.get("NeedsRendering") == Some(true) {
        context.lose(LossKind::Pages, "the XFA form, which only its viewer lays out, is not drawn");
    }
    let form = catalog.get::<Dict>("AcroForm").unwrap_or_default();

    let mut looks = Vec::new();
    for item in page.raw().get::<Array>("Annots").unwrap_or_default().raw_iter() {
        context.checkpoint()?;
        let annotation = match item {
            MaybeRef::Ref(target) => page.xref().get::<Dict>(target.into()),
            MaybeRef::NotRef(object) => object.into_dict(),
        };
        let Some(annotation) = annotation else { continue };

        let look = look(context, annotation, &form, number)?;
        if look.annotation.contains_key("AP") || !look.made.is_empty() {
            looks.push(look);
        }
    }
    Ok(looks)
}

fn look<'a>(
    context: &Context,
    annotation: Dict<'a>,
    form: &Dict<'a>,
    page: usize,
) -> Result<Look<'a>> {
    let is_shown = annotation.get::<u32>("F").unwrap_or(0) & (HIDDEN | NO_VIEW) == 0;
    let (true, Some(area), Some(subtype)) =
        (is_shown, annotation.get::<object::Rect>("Rect"), annotation.get::<Name>("Subtype"))
    else {
        return Ok(Look { annotation, stored: None, made: String::new() });
    };

    let area = area.to_kurbo().abs();
    let mut stored = stored(&annotation, area);
    let mut pen = Pen::default();

    if subtype.as_str() == "Widget" {
        widget::draw(context, &mut pen, &annotation, form, area, &mut stored)?;
    } else if stored.is_none() && !markup::draw(context, &mut pen, &annotation, &subtype, area)? {
        let detail = format!("a {} annotation on page {page} is not drawn", subtype.as_str());
        context.lose(LossKind::Resource, detail);
    }

    if subtype.as_str() == "Text" && !text(&annotation, "Contents").trim().is_empty() {
        let detail = format!("comments on page {page} are drawn as icons, without their text");
        context.lose(LossKind::Resource, detail);
    }
    Ok(Look { annotation, stored, made: pen.content })
}

fn stored<'a>(annotation: &Dict<'a>, area: Rect) -> Option<Stored<'a>> {
    let form: Stream = match annotation.get::<Dict>("AP")?.get("N")? {
        Object::Stream(only) => only,
        Object::Dict(states) => states.get(widget::state(annotation)?)?,
        _ => return None,
    };

    let matrix = form.dict().get::<[f64; 6]>("Matrix").map_or(Affine::IDENTITY, Affine::new);
    let bounds = matrix.transform_rect_bbox(form.dict().get::<object::Rect>("BBox")?.to_kurbo());
    let placement = Affine::translate(-bounds.origin().to_vec2())
        .then_scale_non_uniform(area.width() / bounds.width(), area.height() / bounds.height())
        .then_translate(area.origin().to_vec2());

    placement.is_finite().then_some(Stored { form, placement })
}

fn numbers(entries: &Dict, key: &str) -> Vec<f64> {
    entries.get(key).unwrap_or_default()
}

fn ink(entries: &Dict, key: &str) -> Option<Ink> {
    Ink::new(numbers(entries, key))
}

/// The line of an annotation's border, unless it has no width.
fn border(annotation: &Dict, ink: Ink) -> Option<Stroke> {
    /// After the two radii of the corners.
    const WIDTH_IN_BORDER: usize = 2;

    let mut stroke = Stroke::solid(ink, 1.0);
    if let Some(style) = annotation.get::<Dict>("BS") {
        stroke.width = style.get("W").unwrap_or(stroke.width);
        if style.get::<Name>("S").as_deref() == Some(b"D") {
            stroke.dashes = style.get("D").unwrap_or(vec![DEFAULT_DASH]);
        }
    } else if let Some(border) = annotation.get::<Array>("Border") {
        let mut items = border.iter::<Object>().skip(WIDTH_IN_BORDER);
        stroke.width = items.next().and_then(Object::into_f32).map_or(stroke.width, f64::from);
        let dashes = items.next().and_then(Object::into_array).unwrap_or_default();
        stroke.dashes = dashes.iter().collect();
    }
    (stroke.width > 0.0).then_some(stroke)
}

/// Empty if there is none.
fn text(entries: &Dict, key: &str) -> String {
    entries.get(key).as_ref().map(text_of).unwrap_or_default()
}

/// Lines end in a line feed.
fn text_of(object: &Object) -> String {
    fn decoded(bytes: &[u8]) -> String {
        lopdf::decode_text_string(&lopdf::Object::string_literal(bytes)).unwrap_or_default()
    }

    let bytes = match object {
        Object::String(string) => string.to_vec(),
        Object::Stream(stream) => stream.decoded().unwrap_or_default().into_owned(),
        _ => return String::new(),
    };
    if bytes.starts_with(b"\xFE\xFF") || bytes.starts_with(b"\xEF\xBB\xBF") {
        return decoded(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    }

    // The table of the one-byte encoding has no line ends.
    let lines = bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end);
    Vec::from_iter(lines.flat_map(|line| line.split(|&byte| byte == b'\r')).map(decoded)).join("\n")
}

/// Turns what follows counterclockwise within `area`, and returns that area as it is then seen.
fn turn(pen: &mut Pen, area: Rect, degrees: i32) -> Rect {
    let quarters = (degrees / 90).rem_euclid(4);
    if quarters == 0 {
        return area;
    }

    let turn = Affine::rotate_about(f64::from(quarters * 90).to_radians(), area.center());
    pen.transform(turn);
    turn.transform_rect_bbox(area)
}
