//! Sound and video through ffmpeg, and subtitles natively.

mod ffmpeg;
mod subtitle;

use crate::engine::handler::Handler;

pub(super) fn handlers() -> Vec<Box<dyn Handler>> {
    vec![Box::new(subtitle::Subtitles), Box::new(ffmpeg::Ffmpeg)]
}
