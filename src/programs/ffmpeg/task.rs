//! What ffmpeg is asked to make, and of what.

use std::ffi::OsString;
use std::time::Duration;

use crate::base::format::{Category, Format, GIF, PNG};
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::values::{Color, Crop, Fill, Flip, Resize};

pub(crate) struct Task<'a> {
    /// Never empty. Several are joined.
    pub inputs: &'a [Source],
    /// Still pictures in PNG, to be shown while the inputs, which are then sounds, play.
    pub pictures: &'a [Source],
    pub to: Format,
    /// Each frame is to be a picture of its own.
    pub every_frame: bool,
    pub settings: Settings,
}

/// The user's choices. Which of them apply depends on the inputs and on the target.
#[derive(Default)]
pub(crate) struct Settings {
    pub start: Setting<Option<Duration>>,
    pub duration: Setting<Option<Duration>>,
    pub fps: Setting<Option<f64>>,
    pub crop: Setting<Option<Crop>>,
    pub rotate: Setting<Option<f64>>,
    pub flip: Setting<Option<Flip>>,
    pub resize: Setting<Option<Resize>>,
    pub fill: Setting<Option<Fill>>,
    pub gray: Setting<bool>,
    pub mute: Setting<bool>,
    pub max_size: Setting<Option<u64>>,
    pub background: Setting<Option<Color>>,
    /// Of the video, or else of the sound.
    pub bitrate: Setting<Option<u64>>,
    pub quality: Setting<Option<u8>>,
    pub lossless: Setting<bool>,
    pub strip: Setting<bool>,
    /// Output arguments that follow the planned ones.
    pub extra_arguments: Setting<Vec<OsString>>,
}

impl Task<'_> {
    /// The first input, whose frame, tags and chapters a join takes.
    pub(super) fn lead(&self) -> &Source {
        &self.inputs[0]
    }

    pub(super) fn takes_one_frame(&self) -> bool {
        self.to == PNG && !self.every_frame
    }

    /// What the result is to hold. Sound alone in a video container is still sound.
    pub(super) fn medium(&self) -> Category {
        match self.lead().format.medium() {
            Category::Audio if self.pictures.is_empty() => Category::Audio,
            _ => self.to.medium(),
        }
    }

    /// Whether the plan depends on the length, so that one which is not stated must be measured.
    pub(super) fn needs_length(&self) -> bool {
        self.settings.max_size.peek().is_some() || self.to == GIF || !self.pictures.is_empty()
    }
}
