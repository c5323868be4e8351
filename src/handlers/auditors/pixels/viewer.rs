//! Opening sources and results, and taking the look of each of their frames or pages.

use std::fs;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{PDF, SVG, SVGZ};
use crate::base::source::Source;
use crate::codecs::census::pixels::{Look, second_decoder};
use crate::codecs::picture::{self, ReadSettings};
use crate::codecs::svg::{self, DrawSettings};
use crate::content::picture::Frame;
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
}

impl Viewer<'_> {
    /// A drawing or a page is drawn at the size that was asked for; any other picture has its own.
    pub fn source(&self, file: &Source, wants_motion: bool) -> Result<Shown> {
        let looks = match file.format {
            SVG | SVGZ => vec![self.drawing(file)?],
            #[cfg(feature = "pdf")]
            PDF => self.pages(file, &|_| None)?,
            _ => {
                let settings = ReadSettings { wants_motion, ..ReadSettings::default() };
                let context = self.context.nested();
                let picture = picture::decode(&context, file, &settings)?;

                let looks = self.looks(&picture.frames, &|_| None)?;
                return Ok(Shown { looks, is_animation: picture.is_animation() });
            }
        };
        Ok(Shown { looks, is_animation: false })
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
            SVG | SVGZ => Ok(vec![self.drawing(&self.beside_its_source(file))?]),
            #[cfg(feature = "pdf")]
            PDF => self.pages(file, inner_aspect),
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
        let Case { sources, target, options, .. } = self.case;
        options.resize.is_none() && sources.iter().any(|source| source.format == *target)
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

    fn drawing(&self, file: &Source) -> Result<Look> {
        let options = self.case.options;
        let settings = if self.has_pixels_of_its_own() {
            DrawSettings {
                resize: options.resize,
                dpi: options.dpi,
                longest_side: super::expectation::is_icon(self.case.target)
                    .then_some(VIEWING_SIDE.into()),
                background: options.background,
            }
        } else {
            DrawSettings { longest_side: Some(VIEWING_SIDE.into()), ..DrawSettings::default() }
        };

        let context = self.context.nested();
        let tree = svg::parse(&context, file)?;
        Ok(Look::of(svg::draw(&context, &tree, svg::size(&tree), &settings)?.first(), None))
    }

    /// Where pages become pictures, only those that were asked for are drawn.
    #[cfg(feature = "pdf")]
    fn pages(&self, file: &Source, inner_aspect: InnerAspect) -> Result<Vec<Look>> {
        use crate::base::setting::Setting;
        use crate::codecs::pdf::open;
        use crate::codecs::pdf::render::{self, PageSettings};

        let options = self.case.options;
        let (choice, settings) = if self.has_pixels_of_its_own() {
            let (dpi, resize, background) = (options.dpi, options.resize, options.background);
            (options.pages.as_ref(), PageSettings { dpi, resize, background })
        } else {
            let resize = Some(format!("{VIEWING_SIDE}x{VIEWING_SIDE}").parse()?);
            (None, PageSettings { dpi: None, resize, background: None })
        };

        let pdf = open::file(self.context, file, &Setting::fixed(options.password.clone()))?;
        let indexes = open::page_indexes(choice, pdf.pages().len())?;
        render::pages(self.context, &pdf, &indexes, &settings, |place, drawn| {
            Ok(Look::of(drawn.first(), inner_aspect(place)))
        })
    }
}
