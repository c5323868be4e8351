//! A look through an engine's PDF, for what a count of its words cannot tell.

use std::collections::{BTreeSet, HashMap, HashSet};

use hayro::hayro_interpret::font::Glyph;
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    self as interpret, BlendMode, ClipPath, Device, GlyphDrawMode, Image, InterpreterCache,
    InterpreterSettings, Paint, PathDrawMode, SoftMask, TransformExt,
};
use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::dict::keys::{IMAGE, SMASK, SUBTYPE};
use hayro::hayro_syntax::object::{Name, Object};
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, BezPath, Point, Rect, Shape};

use super::shortcomings::Shortcomings;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{DOCX, Format, XLSX};
use crate::base::loss::LossKind;

/// A point inside any letter, in the interpreter's thousandths of an em.
const HEART_OF_A_LETTER: Point = Point::new(150.0, 300.0);
/// In points.
const LINE_JUMP: f64 = 4.0;
/// A loss quotes this many characters.
const LONGEST_QUOTATION: usize = 60;

/// `bitmaps` is how many different ones the file shows.
pub(super) fn read(
    shortcomings: &Shortcomings,
    format: Format,
    pdf: &[u8],
    bitmaps: usize,
) -> Result<()> {
    if bitmaps == 0 && format == DOCX {
        return Ok(());
    }
    let Ok(pdf) = Pdf::new(pdf.to_vec()) else {
        return Err(Error::unsupported(format_args!("{} wrote no PDF", shortcomings.engine)));
    };

    let drawn = count_bitmaps(&pdf);
    if drawn < bitmaps {
        let detail = format!("{} of its {bitmaps} pictures could not be drawn", bitmaps - drawn);
        shortcomings.admit(LossKind::Resource, detail)?;
    }
    if format != DOCX {
        report_cut_text(shortcomings.context, format, &pdf)?;
    }
    Ok(())
}

fn count_bitmaps(pdf: &Pdf) -> usize {
    let mut images = 0_usize;
    let mut masks = HashSet::new();
    for object in pdf.objects() {
        let Object::Stream(stream) = object else { continue };
        if stream.dict().get::<Name>(SUBTYPE).is_some_and(|kind| &*kind == IMAGE) {
            images += 1;
            masks.extend(stream.dict().get_ref(SMASK));
        }
    }
    images.saturating_sub(masks.len())
}

/// The letters that a cell or a slide has no room for are in the PDF, but nobody sees them. That is
/// the file's own design, which another way would print alike.
fn report_cut_text(context: &Context, format: Format, pdf: &Pdf) -> Result<()> {
    let cache = InterpreterCache::default();
    let mut runs = Vec::new();
    for page in pdf.pages().iter() {
        context.checkpoint()?;
        runs.extend(runs_of(page, &cache));
    }

    let problem = match format {
        XLSX => "text that is too long for its cell is cut off, as on screen",
        _ => "text beyond the edge of its slide or box is not shown",
    };
    if let Some(text) = first_cut(&runs) {
        context.lose(
            LossKind::Content,
            format_args!(
                "{problem} (\"{:.LONGEST_QUOTATION$}\"); --paper a4 typesets all of it",
                text.trim()
            ),
        );
    }
    Ok(())
}

/// Text that crosses the edge of a page is drawn whole on both pages, and each shows its part.
fn first_cut(runs: &[Run]) -> Option<&str> {
    let cut = runs.iter().filter(|run| !run.hidden.is_empty());

    let mut never_shown: HashMap<&str, BTreeSet<usize>> = HashMap::new();
    for run in cut.clone() {
        let places = never_shown.entry(&run.text).or_insert_with(|| run.hidden.clone());
        places.retain(|place| run.hidden.contains(place));
    }

    let mut texts = cut.map(|run| run.text.as_str());
    let (text, first) = texts.find_map(|text| Some((text, *never_shown[text].first()?)))?;
    let lead = text[..first].char_indices().rev().take(LONGEST_QUOTATION / 2).last();
    Some(&text[lead.map_or(first, |(start, _)| start)..])
}

fn runs_of<'a>(page: &'a Page<'a>, cache: &InterpreterCache<'a>) -> Vec<Run> {
    let (width, height) = page.render_dimensions();
    let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
    let to_page = page.initial_transform(true).to_kurbo();
    let settings = InterpreterSettings::default();

    let mut viewer = Viewer { clips: vec![bounds], runs: vec![Run::default()], height: 0.0 };
    let mut state = interpret::Context::new(to_page, bounds, cache, page.xref(), settings);
    interpret::interpret_page(page, &mut state, &mut viewer);
    viewer.runs
}

/// The letters that are drawn on one line, within one clipping area.
#[derive(Default)]
struct Run {
    text: String,
    /// The places in the text of the letters and digits that lie outside the area.
    hidden: BTreeSet<usize>,
}

struct Viewer {
    /// The page, and then what is left of it within each clipping path.
    clips: Vec<Rect>,
    runs: Vec<Run>,
    /// That of the latest letter.
    height: f64,
}

impl<'a> Device<'a> for Viewer {
    fn draw_glyph(
        &mut self,
        glyph: &Glyph<'a>,
        transform: Affine,
        glyph_transform: Affine,
        _: &Paint<'a>,
        _: &GlyphDrawMode,
    ) {
        let character = match glyph.as_unicode() {
            Some(BfString::Char(character)) => character,
            Some(BfString::String(text)) => text.chars().next().unwrap_or(' '),
            None => return,
        };

        let heart = transform * glyph_transform * HEART_OF_A_LETTER;
        let is_shown = self.clips.last().is_some_and(|clip| clip.contains(heart));
        if (heart.y - std::mem::replace(&mut self.height, heart.y)).abs() > LINE_JUMP {
            self.runs.push(Run::default());
        }
        let Some(run) = self.runs.last_mut() else { return };

        if !is_shown && character.is_alphanumeric() {
            run.hidden.insert(run.text.len());
        }
        run.text.push(character);
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        let bounds = clip.path.bounding_box();
        self.clips.push(self.clips.last().map_or(bounds, |outer| outer.intersect(bounds)));
        self.runs.push(Run::default());
    }

    fn pop_clip_path(&mut self) {
        self.clips.pop();
        self.runs.push(Run::default());
    }

    fn draw_path(&mut self, _: &BezPath, _: Affine, _: &Paint<'a>, _: &PathDrawMode) {}
    fn draw_rect(&mut self, _: &Rect, _: Affine, _: &Paint<'a>, _: &PathDrawMode) {}
    fn draw_image(&mut self, _: Image<'a, '_>, _: Affine) {}
    fn set_soft_mask(&mut self, _: Option<SoftMask<'a>>) {}
    fn set_blend_mode(&mut self, _: BlendMode) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_transparency_group(&mut self) {}
}
