//! Choosing how each picture is stored. One that is not understood stays as it is.

use std::collections::{HashMap, HashSet};

use kurbo::Size;
use lopdf::{Dictionary, Document, Object, ObjectId, Stream, StringFormat};

use super::color_space::{ColorSpace, Palette, count};
use super::jpeg::{self, DCT, FULL_CHROMA_QUALITY, JPX};
use super::lossless::{self, Indexed};
use super::placement::{Extent, Placements, USUAL_PAGE_SIDE};
use super::samples::{BYTE, Layout, Samples};
use super::streams::{self, Encoded};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::pdf::objects;
use crate::codecs::picture::embed::POINTS_PER_INCH;

/// The samples, a scaled or filtered copy, and an encoder's own.
const WORKING_COPIES: u64 = 4;
/// Scaling blurs, so a picture that would keep more than this share of its width is not scaled.
const WORTH_SCALING: f64 = 0.75;
/// A picture is changed only if it then takes less than this share of its bytes.
const WORTH_A_LOSS: f64 = 0.85;
/// The same for a drawing, in which every fault shows.
const WORTH_A_LOSS_IN_A_DRAWING: f64 = 0.5;
/// A picture of fewer bytes has too little to give.
const SMALL_BYTES: usize = 4096;
/// In pixels: no side is scaled to less, since a strip may be a gradient or a rule.
const SHORTEST_SIDE: usize = 16;
/// Below this, single pixels are seen, and so would JPEG's blocks be.
const MAGNIFIED_DPI: f64 = 60.0;
/// In decibels. Below it, the picture has sharp colours that need a better JPEG.
const LEAST_LIKENESS: f64 = 32.0;

/// How far pictures may change.
#[derive(Clone, Copy)]
pub(super) struct Reduction {
    pub dpi: f64,
    pub quality: u8,
    /// A size must be met, which counts for more than the look.
    pub is_pressing: bool,
}

/// What may be done to a picture's samples.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// They are amounts of colour.
    Tones,
    /// They are another picture's opacity: they may be scaled, but noise would show as a haze.
    SoftMask,
    /// They count into a palette, and can be replaced with its colours.
    Indexes,
    /// Each one counts: a stencil, a colour that is masked out, a match for a mask.
    Exact,
}

pub(super) struct Picture<'a> {
    pub id: ObjectId,
    document: &'a Document,
    stream: &'a Stream,
    layout: Layout,
    role: Role,
    extent: Option<Extent>,
}

pub(super) struct Replacement {
    pub stream: Stream,
    pub is_scaled: bool,
}

/// One way to store a picture.
struct Candidate {
    encoded: Encoded,
    layout: Layout,
    /// If it is not the picture's own.
    color_space: Option<Object>,
}

pub(super) fn all<'a>(document: &'a Document, placements: &Placements) -> Vec<Picture<'a>> {
    let mut pictures = Vec::new();
    for (id, stream) in streams::all(document) {
        pictures.extend(Picture::new(document, id, stream, placements.extent(id)));
    }

    // A mask is shown wherever one of its pictures is.
    let mut masks: HashMap<ObjectId, Extent> = HashMap::new();
    let mut unmeasured = HashSet::new();
    for (id, stream) in streams::all(document) {
        let Some(mask) = objects::reference(&stream.dict, "SMask") else { continue };
        let shown = masks.entry(mask).or_default();
        match placements.extent(id) {
            Some(extent) => shown.include(extent),
            None => _ = unmeasured.insert(mask),
        }
    }

    for picture in &mut pictures {
        let Some(&(mut extent)) = masks.get(&picture.id) else { continue };
        extent.include(picture.extent.unwrap_or_default());
        picture.extent = (!unmeasured.contains(&picture.id)).then_some(extent);
        if picture.role == Role::Tones {
            picture.role = Role::SoftMask;
        }
    }
    pictures
}

