//! Pages as SVG drawings. Text becomes outlines, so that it looks the same without its fonts.

use hayro::hayro_syntax::page::Page;
use hayro_svg::{RenderCache, SvgRenderSettings};

use super::open;
use super::shared::SharedPdf;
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

        let (width, height) = ready.largest_picture();
        context.check_pixels(width, height, 1)?;
        context.reserve_memory(width * height * WORKING_BYTES_PER_PIXEL);

        let plain = SvgRenderSettings::default();
        let drawing = match ready.copy() {
            Some(copy) => hayro_svg::convert(copy, &RenderCache::new(), &ready.settings, &plain),
            None => hayro_svg::convert(page, cache, &ready.settings, &plain),
        };
        ready.finish(context);

        take(place, finished(&drawing, page, settings))
    })?;
    Ok(())
}

/// With the page's real size, its paper, and every line visible.
fn finished(drawing: &str, page: &Page, settings: &DrawingSettings) -> String {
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

    // The renderer writes an element to a line, and the root on the first.
    for line in drawing.lines().skip(1).map(str::trim_start).filter(|&line| line != "</svg>") {
        svg += &with_visible_stroke(line).unwrap_or_else(|| line.into());
        svg.push('\n');
    }
    svg + "</svg>\n"
}

/// `None` unless the element has a line without width.
fn with_visible_stroke(element: &str) -> Option<String> {
    let (before, after) = element.split_once(r#" stroke-width="0""#)?;

    let transform =
        element.split_once(r#" transform=""#).and_then(|(_, rest)| rest.split_once('"'));
    let matrix: svgtypes::Transform =
        transform.and_then(|(text, _)| text.parse().ok()).unwrap_or_default();
    let scale = (matrix.a * matrix.d - matrix.b * matrix.c).abs().sqrt();

    (scale > 0.0).then(|| format!(r#"{before} stroke-width="{}"{after}"#, HAIRLINE_WIDTH / scale))
}
