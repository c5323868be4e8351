//! The stages that do to bands what `prepare` does to a whole frame.

use std::slice;

use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, Luma};

use super::band::{Bands, Stage, columns};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::geometry::Rectangle;
use crate::base::setting::Setting;
use crate::codecs::picture::prepare::{self, Preparation};
use crate::codecs::picture::{Holds, edit, resize};
use crate::content::picture::edit::{Edit, Filter};
use crate::content::picture::{Frame, Layout, Metadata, Size};

/// The stages so far, and what comes out of the last.
pub(super) struct Plan<'a> {
    context: &'a Context<'a>,
    pub stages: Vec<Stage<'a>>,
    pub size: Size,
    /// One pixel that goes the way of the bands, with all metadata.
    pub sample: Frame,
}

impl<'a> Plan<'a> {
    /// `None` if some row of the result depends on rows far from its own.
    pub fn new(
        context: &'a Context<'a>,
        bands: &Bands,
        holds: Holds,
        preparation: &Preparation,
    ) -> Result<Option<Self>> {
        if !matches!(bands.metadata.orientation, None | Some(Orientation::NoTransforms)) {
            return Ok(None);
        }

        let sample = Frame::new(blank(bands.layout), bands.metadata.clone());
        let mut plan = Self { context, stages: Vec::new(), size: bands.size, sample };

        // A decoder scales down only on the way to a first edit that resizes.
        let mut shown = bands.full_size.unwrap_or(bands.size);
        let edits = preparation.edits.get();
        for edit in &edits {
            if !plan.add_edit(edit, shown)? {
                return Ok(None);
            }
            shown = plan.size;
        }
        if !edits.is_empty() {
            edit::update_tags(&mut plan.sample.metadata, plan.size, &edits);
        }

        let unedited = Preparation { edits: Setting::default(), ..preparation.clone() };
        plan.add_row_work(move |frame| prepare::frame(context, frame, holds, &unedited))?;
        Ok(Some(plan))
    }

    fn add_edit(&mut self, edit: &Edit, shown: Size) -> Result<bool> {
        let context = self.context;

        match edit {
            Edit::Resize(_, Filter::Lanczos) => {
                let size = edit.size_after(shown)?;
                let layout = Layout::of(&self.sample.pixels);
                self.stages.extend(resize::stages(context, layout, self.size, size)?);
                self.size = size;
            }
            Edit::Cut(cut) => self.add_crop(cut.kept(shown)?),
            Edit::Turn(Orientation::FlipHorizontal) | Edit::Recolor(_) => {
                let edit = edit.clone();
                self.add_row_work(move |frame| {
                    edit::frame(context, frame, slice::from_ref(&edit))
                })?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn add_crop(&mut self, Rectangle { left, top, size }: Rectangle) {
        let (left, top) = (left as u32, top as u32);
        let (width, height) = size;

        let stage =
            Stage::row_by_row(top..top + height, move |band| columns(&band, left..left + width));
        self.stages.push(stage);
        self.size = size;
    }

    /// Work that takes a band as a picture of its own, and keeps its size.
    fn add_row_work(&mut self, work: impl Fn(Frame) -> Result<Frame> + Sync + 'a) -> Result<()> {
        let colors = Metadata { icc: self.sample.metadata.icc.clone(), ..Metadata::default() };

        let Frame { pixels, metadata, .. } = work(self.sample.clone())?;
        self.sample = Frame::new(blank(Layout::of(&pixels)), metadata);

        self.stages.push(Stage::row_by_row(0..self.size.1, move |band| {
            Ok(work(Frame::new(band, colors.clone()))?.pixels)
        }));
        Ok(())
    }
}

/// One pixel that no target loses anything of.
fn blank(layout: Layout) -> DynamicImage {
    layout.recast(GrayImage::from_pixel(1, 1, Luma([u8::MAX])).into())
}