impl<'a> Picture<'a> {
    fn new(
        document: &'a Document,
        id: ObjectId,
        stream: &'a Stream,
        extent: Option<Extent>,
    ) -> Option<Self> {
        if !streams::is_picture(document, stream) {
            return None;
        }
        let entries = &stream.dict;

        let is_stencil = objects::entry(document, entries, "ImageMask") == Some(&true.into());
        let (space, bits) = if is_stencil {
            (ColorSpace::STENCIL, 1)
        } else {
            let space = ColorSpace::of(document, objects::entry(document, entries, "ColorSpace")?)?;
            (space, count(document, entries, "BitsPerComponent").unwrap_or(BYTE))
        };
        if !bits.is_power_of_two() || bits > 2 * BYTE {
            return None;
        }

        let layout = Layout {
            width: count(document, entries, "Width")?,
            height: count(document, entries, "Height")?,
            components: space.components,
            bits,
        };
        let role = if bits < BYTE || must_match_mask(document, entries) {
            Role::Exact
        } else if space.has_tones {
            Role::Tones
        } else if space.is_indexed && bits == BYTE && !entries.has(b"Decode") {
            Role::Indexes
        } else {
            Role::Exact
        };
        Some(Self { id, document, stream, layout, role, extent })
    }

    /// `None` if nothing is gained. Without a reduction, no pixel changes.
    pub fn recompressed(
        &self,
        context: &Context,
        reduction: Option<Reduction>,
    ) -> Result<Option<Replacement>> {
        // What is pressed has been stored losslessly in the best way already.
        let is_pressing = reduction.is_some_and(|reduction| reduction.is_pressing);
        let reduction = reduction.filter(|&reduction| self.may_change(reduction));
        if is_pressing && reduction.is_none() {
            return Ok(None);
        }

        context.check_pixels(self.layout.width as u64, self.layout.height as u64, 1)?;
        context.reserve_memory((self.layout.bytes() as u64).saturating_mul(WORKING_COPIES));
        let Some(stored) = streams::unpacked(context, self.document, self.stream)? else {
            return Ok(None);
        };

        // Indexes that are stored as JPEG are not looked up.
        let reduction = reduction.filter(|_| stored.filter.is_none() || self.role != Role::Indexes);
        let best = match &stored.filter {
            None => self.best_of_plain(context, stored.data, reduction)?,
            // `ColorTransform` would change what the components mean.
            Some(filter) if filter.name == DCT && !filter.parameters.has(b"ColorTransform") => {
                self.best_of_jpeg(&stored.data, reduction)?
            }
            Some(filter) if filter.name == JPX => {
                self.best_of_jpeg_2000(&stored.data, reduction)?
            }
            Some(_) => None,
        };
        let best = best.filter(|best| best.bytes() < self.stream.content.len());
        Ok(best.map(|best| self.replacement(best)))
    }

    fn may_change(&self, reduction: Reduction) -> bool {
        let is_magnified = self.extent.is_some_and(|Extent { on_paper, .. }| {
            let dpi = self.layout.width as f64 * POINTS_PER_INCH / on_paper.width;
            dpi < MAGNIFIED_DPI
        });
        let is_spared = is_magnified || self.stream.content.len() < SMALL_BYTES;

        self.role != Role::Exact && (reduction.is_pressing || !is_spared)
    }

    fn best_of_plain(
        &self,
        context: &Context,
        data: Vec<u8>,
        reduction: Option<Reduction>,
    ) -> Result<Option<Candidate>> {
        let Some(samples) = Samples::new(self.layout, data) else { return Ok(None) };
        let Some(reduction) = reduction else { return self.exactly(&samples).map(Some) };
        let samples = samples.with_8_bits();

        if reduction.is_pressing {
            return self.reduced_from_plain(context, &samples, reduction);
        }

        let is_drawing = self.role == Role::Indexes || samples.is_drawing();
        if !is_drawing && let Some(reduced) = self.worthwhile(self.reduced(&samples, reduction)?) {
            return Ok(Some(reduced));
        }

        let exact = self.exactly(&samples)?;
        if !is_drawing {
            return Ok(Some(exact));
        }
        let quality = reduction.quality.max(FULL_CHROMA_QUALITY);
        let reduced =
            self.reduced_from_plain(context, &samples, Reduction { quality, ..reduction })?;

        let most_bytes = exact.bytes() as f64 * WORTH_A_LOSS_IN_A_DRAWING;
        Ok(reduced.filter(|reduced| (reduced.bytes() as f64) < most_bytes).or(Some(exact)))
    }

