//! Asking the renderer about one font or one picture, by having it draw that alone.

use hayro::hayro_interpret::font::{Glyph, OutlineGlyph};
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, GlyphDrawMode, Image, InterpreterCache,
    InterpreterSettings, Paint, PathDrawMode, SoftMask, interpret,
};
use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::object::Stream;
use hayro::hayro_syntax::page::{Page, Resources};
use hayro::hayro_syntax::xref::XRef;
use kurbo::{Affine, BezPath, Rect};

use super::picture_file;

/// Instructions that choose a font or draw a picture, and the resources that they name.
pub(super) struct Excerpt<'a> {
    instructions: Vec<u8>,
    resources: Resources<'a>,
    file: &'a XRef,
    cache: InterpreterCache<'a>,
}

/// What the renderer drew.
#[derive(Default)]
struct Drawn {
    glyphs: Vec<OutlineGlyph>,
    /// In pixels.
    largest_picture: u64,
    picture_file: Option<Vec<u8>>,
}

impl<'a> Excerpt<'a> {
    pub fn of_font(page: &Page<'a>, resources: &Resources<'a>, name: &[u8]) -> Self {
        Self::new(page, resources, format!("/{} 1 Tf", in_hex(name, "#")).into())
    }

    /// With no font chosen, the renderer takes the one that viewers put in place of a missing one.
    pub fn of_no_font(page: &Page<'a>) -> Self {
        Self::new(page, page.resources(), Vec::new())
    }

    pub fn of_graphics_state(page: &Page<'a>, resources: &Resources<'a>, name: &[u8]) -> Self {
        Self::new(page, resources, format!("/{} gs", in_hex(name, "#")).into())
    }

    pub fn of_object(page: &Page<'a>, resources: &Resources<'a>, name: &[u8]) -> Self {
        Self::new(page, resources, format!("/{} Do", in_hex(name, "#")).into())
    }

    pub fn of_inline_image(page: &Page<'a>, resources: &Resources<'a>, image: &Stream) -> Self {
        // The dictionary's bytes end with the operator that begins the data.
        let parts = [b"BI ", image.dict().data(), b" ", &image.raw_data(), b"EI\n"];
        Self::new(page, resources, parts.concat())
    }

    fn new(page: &Page<'a>, resources: &Resources<'a>, instructions: Vec<u8>) -> Self {
        let cache = InterpreterCache::new();
        Self { instructions, resources: resources.clone(), file: page.xref(), cache }
    }

    /// The font's glyphs for these codes. A Type 3 font gives none, nor one that cannot be read.
    pub fn glyphs(&self, codes: &[u8]) -> Vec<OutlineGlyph> {
        let showing = format!(" BT <{}> Tj ET", in_hex(codes, ""));
        let instructions = [&self.instructions, showing.as_bytes()].concat();

        self.draw(&instructions, Affine::IDENTITY, Drawn::default()).glyphs
    }

    /// `None` for a stencil, and for a picture of more than `largest_picture` pixels.
    pub fn picture_file(&self, transform: Affine, largest_picture: u64) -> Option<Vec<u8>> {
        let drawn = Drawn { largest_picture, ..Drawn::default() };
        self.draw(&self.instructions, transform, drawn).picture_file
    }

    fn draw(&self, instructions: &[u8], transform: Affine, mut drawn: Drawn) -> Drawn {
        let settings = InterpreterSettings::default();
        let mut context = Context::new(transform, Rect::ZERO, &self.cache, self.file, settings);

        interpret(TypedIter::new(instructions), &self.resources, &mut context, &mut drawn);
        drawn
    }
}

fn in_hex(bytes: &[u8], prefix: &str) -> String {
    bytes.iter().map(|byte| format!("{prefix}{byte:02X}")).collect()
}

impl<'a> Device<'a> for Drawn {
    fn draw_glyph(
        &mut self,
        glyph: &Glyph<'a>,
        _: Affine,
        _: Affine,
        _: &Paint<'a>,
        _: &GlyphDrawMode,
    ) {
        if let Glyph::Outline(outline) = glyph {
            self.glyphs.push(outline.clone());
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, transform: Affine) {
        if let Image::Raster(raster) = image
            && u64::from(raster.width()) * u64::from(raster.height()) <= self.largest_picture
        {
            self.picture_file = picture_file::of(&raster, transform);
        }
    }

    fn draw_path(&mut self, _: &BezPath, _: Affine, _: &Paint<'a>, _: &PathDrawMode) {}
    fn set_soft_mask(&mut self, _: Option<SoftMask<'a>>) {}
    fn set_blend_mode(&mut self, _: BlendMode) {}
    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_clip_path(&mut self) {}
    fn pop_transparency_group(&mut self) {}
}
