//! The frames of an animation, decoded as they are asked for.

use super::read::admit;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::picture::{Frame, Picture};

/// Each is a whole canvas, already composited.
pub(crate) struct Frames<'a> {
    pub plays: u32,
    context: &'a Context<'a>,
    decoder: Box<dyn Iterator<Item = Result<Frame>> + 'a>,
    count: usize,
}

impl<'a> Frames<'a> {
    /// The decoder has had its canvas admitted.
    pub fn new(
        context: &'a Context<'a>,
        plays: u32,
        decoder: impl Iterator<Item = Result<Frame>> + 'a,
    ) -> Self {
        Self { plays, context, decoder: Box::new(decoder), count: 0 }
    }

    pub(super) fn into_picture(self) -> Result<Picture> {
        let Self { context, plays, .. } = self;

        let mut frames = Vec::new();
        for frame in self {
            let frame = frame?;
            if !frames.is_empty() {
                admit(context, frame.size(), 1)?;
            }
            frames.push(frame);
        }
        Picture::animation(frames, plays)
    }

    /// The limit on pixels counts all frames, even if few are in memory.
    fn counted(&mut self, frame: Frame) -> Result<Frame> {
        let (width, height) = frame.size();
        self.count += 1;

        self.context.checkpoint()?;
        self.context.check_pixels(width.into(), height.into(), self.count as u64)?;
        Ok(frame)
    }
}

impl Iterator for Frames<'_> {
    type Item = Result<Frame>;

    fn next(&mut self) -> Option<Result<Frame>> {
        Some(self.decoder.next()?.and_then(|frame| self.counted(frame)))
    }
}