    /// Like `reduced`, for samples that may be indexes.
    fn reduced_from_plain(
        &self,
        context: &Context,
        samples: &Samples,
        reduction: Reduction,
    ) -> Result<Option<Candidate>> {
        if self.role != Role::Indexes {
            return self.reduced(samples, reduction);
        }
        let Some(palette) = Palette::of(context, self.document, &self.stream.dict)? else {
            return Ok(None);
        };

        let reduced = self.reduced(&palette.colors_of(samples), reduction)?;
        Ok(reduced.map(|reduced| Candidate { color_space: Some(palette.base), ..reduced }))
    }

    fn best_of_jpeg(&self, data: &[u8], reduction: Option<Reduction>) -> Result<Option<Candidate>> {
        let Some(samples) = jpeg::decode(data, self.layout) else { return Ok(None) };

        if let Some(reduction) = reduction {
            let reduced = self.reduced(&samples, reduction)?;
            if reduction.is_pressing {
                return Ok(reduced);
            }
            if let Some(reduced) = self.worthwhile(reduced) {
                return Ok(Some(reduced));
            }
        }
        Ok(jpeg::transcode(data, &samples).map(|encoded| Candidate::new(encoded, self.layout)))
    }

    fn best_of_jpeg_2000(
        &self,
        data: &[u8],
        reduction: Option<Reduction>,
    ) -> Result<Option<Candidate>> {
        // With this filter alone, viewers ignore a `Decode` array.
        if let Some(reduction) = reduction
            && !self.stream.dict.has(b"Decode")
            && let Some(samples) = jpeg::decode_2000(data, self.layout)
        {
            return Ok(self.worthwhile(self.reduced(&samples, reduction)?));
        }
        Ok(None)
    }

    fn worthwhile(&self, reduced: Option<Candidate>) -> Option<Candidate> {
        let most_bytes = self.stream.content.len() as f64 * WORTH_A_LOSS;
        reduced.filter(|reduced| (reduced.bytes() as f64) < most_bytes)
    }

    /// Scaled to what the page needs and, unless it is a mask, made JPEG.
    fn reduced(&self, samples: &Samples, reduction: Reduction) -> Result<Option<Candidate>> {
        let scaled = match self.size_needed(reduction) {
            Some((width, height)) => Some(samples.scaled(width, height)?),
            None => None,
        };

        if self.role == Role::SoftMask {
            let Some(scaled) = scaled else { return Ok(None) };
            return Ok(Some(Candidate::new(lossless::encode(&scaled)?, scaled.layout)));
        }

        let samples = scaled.as_ref().unwrap_or(samples);
        let Some(encoded) = jpeg::encode(samples, reduction.quality) else { return Ok(None) };

        let may_improve = !reduction.is_pressing && reduction.may_raise_quality();
        let is_unlike = may_improve
            && jpeg::decode(&encoded.data, samples.layout)
                .is_none_or(|decoded| decoded.likeness(samples) < LEAST_LIKENESS);
        let encoded =
            if is_unlike { jpeg::encode(samples, FULL_CHROMA_QUALITY) } else { Some(encoded) };
        Ok(encoded.map(|encoded| Candidate::new(encoded, samples.layout)))
    }

