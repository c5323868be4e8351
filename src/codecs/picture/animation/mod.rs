//! Writing an animation a frame at a time, each as a patch on the one before.

mod patch;

use image::DynamicImage;

pub(super) use patch::Patch;

use super::{Encoding, write};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::content::picture::{Frame, Layout, Picture, Size};

/// Patches wait until there are this many for each thread.
const PATCHES_PER_THREAD: usize = 2;

/// What a format does with the patches of an animation.
pub(super) trait Track {
    /// A frame in the layout of the canvas, as the format can show it.
    fn to_canvas(&self, context: &Context, pixels: DynamicImage) -> DynamicImage;

    /// Whether a patch can make a pixel transparent again. If not, the one before clears its area.
    fn can_erase(&self) -> bool {
        true
    }

    /// Compresses the next patches. The very first covers the canvas, and comes alone only if it
    /// is all there is.
    fn append(&mut self, context: &Context, patches: &[Patch]) -> Result<()>;

    fn finish(self: Box<Self>, context: &Context) -> Result<Vec<u8>>;
}

/// Starts a track for frames like this first one, which is to be played so many times.
pub(super) type StartTrack = fn(&Frame, u32, Encoding) -> Result<Box<dyn Track>>;

/// Takes the frames of an animation in turn, and keeps only a few of them uncompressed.
pub(crate) struct AnimationWriter<'a> {
    context: &'a Context<'a>,
    track: Box<dyn Track>,
    size: Size,
    layout: Layout,
    /// What is shown before `pending` is drawn.
    canvas: Option<DynamicImage>,
    /// How a frame is stored may depend on the next.
    pending: Frame,
    patches: Vec<Patch>,
}

impl<'a> AnimationWriter<'a> {
    /// Frames are prepared for the format. The first one's metadata is that of the file.
    pub fn start(
        context: &'a Context<'a>,
        mut first: Frame,
        plays: u32,
        encoding: Encoding,
    ) -> Result<Self> {
        let track = write::track_of(encoding.format)?(&first, plays, encoding)?;
        let size = first.size();
        let layout = Layout::of(&first.pixels);

        first.pixels = track.to_canvas(context, first.pixels);
        Ok(Self { context, track, size, layout, canvas: None, pending: first, patches: Vec::new() })
    }

    /// It has the size and layout of the first, as `sequence::share_one_canvas` gives them.
    pub fn push(&mut self, mut frame: Frame) -> Result<()> {
        self.context.checkpoint()?;
        if frame.size() != self.size || Layout::of(&frame.pixels) != self.layout {
            return Err(Error::failed("the frames of the animation differ in size or depth"));
        }
        frame.pixels = self.track.to_canvas(self.context, frame.pixels);

        let mut shown = std::mem::replace(&mut self.pending, frame);
        let next = (!self.track.can_erase()).then_some(&self.pending.pixels);
        let patch = Patch::between(self.canvas.as_ref(), &shown, next);

        patch.dispose(&mut shown.pixels);
        self.canvas = Some(shown.pixels);
        self.patches.push(patch);

        if self.patches.len() >= self.context.threads * PATCHES_PER_THREAD {
            self.track.append(self.context, &self.patches)?;
            self.patches.clear();
        }
        Ok(())
    }

    /// The whole file.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.patches.push(Patch::between(self.canvas.as_ref(), &self.pending, None));
        self.track.append(self.context, &self.patches)?;
        self.track.finish(self.context)
    }
}

/// All frames of a picture that is in memory.
pub(super) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let first = picture.first().clone();
    let mut writer = AnimationWriter::start(context, first, picture.plays(), encoding)?;

    for frame in &picture.frames[1..] {
        writer.push(frame.clone())?;
    }
    writer.finish()
}
