//! Pages as pixels.

use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_syntax::page::Page;
use hayro::vello_cpu::color::AlphaColor;
use hayro::{RenderCache, RenderSettings};
use image::{DynamicImage, GrayImage, RgbImage, RgbaImage};

use super::{form, open};
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::values::Color;
use crate::engine::step::{Part, Step};
use crate::handlers::picture;

const DEFAULT_DPI: f64 = 150.0;

pub(crate) fn pages(step: &Step) -> Result<()> {
    let pdf = open::read(step, step.input())?;
    let indexes = open::chosen_pages(step, pdf.pages().len())?;
    let (resize, dpi) = (step.options.resize(), step.options.dpi().unwrap_or(DEFAULT_DPI));
    let paper = step.options.background().unwrap_or(Color::WHITE);
    // Files are named after their pages, unless that would change the order asked for.
    let keeps_numbers = indexes.is_sorted_by(|a, b| a < b);
    open::map_pages(step, &pdf, &indexes, |place, page, cache, settings| {
        let (width, height) = page.render_dimensions();
        let in_pixels = |side: f32| f64::from(side) * dpi / 72.0;
        let dpi =
            dpi * resize.map_or(1.0, |resize| resize.factor(in_pixels(width), in_pixels(height)));
        // A step of its own gives the page's memory back when the page is written.
        let drawing = step.aside(step.to);
        let pixels = draw(&drawing, page, cache, settings, dpi, paper)?;
        if form::entries(page).iter().any(|entry| !entry.is_drawn) {
            step.lose(
                LossKind::Resource,
                format_args!("filled-in form fields on page {} are not drawn", indexes[place] + 1),
            );
        }
        let number = 1 + if keeps_numbers { indexes[place] } else { place };
        picture::write_png_to(step, pixels, Some(dpi), &step.part(Part::Number(number))?)
    })
    .map(drop)
}

/// With no more channels than the page needs, which makes the files small and quick to write.
pub(crate) fn draw<'a>(
    step: &Step,
    page: &'a Page<'a>,
    cache: &RenderCache<'a>,
    settings: &InterpreterSettings,
    dpi: f64,
    paper: Color,
) -> Result<DynamicImage> {
    let (scale, (width, height)) = (dpi / 72.0, page.render_dimensions());
    // A side that is whole but for rounding errors gets no further pixel.
    let side = |points: f32| (f64::from(points) * scale - 0.01).ceil().max(1.0) as u64;
    step.check_pixels(side(width), side(height), 1)?;
    let (Ok(width), Ok(height)) = (u16::try_from(side(width)), u16::try_from(side(height))) else {
        return Err(Error::limit("a page is drawn 65535 pixels a side at most", "lower --dpi"));
    };
    step.reserve_memory(u64::from(width) * u64::from(height) * 8);
    let [red, green, blue] = paper.rgb;
    let options = RenderSettings {
        x_scale: scale as f32,
        y_scale: scale as f32,
        width: Some(width),
        height: Some(height),
        bg_color: AlphaColor::from_rgba8(red, green, blue, paper.alpha),
    };
    let canvas = hayro::render(page, cache, settings, &options);
    let (width, height) = (width.into(), height.into());
    let (pixels, _) = canvas.data_as_u8_slice().as_chunks::<4>();
    let is_grey =
        |run: &[[u8; 4]]| run.iter().fold(0, |bits, [r, g, b, _]| bits | (r ^ g) | (r ^ b)) == 0;
    let picture = if paper.alpha < u8::MAX {
        let straight = canvas.take_unpremultiplied().into_iter().flat_map(|p| [p.r, p.g, p.b, p.a]);
        RgbaImage::from_raw(width, height, straight.collect()).map(DynamicImage::from)
    } else if pixels.chunks(4096).all(is_grey) {
        GrayImage::from_raw(width, height, pixels.iter().map(|pixel| pixel[0]).collect())
            .map(DynamicImage::from)
    } else {
        let colors: Vec<[u8; 3]> = pixels.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        RgbImage::from_raw(width, height, colors.into_flattened()).map(DynamicImage::from)
    };
    picture.ok_or_else(|| Error::failed("drawing a page failed"))
}
