//! The pictures of a package: each once, in a format that the package may hold.

use std::collections::HashMap;
use std::fs;
use std::hash::{BuildHasher, RandomState};

use image::metadata::Orientation;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{Format, GIF, PNG, SVG, UNKNOWN};
use crate::base::loss::LossKind;
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::codecs::document::resources::{self, Links};
use crate::codecs::picture::embed::{self, EmbedSettings, POINTS_PER_INCH};
use crate::codecs::picture::prepare::Preparation;
use crate::codecs::picture::{self, Encoding, ReadSettings};
use crate::codecs::svg::{self, DrawSettings};
use crate::content::document::Origin;

/// A drawing gets this many pixels for each of its own, so that it prints sharply.
const DRAWING_SCALE: f64 = 3.0;
const LONGEST_DRAWN_SIDE: f64 = 2400.0;
/// For a photograph that has to be turned upright.
const TURNED_QUALITY: u8 = 92;
/// An EMF file states its frame in hundredths of a millimetre.
const EMF_UNITS_PER_INCH: f64 = 2540.0;
/// A report quotes this many characters of a link.
const LONGEST_SHOWN_LINK: usize = 100;

/// What a package holds besides PNG, JPEG and GIF.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Repertoire {
    Metafiles,
    Svg,
}

/// A picture of the gallery.
#[derive(Clone, Copy)]
pub(crate) struct Shown {
    /// Its place in `Gallery::files`.
    pub index: usize,
    /// In points.
    pub width: f64,
    /// In points.
    pub height: f64,
}

pub(crate) struct File {
    pub bytes: Vec<u8>,
    pub extension: &'static str,
    pub mime: &'static str,
    /// In points.
    size: (f64, f64),
}

pub(crate) struct Gallery<'a> {
    context: &'a Context<'a>,
    links: Links<'a>,
    repertoire: Repertoire,
    pub files: Vec<File>,
    hasher: RandomState,
    /// By the hash of a link or of the bytes. `None` for a picture that was reported.
    known: HashMap<u64, Option<Shown>>,
}

impl<'a> Gallery<'a> {
    pub fn new(context: &'a Context<'a>, links: Links<'a>, repertoire: Repertoire) -> Self {
        let hasher = RandomState::new();
        Self { context, links, repertoire, files: Vec::new(), hasher, known: HashMap::new() }
    }

    /// `None` after a loss has been reported.
    pub fn add(&mut self, origin: &Origin) -> Result<Option<Shown>> {
        let hash = match origin {
            Origin::Link(link) => self.hasher.hash_one(link),
            Origin::Embedded(bytes) => self.hasher.hash_one(bytes),
        };
        if let Some(&shown) = self.known.get(&hash) {
            return Ok(shown);
        }

        let mut shown = None;
        if let Some(file) = self.load(origin)? {
            let (width, height) = file.size;
            shown = Some(Shown { index: self.files.len(), width, height });
            self.files.push(file);
        }
        self.known.insert(hash, shown);
        Ok(shown)
    }

    fn load(&self, origin: &Origin) -> Result<Option<File>> {
        let (name, bytes) = match origin {
            Origin::Link(link) => (link.as_str(), self.links.load(self.context, link)),
            Origin::Embedded(bytes) => ("a picture", Some(bytes.clone())),
        };
        let Some(bytes) = bytes else { return Ok(None) };

        let file = self.fitted(bytes);
        if let Err(error) = &file {
            self.context.checkpoint()?;
            let detail = format!("{name:.LONGEST_SHOWN_LINK$} is left out: {}", error.cause());
            self.context.lose(LossKind::Resource, detail);
        }
        Ok(file.ok())
    }

    fn fitted(&self, bytes: Vec<u8>) -> Result<File> {
        if let Some(metafile) = Metafile::of(&bytes) {
            if self.repertoire != Repertoire::Metafiles {
                return Err(Error::unsupported("a book cannot show a Windows metafile"));
            }
            let Metafile { extension, mime, size } = metafile;
            return Ok(File { bytes, extension, mime, size });
        }

        match resources::picture_format(&bytes) {
            UNKNOWN => Err(Error::unsupported("it is in no known picture format")),
            SVG if self.repertoire == Repertoire::Svg && is_self_contained(&bytes) => {
                let size = svg::size_in_points(&bytes)?;
                Ok(File::new(SVG, bytes, size))
            }
            SVG => drawn(&self.context.nested(), &bytes),
            GIF => {
                // The file stays whole, with all its frames.
                let before = self.context.savepoint();
                let size = embed::first_page(self.context, GIF, bytes.clone())?.size_in_points();
                self.context.roll_back(before);
                Ok(File::new(GIF, bytes, size))
            }
            format => upright(self.context, format, bytes),
        }
    }
}

