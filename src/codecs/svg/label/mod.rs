//! HTML inside a drawing (`foreignObject`), in which draw.io and Mermaid write their labels.
//!
//! It is read as `boxes` of styled words, which `layout` places and `lines` wraps, and is written as
//! SVG text and rectangles. That covers blocks, simple flex boxes, tables and lists.

mod boxes;
mod layout;
mod lines;
mod style;

use std::borrow::Cow;

use resvg::usvg::roxmltree::Node;

use super::css::{FONT_SIZE, Sheet, Style, pixels};
use super::typefaces::Typefaces;
use super::writer::Writer;
use crate::base::context::Context;
use crate::base::error::Result;
use layout::{Mark, Room};

/// For a label whose width is a share of a drawing that states none.
const DEFAULT_WIDTH: f32 = 300.0;
/// A label's box was measured in its author's font. In a wider one, the text is made smaller to fit,
/// down to this share.
const LEAST_SCALE: f32 = 0.7;

pub(super) struct Label {
    pub markup: String,
    /// Nothing in it had to be reported.
    pub is_faithful: bool,
}

pub(super) fn draw(
    context: &Context,
    sheet: &Sheet,
    typefaces: &Typefaces,
    element: Node,
    style: &Style,
) -> Result<Label> {
    let mut reader = boxes::Reader { context, sheet, typefaces, is_faithful: true };
    let root = reader.root(element, style)?;

    let [x, y] = ["x", "y"].map(|name| length(element, name).unwrap_or(0.0));
    let width = length(element, "width").unwrap_or(DEFAULT_WIDTH);
    let height = length(element, "height");

    // Browsers cut off what overflows, so a box without area shows nothing.
    let is_clipped = style.get("overflow") != Some("visible");
    let mut out = Writer::default();
    if is_clipped && (width <= 0.0 || height == Some(0.0)) {
        return Ok(Label { markup: out.markup, is_faithful: reader.is_faithful });
    }

    let needed = layout::least_width(&root);
    let scale = if is_clipped && needed > width { (width / needed).max(LEAST_SCALE) } else { 1.0 };
    let laid = layout::stack(&root, Room { width: width / scale, height });

    if !laid.marks.is_empty() {
        let top = y + laid.height * (1.0 - scale) / 2.0;
        out.open("g").attribute("transform", format_args!("translate({x} {top}) scale({scale})"));
        out.attribute("stroke", "none").attribute("fill-opacity", 1);
        out.attribute("dominant-baseline", "auto").close();

        for mark in &laid.marks {
            write(&mut out, mark);
        }
        out.end("g");
    }
    Ok(Label { markup: out.markup, is_faithful: reader.is_faithful })
}

/// A percentage is of the drawing's own size.
fn length(element: Node, name: &str) -> Option<f32> {
    let is_across = matches!(name, "x" | "width");
    let root = element.ancestors().find(|ancestor| ancestor.has_tag_name("svg"))?;

    let whole =
        match root.attribute("viewBox").and_then(|value| value.parse::<svgtypes::ViewBox>().ok()) {
            Some(view_box) => Some(if is_across { view_box.w } else { view_box.h } as f32),
            None => {
                let side = root.attribute(if is_across { "width" } else { "height" });
                side.and_then(|side| pixels(side, FONT_SIZE, None))
            }
        };
    pixels(element.attribute(name)?, FONT_SIZE, whole)
}

fn write(out: &mut Writer, Mark { x, y, shape }: &Mark) {
    match shape {
        layout::Shape::Rectangle { width, height, radius, color } => {
            out.open("rect").attribute("x", x).attribute("y", y).attribute("rx", radius);
            out.attribute("width", width).attribute("height", height).attribute("fill", color);
            out.close().end("rect");
        }
        layout::Shape::Line { anchor, runs } => {
            out.open("text").attribute("x", x).attribute("y", y).attribute("text-anchor", anchor);
            out.attribute("xml:space", "preserve").close();

            for (font, text) in runs {
                font.write_attributes(out.open("tspan"));
                out.close().text(text).end("tspan");
            }
            out.end("text");
        }
    }
}

/// The text as `text-transform` shows it.
pub(super) fn in_case<'t>(text: &'t str, style: &Style) -> Cow<'t, str> {
    match style.inherited("text-transform") {
        Some("uppercase") => text.to_uppercase().into(),
        Some("lowercase") => text.to_lowercase().into(),
        _ => text.into(),
    }
}
