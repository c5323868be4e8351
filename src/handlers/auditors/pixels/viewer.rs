//! Opening sources and results, and taking the look of each of their frames or pages.

use std::fs;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{PDF, SVG, SVGZ};
use crate::base::source::Source;
use crate::codecs::census::pixels::{Look, second_decoder};
use crate::codecs::picture::{self, ReadSettings, edit};
use crate::codecs::svg::{self, DrawSettings};
use crate::content::picture::edit::Edit;
use crate::content::picture::{ENDLESS, Frame, Picture, Sequence};
use crate::engine::audit::Case;

/// In pixels: the longest side at which drawings and pages are looked at where the result has no
/// pixels of its own.
const VIEWING_SIDE: u32 = 1024;

/// For the frame at an index, the aspect of the picture inside it if there are bars around that.
type InnerAspect<'a> = &'a (dyn Fn(usize) -> Option<f64> + Sync);

/// What one source shows.
pub(super) struct Shown {
    pub looks: Vec<Look>,
    pub is_animation: bool,
}

/// Each file gets a context of its own, which gives its memory back when it has been looked at.
pub(super) struct Viewer<'a> {
    pub context: &'a Context<'a>,
    pub case: &'a Case<'a>,
    pub edits: Vec<Edit>,
}

impl Viewer<'_> {
    /// With the edits done that it should have had.
    pub fn source(&self, file: &Source, wants_motion: bool) -> Result<Shown> {
        let looks = match file.format {
            SVG | SVGZ => vec![Look::of(self.drawing(file, &self.edits)?.first(), None)],
            #[cfg(feature = "pdf")]
            PDF => self.pages(file, &self.edits_of_pages(), &|_, page| Look::of(page, None))?,
            _ => {
                let context = self.context.nested();
                let decoded = self.decoded(&context, file, wants_motion)?;
                let picture = edit::picture(&context, decoded, &self.edits)?;

                let looks = self.looks(&picture.frames, &|_| None)?;
                return Ok(Shown { looks, is_animation: picture.is_animation() });
            }
        };
        Ok(Shown { looks, is_animation: false })
    }

    /// What the edits make of the frames of all these files together.
    pub fn joined(&self, files: &[&Source], is_animation: bool) -> Result<Vec<Look>> {
        let context = self.context.nested();

        let mut frames = Vec::new();
        for file in files {
            frames.extend(match file.format {
                SVG | SVGZ => self.drawing(file, &[])?.frames,
                #[cfg(feature = "pdf")]
                PDF => self.pages(file, &[], &|_, page| page.clone())?,
                _ => self.decoded(&context, file, true)?.frames,
            });
        }

        let sequence =
            if is_animation { Sequence::Animation { plays: ENDLESS } } else { Sequence::Pages };
        let picture = Picture { frames, sequence };
        self.looks(&edit::picture(&context, picture, &self.edits)?.frames, &|_| None)
    }

    fn decoded(&self, context: &Context, file: &Source, wants_motion: bool) -> Result<Picture> {
        let wants_motion = wants_motion || self.edits.iter().any(Edit::takes_other_frames);
        picture::decode(context, file, &ReadSettings { wants_motion, ..ReadSettings::default() })
    }

    /// The frames or pages of all files, in a row.
    pub fn results(&self, files: &[Source], inner_aspect: InnerAspect) -> Result<Vec<Look>> {
        let mut looks = Vec::new();

        for file in files {
            let first = looks.len();
            looks.extend(self.result(file, &|index| inner_aspect(first + index))?);
        }
        Ok(looks)
    }

    fn result(&self, file: &Source, inner_aspect: InnerAspect) -> Result<Vec<Look>> {
        match file.format {
            SVG | SVGZ => {
                self.looks(&self.drawing(&self.beside_its_source(file), &[])?.frames, &|_| None)
            }
            #[cfg(feature = "pdf")]
            PDF => self.pages(file, &[], &|place, page| Look::of(page, inner_aspect(place))),
            format if second_decoder::reads(format) && !self.may_be_a_copy() => {
                self.looks(&second_decoder::frames(format, &fs::read(&file.path)?)?, inner_aspect)
            }
            _ => {
                let context = self.context.nested();
                let settings = ReadSettings { wants_motion: true, ..ReadSettings::default() };
                self.looks(&picture::decode(&context, file, &settings)?.frames, inner_aspect)
            }
        }
    }

    /// A copy may be in a variant, such as arithmetic JPEG, that the second decoder does not know.
    fn may_be_a_copy(&self) -> bool {
        let Case { sources, target, .. } = self.case;
        self.edits.is_empty() && sources.iter().any(|source| source.format == *target)
    }

    /// The file is not yet in its place, and its links are meant as the source's were.
    fn beside_its_source(&self, file: &Source) -> Source {
        Source { link_folders: self.context.link_folders.clone(), ..file.clone() }
    }

    fn looks(&self, frames: &[Frame], inner_aspect: InnerAspect) -> Result<Vec<Look>> {
        let mut looks = Vec::new();

        for (index, frame) in frames.iter().enumerate() {
            self.context.checkpoint()?;
            looks.push(Look::of(frame, inner_aspect(index)));
        }
        Ok(looks)
    }

    fn has_pixels_of_its_own(&self) -> bool {
        !matches!(self.case.target, PDF | SVG | SVGZ)
    }

    fn drawing(&self, file: &Source, edits: &[Edit]) -> Result<Picture> {
        let options = self.case.options;
        let edits = edits.to_vec();
        let settings = if self.has_pixels_of_its_own() {
            DrawSettings {
                edits,
                dpi: options.dpi,
                longest_side: super::expectation::is_icon(self.case.target)
                    .then_some(VIEWING_SIDE.into()),
                background: options.background,
            }
        } else {
            DrawSettings {
                edits,
                longest_side: Some(VIEWING_SIDE.into()),
                ..DrawSettings::default()
            }
        };

        let context = self.context.nested();
        let tree = svg::parse(&context, file)?;
        svg::draw(&context, &tree, svg::size(&tree), &settings)
    }

    /// A page that stays a page is only ever turned.
    #[cfg(feature = "pdf")]
    fn edits_of_pages(&self) -> Vec<Edit> {
        use image::metadata::Orientation::{Rotate90, Rotate180, Rotate270};

        let mut edits = self.edits.clone();
        if !self.has_pixels_of_its_own() {
            edits.retain(|edit| matches!(edit, Edit::Turn(Rotate90 | Rotate180 | Rotate270)));
        }
        edits
    }

    /// Where pages become pictures, only those that were asked for are drawn.
    #[cfg(feature = "pdf")]
    fn pages<T: Send>(
        &self,
        file: &Source,
        edits: &[Edit],
        take: &(dyn Fn(usize, &Frame) -> T + Sync),
    ) -> Result<Vec<T>> {
        use crate::base::setting::Setting;
        use crate::codecs::pdf::open;
        use crate::codecs::pdf::render::{self, PageSettings};
        use crate::content::picture::edit::Filter;

        let options = self.case.options;
        let mut edits = edits.to_vec();
        let (choice, settings) = if self.has_pixels_of_its_own() {
            let (dpi, background) = (options.dpi, options.background);
            (options.pages.as_ref(), PageSettings { dpi, edits, background })
        } else {
            let resize = format!("{VIEWING_SIDE}x{VIEWING_SIDE}").parse()?;
            edits.insert(0, Edit::Resize(resize, Filter::Lanczos));
            // A page that becomes a drawing has no paper.
            let is_drawing = self.case.target != PDF;
            let background = if is_drawing { Some("none".parse()?) } else { None };
            let choice = options.pages.as_ref().filter(|_| is_drawing);
            (choice, PageSettings { dpi: None, edits, background })
        };

        let new_password = options.encrypt.clone().filter(|_| !file.is_original);
        let password = Setting::fixed(new_password.or(options.password.clone()));
        let pdf = open::file(self.context, file, &password)?;
        let indexes = open::page_indexes(choice, pdf.pages().len())?;
        render::pages(self.context, &pdf, &indexes, &settings, |place, drawn| {
            Ok(take(place, drawn.first()))
        })
    }
}
