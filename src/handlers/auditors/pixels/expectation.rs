//! What a result should show, given its sources and the options, and how near it must come.

use std::fs;

use super::described;
use super::viewer::{Shown, Viewer};
use crate::base::error::Result;
use crate::base::format::{
    AVIF, Format, GIF, ICNS, ICO, JPEG, JXL, PBM, PDF, PGM, SVG, SVGZ, WEBP,
};
use crate::base::loss::{Loss, LossKind};
use crate::base::source::Source;
use crate::base::values::Color;
use crate::codecs::census::pixels::{Look, Viewing};
use crate::codecs::picture::{self, jpeg};
use crate::content::picture::Size;
use crate::content::picture::edit::Edit;
use crate::engine::audit::{Case, Verdict, Work};

/// By how much, of 255, the mean of a patch may differ.
struct Tolerance {
    brightness: f32,
    /// In any one channel.
    color: f32,
}

/// Where only rounding comes between the two.
const ROUNDING: Tolerance = Tolerance { brightness: 4.0, color: 4.0 };
/// After scaling, drawing, a palette, or lossy compression of an ordinary quality, which spends
/// fewer bits on colour than on brightness.
const APPROXIMATION: Tolerance = Tolerance { brightness: 20.0, color: 48.0 };
/// After compression that was meant to be harsh, or for colours that have no one way to be shown.
const ROUGH_LIKENESS: Tolerance = Tolerance { brightness: 64.0, color: 128.0 };

/// Below this, lossy compression visibly shifts the colours of whole blocks.
const ORDINARY_QUALITY: u8 = 60;

/// One frame or page that the result should have.
#[derive(Clone)]
struct Expected {
    look: Look,

    /// Every program has its own way to show these colours.
    is_open_to_interpretation: bool,
}

pub(super) struct Expectation<'a> {
    case: &'a Case<'a>,
    losses: &'a [Loss],
    /// Empty if there is nothing to compare with.
    frames: Vec<Expected>,
    /// Several files became one animation, in the size of the first.
    shares_canvas: bool,
    /// An edit has made new pixels from several old ones.
    is_resampled: bool,
}

pub(super) fn is_icon(format: Format) -> bool {
    matches!(format, ICO | ICNS)
}

impl<'a> Expectation<'a> {
    pub fn new(viewer: &Viewer<'a>, originals: &[&Source], work: &'a Work) -> Result<Self> {
        let case = viewer.case;
        let holds_animation = picture::holds(case.target).is_ok_and(|holds| holds.animation);
        let is_split = work.outputs.len() > 1;
        let is_joined = work.stages.last().is_some_and(|last| last.inputs.len() > 1);

        let is_resampled =
            viewer.edits.iter().any(|edit| matches!(edit, Edit::Resize(..) | Edit::Tilt(_)));
        let losses = &work.findings.losses;

        let mut frames = Vec::new();
        let is_animated = holds_animation && is_joined;
        let shares_canvas = is_animated && !is_split;
        let is_edited_whole = is_animated && viewer.edits.iter().any(Edit::needs_all_frames);

        if (case.options.appends() || is_edited_whole) && !originals.is_empty() {
            for look in viewer.joined(originals, is_animated)? {
                frames.push(Expected { is_open_to_interpretation: look.is_linear, look });
            }
            return Ok(Self { case, losses, frames, shares_canvas, is_resampled });
        }

        let mut has_pages_to_choose = !is_animated;
        for file in originals {
            let Shown { mut looks, is_animation } =
                viewer.source(file, holds_animation || is_split)?;
            if is_animation && case.target == PDF {
                looks.truncate(1);
            }

            // The viewer has chosen among the pages that it drew, and an animation has none.
            if case.target != PDF && (file.format == PDF || (is_animation && !is_joined)) {
                has_pages_to_choose = false;
            }

            let keeps_inks = case.target == PDF && has_inks(file)?;
            for look in looks {
                frames.push(Expected {
                    is_open_to_interpretation: look.is_linear || keeps_inks,
                    look,
                });
            }
        }

        if let Some(pages) = &case.options.pages
            && has_pages_to_choose
            && let Ok(indexes) = pages.select(frames.len())
        {
            frames = indexes.into_iter().map(|index| frames[index].clone()).collect();
        }

        Ok(Self { case, losses, frames, shares_canvas, is_resampled })
    }

    /// Where a picture is fitted between bars, its width over its height.
    pub fn inner_aspect(&self, index: usize) -> Option<f64> {
        let look = &self.frames.get(index)?.look;
        let aspect = f64::from(look.size.0) / f64::from(look.size.1);

        if self.case.target == PDF && self.case.options.paper.is_some() {
            // On paper, the pixels of a fax are not square.
            let (across, down) = look.dpi.filter(|_| self.case.options.dpi.is_none()).unzip();
            let pixel_aspect = down.unwrap_or(1.0) / across.unwrap_or(1.0);
            return Some(if pixel_aspect.is_normal() { aspect * pixel_aspect } else { aspect });
        }
        (is_icon(self.case.target) || self.shares_canvas).then_some(aspect)
    }

