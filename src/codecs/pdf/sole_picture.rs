//! Finding the pages that show one picture from edge to edge and nothing else.

use hayro::hayro_interpret::font::Glyph;
use hayro::hayro_interpret::{
    self as interpret, BlendMode, ClipPath, Device, GlyphDrawMode, Image, InterpreterCache,
    InterpreterSettings, Paint, PathDrawMode, SoftMask, TransformExt,
};
use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::object::{Array, Dict, Name, Stream};
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, BezPath, Rect, Shape};

use super::open;
use super::shared::SharedPdf;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::picture::embed::POINTS_PER_INCH;

/// By this share, a picture may miss its page's size and its pixels may miss being square.
const TOLERANCE: f64 = 0.005;
/// The entries of a picture that let the page show through it.
const MASKS: [&str; 3] = ["SMask", "Mask", "SMaskInData"];
/// Those that change the colours of its stored samples.
const ALTERATIONS: [&str; 2] = ["Decode", "DecodeParms"];

pub(crate) struct SolePicture {
    /// At this resolution, the page has the picture's own pixels.
    pub dpi: f64,
    /// It has been compressed as photographs are.
    pub is_lossy: bool,
    pub jpeg: Option<Jpeg>,
}

/// A file that is stored upright and unaltered.
pub(crate) struct Jpeg {
    pub bytes: Vec<u8>,
    /// The page gives it a colour profile, which the file may lack.
    pub needs_profile: bool,
}

/// Hands `take` what each of the pages at `indexes` is made of.
pub(crate) fn pages<R: Send>(
    context: &Context,
    pdf: &SharedPdf,
    indexes: &[usize],
    take: impl Fn(Option<SolePicture>) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    open::map_pages(context, pdf, indexes, |_, page, cache, settings| {
        take(of_page(page, cache, settings))
    })
}

fn of_page<'a>(
    page: &'a Page<'a>,
    cache: &InterpreterCache<'a>,
    settings: &InterpreterSettings,
) -> Option<SolePicture> {
    let annotations = page.raw().get::<Array>("Annots").unwrap_or_default();
    if annotations.iter::<Dict>().any(|annotation| !is_link(&annotation)) {
        return None;
    }

    let (width, height) = page.render_dimensions();
    let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
    let to_page = page.initial_transform(true).to_kurbo();

    let mut watcher = Watcher { page: bounds, picture: None, has_backdrop: false, has_more: false };
    let mut state = interpret::Context::new(to_page, bounds, cache, page.xref(), settings.clone());
    interpret::interpret_page(page, &mut state, &mut watcher);
    watcher.picture.filter(|_| !watcher.has_more)
}

fn is_link(annotation: &Dict) -> bool {
    annotation.get::<Name>("Subtype").is_some_and(|subtype| subtype.as_ref() == b"Link")
}

struct Watcher {
    page: Rect,
    picture: Option<SolePicture>,
    /// Something was drawn before the picture, such as the paper or the text of a scan.
    has_backdrop: bool,
    /// The page shows something else too, or changes the picture's look.
    has_more: bool,
}

impl Watcher {
    fn draw_other(&mut self) {
        self.has_more |= self.picture.is_some();
        self.has_backdrop = true;
    }

    fn fills_page(&self, area: Rect) -> bool {
        let shared = area.intersect(self.page).area();
        shared >= area.area().max(self.page.area()) * (1.0 - TOLERANCE)
    }
}

impl<'a> Device<'a> for Watcher {
    fn draw_image(&mut self, image: Image<'a, '_>, transform: Affine) {
        let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
        let [a, b, c, d, ..] = transform.as_coeffs();
        let pixel_size = a.hypot(b);
        let is_square = (c.hypot(d) / pixel_size - 1.0).abs() < TOLERANCE;

        let is_whole = is_square && self.fills_page(transform.transform_rect_bbox(pixels));
        self.has_more |= !is_whole || self.picture.is_some();
        self.has_more |= self.has_backdrop && !is_opaque(&image);

        let is_upright = a > 0.0 && d > 0.0 && b.abs() + c.abs() < a * TOLERANCE;
        let mut picture =
            SolePicture { dpi: POINTS_PER_INCH / pixel_size, is_lossy: false, jpeg: None };
        if let Image::Raster(raster) = &image {
            let filters = raster.stream().filters();
            picture.is_lossy =
                matches!(filters.last(), Some(Filter::DctDecode | Filter::JpxDecode));
            if is_upright && !self.has_more {
                picture.jpeg = jpeg_in(raster.stream());
            }
        }
        self.picture = Some(picture);
    }

    /// The invisible text over a scan does not count.
    fn draw_glyph(
        &mut self,
        _: &Glyph<'a>,
        _: Affine,
        _: Affine,
        _: &Paint<'a>,
        mode: &GlyphDrawMode,
    ) {
        if !matches!(mode, GlyphDrawMode::Invisible) {
            self.draw_other();
        }
    }

    fn draw_path(&mut self, _: &BezPath, _: Affine, _: &Paint<'a>, _: &PathDrawMode) {
        self.draw_other();
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        let covered = clip.path.bounding_box().intersect(self.page).area();
        self.has_more |= covered.min(clip.path.area().abs()) < self.page.area() * (1.0 - TOLERANCE);
    }

    fn push_transparency_group(
        &mut self,
        opacity: f32,
        mask: Option<SoftMask<'a>>,
        mode: BlendMode,
    ) {
        self.has_more |= opacity < 1.0;
        self.set_soft_mask(mask);
        self.set_blend_mode(mode);
    }

    fn set_soft_mask(&mut self, mask: Option<SoftMask<'a>>) {
        self.has_more |= mask.is_some();
    }

    fn set_blend_mode(&mut self, mode: BlendMode) {
        self.has_more |= !matches!(mode, BlendMode::Normal);
    }

    fn pop_clip_path(&mut self) {}
    fn pop_transparency_group(&mut self) {}
}

fn is_opaque(image: &Image) -> bool {
    let Image::Raster(raster) = image else { return false };
    !MASKS.iter().any(|key| raster.stream().dict().contains_key(*key))
}

fn jpeg_in(stream: &Stream) -> Option<Jpeg> {
    let entries = stream.dict();
    let is_altered = MASKS.iter().chain(&ALTERATIONS).any(|key| entries.contains_key(*key));
    if is_altered || !matches!(stream.filters()[..], [Filter::DctDecode]) {
        return None;
    }

    let family = entries
        .get::<Name>("ColorSpace")
        .or_else(|| entries.get::<Array>("ColorSpace")?.iter::<Name>().next())?;
    let needs_profile = match family.as_ref() {
        b"DeviceRGB" | b"DeviceGray" => false,
        b"ICCBased" => true,
        _ => return None,
    };
    Some(Jpeg { bytes: stream.raw_data().into_owned(), needs_profile })
}