    /// `None` if its own size is near enough.
    fn size_needed(&self, reduction: Reduction) -> Option<(usize, usize)> {
        let Layout { width, height, .. } = self.layout;
        let shown = match self.extent {
            Some(extent) if reduction.is_pressing => extent.on_screen,
            Some(extent) => extent.on_paper,
            None if reduction.is_pressing => {
                Size::new(width as f64, height as f64) * USUAL_PAGE_SIDE / width.max(height) as f64
            }
            None => return None,
        };

        let needed = shown * reduction.dpi / POINTS_PER_INCH;
        let share = (needed.width / width as f64).max(needed.height / height as f64);
        let largest_share = if reduction.is_pressing { 1.0 } else { WORTH_SCALING };

        let sides = [width, height].map(|side| {
            let scaled = (side as f64 * share).round() as usize;
            scaled.max(SHORTEST_SIDE).min(side)
        });
        (share < largest_share).then_some(sides.into())
    }

    /// In as few components and bits as hold every pixel.
    fn exactly(&self, samples: &Samples) -> Result<Candidate> {
        // `Decode` gives a range for each component, whatever the number of bits.
        let may_recast = self.role == Role::Tones && samples.layout.bits == BYTE;
        let may_merge_components = may_recast && !self.stream.dict.has(b"Decode");
        let own_space = objects::entry(self.document, &self.stream.dict, "ColorSpace");

        let is_device_rgb = own_space == Some(&Object::from("DeviceRGB"));
        let grey = if may_merge_components && is_device_rgb { samples.as_grey() } else { None };
        let color_space = grey.is_some().then(|| Object::from("DeviceGray"));
        let samples = grey.as_ref().unwrap_or(samples);

        if may_merge_components
            && let Ok(base) = self.stream.dict.get(b"ColorSpace")
            && let Some(Indexed { indexes, palette }) = lossless::with_palette(samples)
        {
            let highest = Object::Integer(palette.len() as i64 - 1);
            let lookup = Object::String(palette.into_flattened(), StringFormat::Hexadecimal);
            return Ok(Candidate {
                encoded: lossless::encode(&indexes)?,
                layout: indexes.layout,
                color_space: Some(vec!["Indexed".into(), base.clone(), highest, lookup].into()),
            });
        }

        let bilevel = if may_recast { lossless::with_one_bit(samples) } else { None };
        let samples = bilevel.as_ref().unwrap_or(samples);
        Ok(Candidate { encoded: lossless::encode(samples)?, layout: samples.layout, color_space })
    }

    fn replacement(&self, Candidate { encoded, layout, color_space }: Candidate) -> Replacement {
        let mut stream = encoded.into_stream(&self.stream.dict);
        stream.dict.set("Width", layout.width as i64);
        stream.dict.set("Height", layout.height as i64);
        stream.dict.set("BitsPerComponent", layout.bits as i64);
        if let Some(color_space) = color_space {
            stream.dict.set("ColorSpace", color_space);
        }

        let is_scaled = (layout.width, layout.height) != (self.layout.width, self.layout.height);
        Replacement { stream, is_scaled }
    }
}

impl Reduction {
    /// Not where the user has asked for less than the usual quality.
    fn may_raise_quality(self) -> bool {
        (super::DEFAULT_QUALITY..FULL_CHROMA_QUALITY).contains(&self.quality)
    }
}

impl Candidate {
    fn new(encoded: Encoded, layout: Layout) -> Self {
        Self { encoded, layout, color_space: None }
    }

    /// With its palette.
    fn bytes(&self) -> usize {
        let lookup = self.color_space.iter().flat_map(Object::as_array).flatten().last();
        let lookup_bytes = lookup.and_then(|lookup| lookup.as_str().ok()).map_or(0, <[u8]>::len);
        self.encoded.data.len() + lookup_bytes
    }
}

/// Whether a range of its colours is masked out, or it is one of a picture and a mask that have
/// been multiplied pixel by pixel.
fn must_match_mask(document: &Document, picture: &Dictionary) -> bool {
    let has_color_key = matches!(objects::entry(document, picture, "Mask"), Some(Object::Array(_)));
    let has_matte = match objects::entry(document, picture, "SMask") {
        Some(Object::Stream(mask)) => mask.dict.has(b"Matte"),
        _ => picture.has(b"Matte"),
    };
    has_color_key || has_matte
}