    pub fn judge(&self, found: &[Look]) -> Verdict {
        let subject = described(found, self.case.target);
        if self.frames.is_empty() {
            return Verdict::Whole(format!("read back {subject}"));
        }

        let count = self.frames.len();
        let has_lost_frames = self.reports(LossKind::Animation) || self.reports(LossKind::Pages);
        if found.len() > count || (found.len() < count && !has_lost_frames) {
            return Verdict::Missing(format!("the result has {subject}, and the source {count}"));
        }

        let mut largest = 0_f32;
        for (index, (expected, look)) in self.frames.iter().zip(found).enumerate() {
            let difference = expected.look.difference(look, self.viewing());
            if let Some(verdict) = self.objection(index, look, difference) {
                return verdict;
            }
            largest = largest.max(difference);
        }

        let likeness = format!("colours are within {largest:.0} of 255 of the source's");
        if found.len() < count {
            return Verdict::Explained(format!("read back {subject}, out of {count}; {likeness}"));
        }
        Verdict::Whole(format!("read back {subject}, as expected; {likeness}"))
    }

    fn objection(&self, index: usize, found: &Look, difference: f32) -> Option<Verdict> {
        let name = match (self.frames.len(), self.case.target) {
            (1, _) => "the result".to_owned(),
            (_, PDF) => format!("page {} of the result", index + 1),
            _ => format!("picture {} of the result", index + 1),
        };

        if let Some((width, height)) = self.size_of(index)
            && found.size != (width, height)
        {
            let (found_width, found_height) = found.size;
            let detail = format!("{name} is {found_width}x{found_height}, not {width}x{height}");
            return Some(Verdict::Missing(detail));
        }

        let expected = &self.frames[index];
        let tolerance = self.tolerance(expected, found);
        let in_grey =
            expected.look.difference(found, Viewing { minds_color: false, ..self.viewing() });
        if difference <= tolerance.color && in_grey <= tolerance.brightness {
            return None;
        }
        let detail = format!(
            "{name} does not look like its source: colours differ by up to {difference:.0} of 255"
        );

        // These formats round each pixel to all or nothing, and have said so.
        let is_explained = match self.case.target {
            GIF => self.reports(LossKind::Alpha),
            PBM => self.reports(LossKind::Depth),
            _ => false,
        };
        Some(if is_explained { Verdict::Explained(detail) } else { Verdict::Missing(detail) })
    }

    /// `None` where the format decides on the size.
    fn size_of(&self, index: usize) -> Option<Size> {
        if matches!(self.case.target, PDF | SVG | SVGZ) || is_icon(self.case.target) {
            return None;
        }
        Some(self.frames[if self.shares_canvas { 0 } else { index }].look.size)
    }

    fn viewing(&self) -> Viewing {
        let target = self.case.target;
        let background = self.case.options.background.filter(|color| color.alpha > 0);
        let holds_alpha = match target {
            SVG | SVGZ => true,
            _ => picture::holds(target).is_ok_and(|holds| holds.alpha),
        };

        Viewing {
            backdrop: background.unwrap_or(Color::WHITE).rgb,
            minds_transparency: holds_alpha
                && background.is_none()
                && !self.reports(LossKind::Alpha),
            minds_color: !matches!(target, PGM | PBM),
        }
    }

    fn tolerance(&self, expected: &Expected, found: &Look) -> Tolerance {
        let Case { target, options, route, .. } = self.case;
        let is_lossy = route.iter().any(|step| matches!(step.to, JPEG | WEBP | AVIF | JXL | PDF));
        let is_harsh = options.max_size.is_some()
            || options.quality.is_some_and(|quality| quality < ORDINARY_QUALITY);

        if (is_lossy && is_harsh) || expected.is_open_to_interpretation {
            return ROUGH_LIKENESS;
        }

        let changes_colors = found.is_linear
            || matches!(*target, GIF | PBM)
            || self.reports(LossKind::Color)
            || self.reports(LossKind::Alpha)
            || (options.optimize && !options.lossless)
            || options.background.is_some();
        // A page and its SVG are drawn by different renderers.
        let is_redrawn = matches!(*target, SVG | SVGZ) && route.iter().any(|step| step.from == PDF);
        let is_scaled = expected.look.size != found.size || self.is_resampled || is_redrawn;

        if is_lossy || changes_colors || is_scaled { APPROXIMATION } else { ROUNDING }
    }

    fn reports(&self, kind: LossKind) -> bool {
        self.losses.iter().any(|loss| loss.kind == kind)
    }
}

fn has_inks(file: &Source) -> Result<bool> {
    Ok(file.format == JPEG && jpeg::Variant::of(&fs::read(&file.path)?)?.has_inks)
}