impl File {
    fn new(format: Format, bytes: Vec<u8>, size: (f64, f64)) -> Self {
        Self { bytes, extension: format.extension(), mime: format.mime(), size }
    }
}

/// As PNG or JPEG. Word and many book readers ignore a stated orientation.
fn upright(context: &Context, format: Format, bytes: Vec<u8>) -> Result<File> {
    let mut page = embed::first_page(context, format, bytes)?;

    if page.orientation.is_some_and(|turn| turn != Orientation::NoTransforms) {
        let settings = EmbedSettings {
            reading: ReadSettings::default(),
            preparation: Preparation::plain(page.format),
            quality: Setting::fixed(Some(TURNED_QUALITY)),
            is_temporary: false,
        };
        page = embed::pages(&context.nested(), page.format, page.bytes, &settings)?.swap_remove(0);
    }

    let size = page.size_in_points();
    Ok(File::new(page.format, page.bytes, size))
}

/// A book may hold no drawing with a document type, a script, HTML or a link to another file.
fn is_self_contained(drawing: &[u8]) -> bool {
    let Ok(markup) = std::str::from_utf8(drawing) else { return false };
    let mut links = markup.split("href=").skip(1).filter_map(|rest| rest.get(1..));

    links.all(|link| link.starts_with('#') || link.starts_with("data:"))
        && !["<!DOCTYPE", "<script", "<foreignObject"].iter().any(|tag| markup.contains(tag))
}

/// An SVG drawing as PNG.
fn drawn(context: &Context, drawing: &[u8]) -> Result<File> {
    let path = context.scratch_folder()?.join("drawing.svg");
    fs::write(&path, drawing)?;
    let origin = path.clone();
    let source = Source { path, format: SVG, origin, is_original: false, link_folders: Vec::new() };

    let tree = svg::parse(context, &source)?;
    let (width, height) = svg::size(&tree);
    let longest_side = Some((width.max(height) * DRAWING_SCALE).min(LONGEST_DRAWN_SIDE));
    let settings = DrawSettings { longest_side, ..DrawSettings::default() };

    let pixels = svg::draw(context, &tree, (width, height), &settings)?;
    let bytes = picture::encode(context, &pixels, Encoding::new(PNG))?;
    Ok(File::new(PNG, bytes, svg::points(&tree)))
}

/// A drawing of Windows, which nothing here draws but Word does.
struct Metafile {
    extension: &'static str,
    mime: &'static str,
    /// In points.
    size: (f64, f64),
}

impl Metafile {
    fn of(bytes: &[u8]) -> Option<Self> {
        Self::enhanced(bytes).or_else(|| Self::placeable(bytes))
    }

    /// The header has a type, a size, the bounds, the frame and the signature.
    fn enhanced(bytes: &[u8]) -> Option<Self> {
        let [_, _, _, _, _, _, left, top, right, bottom, signature, ..] = *bytes.as_chunks().0
        else {
            return None;
        };
        if signature != *b" EMF" {
            return None;
        }

        let frame = [left, top, right, bottom].map(|edge| i32::from_le_bytes(edge).into());
        let size = size_of_frame(frame, EMF_UNITS_PER_INCH)?;
        Some(Self { extension: "emf", mime: "image/x-emf", size })
    }

    /// The header has a key, a handle, the frame and its units in an inch.
    fn placeable(bytes: &[u8]) -> Option<Self> {
        let header = bytes.strip_prefix(b"\xD7\xCD\xC6\x9A")?;
        let [_, left, top, right, bottom, inch, ..] = *header.as_chunks().0 else { return None };

        let frame = [left, top, right, bottom].map(|edge| i16::from_le_bytes(edge).into());
        let size = size_of_frame(frame, u16::from_le_bytes(inch).into())?;
        Some(Self { extension: "wmf", mime: "image/x-wmf", size })
    }
}

/// In points, unless the frame is empty.
fn size_of_frame([left, top, right, bottom]: [f64; 4], units_per_inch: f64) -> Option<(f64, f64)> {
    let scale = POINTS_PER_INCH / units_per_inch;
    let (width, height) = ((right - left).abs() * scale, (bottom - top).abs() * scale);
    (width.is_normal() && height.is_normal()).then_some((width, height))
}
