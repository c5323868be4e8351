//! The part of a plan that shows still pictures for as long as a sound lasts.

use super::Planner;
use super::filters::{Frames, frame_size};
use crate::base::error::Result;
use crate::base::format::MPEG;
use crate::programs::ffmpeg::inputs::Slides;

/// Players seek and stop by whole frames. Repeats of a frame cost a few bytes, but take their time.
const LEAST_FPS: f64 = 1.0;
/// MPEG-2 knows no slow rates.
const MPEG_FPS: f64 = 25.0;
/// In frames. Most encoders would store the whole picture anew every 12.
const KEY_FRAME_DISTANCE: u32 = 250;

impl Planner<'_> {
    /// The slides are the input with this number.
    pub(super) fn show_slides(&mut self, slides: &Slides, input: usize) -> Result<()> {
        let picture = &slides.picture;

        // Each slide gets a whole number of frames, and at least one.
        let frames_each = (slides.seconds_each * LEAST_FPS).ceil();
        let rate = match self.wishes.fps {
            Some(fps) => fps.max(1.0 / slides.seconds_each),
            None if self.target.format == MPEG => MPEG_FPS,
            None => frames_each / slides.seconds_each,
        };

        let size = frame_size(picture, self.wishes)?;
        let frames = Frames { size, rate: Some(rate), keep_alpha: false };
        let mut chain = self.video_filters(picture, frames)?;
        if let Some(delay) = slides.delay {
            chain += &format!(",settb=AVTB,setpts=PTS+{delay}/TB");
        }

        self.plan.add(format!("-map {input}:0 -filter:v:0 {chain}"));
        self.plan.add(format!("-r {rate} -g {KEY_FRAME_DISTANCE}"));
        self.encode_video(picture)
    }
}
