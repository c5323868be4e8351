//! Everyday sound and subtitles natively, and other sound and video through ffmpeg.

mod ffmpeg;
#[cfg(feature = "sound")]
pub(super) mod sound;
mod subtitle;

use crate::engine::handler::Handler;

pub(super) fn handlers() -> Vec<Box<dyn Handler>> {
    vec![
        Box::new(subtitle::Subtitles),
        Box::new(ffmpeg::Ffmpeg),
        #[cfg(feature = "sound")]
        Box::new(sound::Sound),
    ]
}
