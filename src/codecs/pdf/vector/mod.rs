//! Pages as SVG drawings. Text becomes outlines, so that it looks the same without its fonts.

mod blending;
mod glyphs;
mod pictures;

use hayro::hayro_syntax::object::Stream;
use hayro::hayro_syntax::page::Page;
use hayro_svg::{RenderCache, SvgRenderSettings};

use super::open;
use super::shared::SharedPdf;
use super::survey::size_of;
use super::touch_up::ReadyPage;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::values::{Color, Resize};
use crate::codecs::picture::embed::POINTS_PER_INCH;

/// As CSS defines them.
const PIXELS_PER_INCH: f64 = 96.0;
/// A picture's samples, its PNG file, and that as text.
const WORKING_BYTES_PER_PIXEL: u64 = 12;
/// In points. PDF's thinnest line is one pixel on any device, for which SVG has no word.
const HAIRLINE_WIDTH: f64 = 0.25;

pub(crate) struct DrawingSettings {
    pub resize: Option<Resize>,
    /// Without one, the paper is transparent.
    pub background: Option<Color>,
}

/// Draws the pages at `indexes`, and hands each to `take` with its place among them.
pub(crate) fn pages(
    context: &Context,
    pdf: &SharedPdf,
    indexes: &[usize],
    settings: &DrawingSettings,
    take: impl Fn(usize, String) -> Result<()> + Sync,
) -> Result<()> {
    open::map_pages(context, pdf, indexes, |place, page, cache: &RenderCache, interpreter| {
        let context = &context.nested();
        let ready = ReadyPage::new(context, page, indexes[place] + 1, interpreter)?;

        let sizes = ready.pictures().iter().map(size_of);
        let (width, height) = sizes.max_by_key(|(width, height)| width * height).unwrap_or((0, 0));
        context.check_pixels(width, height, 1)?;
        context.reserve_memory((width * height).saturating_mul(WORKING_BYTES_PER_PIXEL));

        let plain = SvgRenderSettings::default();
        let drawing = match ready.copy() {
            Some(copy) => hayro_svg::convert(copy, &RenderCache::new(), &ready.settings, &plain),
            None => hayro_svg::convert(page, cache, &ready.settings, &plain),
        };
        ready.finish(context);

        take(place, opening(page, settings) + &content(&drawing, ready.pictures()))
    })?;
    Ok(())
}

/// The root's tag with the page's real size, and the paper.
fn opening(page: &Page, settings: &DrawingSettings) -> String {
    let (width, height) = page.render_dimensions();
    let size = match settings.resize {
        None => format!(r#"width="{width}pt" height="{height}pt""#),
        Some(resize) => {
            let [across, down] =
                [width, height].map(|side| f64::from(side) * PIXELS_PER_INCH / POINTS_PER_INCH);
            let factor = resize.factor(across, down);
            format!(r#"width="{:.2}" height="{:.2}""#, across * factor, down * factor)
        }
    };

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         viewBox=\"0 0 {width} {height}\" {size}>\n"
    );
    if let Some(Color { rgb: [red, green, blue], alpha: alpha @ 1.. }) = settings.background {
        let opacity = f64::from(alpha) / f64::from(u8::MAX);
        svg += &format!(
            "<rect width=\"{width}\" height=\"{height}\" fill=\"#{red:02x}{green:02x}{blue:02x}\" \
             fill-opacity=\"{opacity:.3}\"/>\n"
        );
    }
    svg
}

/// What follows the root's tag in the renderer's drawing, made smaller and truer.
fn content(drawing: &str, pictures: &[Stream]) -> String {
    let mut elements = Vec::new();

    // It has a tag to a line, and a root without content on one.
    for element in drawing.lines().skip(1).map(str::trim_start).filter(|&tag| tag != "</svg>") {
        let changed =
            pictures::improved(element, pictures).or_else(|| with_visible_stroke(element));
        elements.push(changed.unwrap_or_else(|| element.into()));
    }

    glyphs::share(&mut elements);
    blending::lifted(elements).join("\n") + "\n</svg>\n"
}

/// `None` unless the element has a line without width.
fn with_visible_stroke(element: &str) -> Option<String> {
    let (before, after) = element.split_once(r#" stroke-width="0""#)?;
    let width = HAIRLINE_WIDTH / scale_of(element);

    width.is_finite().then(|| format!(r#"{before} stroke-width="{width}"{after}"#))
}

/// How many points one of the element's own units is.
fn scale_of(element: &str) -> f64 {
    let transform = attribute(element, "transform").and_then(|text| text.parse().ok());
    let svgtypes::Transform { a, b, c, d, .. } = transform.unwrap_or_default();

    (a * d - b * c).abs().sqrt()
}

fn attribute<'a>(element: &'a str, name: &str) -> Option<&'a str> {
    let (_, rest) = element.split_once(&format!(r#" {name}=""#))?;
    Some(rest.split_once('"')?.0)
}
