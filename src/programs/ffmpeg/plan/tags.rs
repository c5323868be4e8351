//! Tags and chapters: the part of a plan that carries or strips them, and what did not arrive.

use super::Planner;
use crate::base::format::{MKA, MOV, MP4};
use crate::base::loss::LossKind;
use crate::codecs::tags;
use crate::programs::ffmpeg::probe::Probe;
use crate::programs::ffmpeg::targets::Extra;

/// Tags that describe the container and not the recording.
const TECHNICAL: [&str; 20] = [
    "compatible_brands",
    "creation_time",
    "deviceconformancetemplate",
    "duration",
    "encoded_by",
    "encoder",
    "encoder_options",
    "encoding_params",
    "gapless_playback",
    "handler_name",
    "isvbr",
    "itunnorm",
    "itunsmpb",
    "language",
    "major_brand",
    "minor_version",
    "software",
    "vendor_id",
    "wmfsdkneeded",
    "wmfsdkversion",
];

impl Planner<'_> {
    pub(super) fn carry_tags(&mut self, probe: &Probe) {
        let format = self.target.format;

        if self.wishes.strip {
            self.plan.add("-map_metadata:g -1 -map_metadata:s -1 -map_chapters -1");
            // ffmpeg would add its own name.
            self.plan.add("-fflags +bitexact");
            return;
        }

        // Its tags go through the model. Ogg's are on the track, and must not come along with it.
        if self.target.is_sound_file() {
            if tags::WRITTEN.contains(&format) {
                self.plan.add("-map_metadata 0");
            } else if format == MKA && probe.tagged_stream().is_some() {
                self.plan.add("-map_metadata:s -1");
            }
            return;
        }

        match probe.tagged_stream() {
            Some(stream) => self.plan.add(format!("-map_metadata 0:s:{}", stream.index)),
            None => self.plan.add("-map_metadata 0"),
        }

        // A phone's place, model and local time have no atoms of their own.
        if matches!(format, MP4 | MOV) && probe.tags().keys().any(|name| name.starts_with("com.")) {
            self.movie_flags += "+use_metadata_tags";
            for brand in ["major_brand", "minor_version", "compatible_brands"] {
                self.plan.add(format!("-metadata {brand}="));
            }
        }

        if probe.tags().iter().any(|(name, value)| is_descriptive(name, value)) {
            if self.target.holds(Extra::Tags) {
                self.plan.carries_tags = true;
            } else {
                self.plan.lose(LossKind::Metadata, format!("{format} holds no tags"));
            }
        }

        if !probe.chapters.is_empty() && !self.target.holds(Extra::Chapters) {
            self.plan.lose(LossKind::Metadata, format!("the chapters are not written to {format}"));
        }
    }
}

/// The names of the input's tags that the result has neither by name nor by value.
pub(in crate::programs::ffmpeg) fn missing_tags<'a>(
    input: &'a Probe,
    result: &Probe,
) -> Vec<&'a str> {
    let mut missing = Vec::new();

    for (name, value) in input.tags() {
        let has_arrived = result
            .tags()
            .iter()
            .any(|(new_name, new_value)| new_name.eq_ignore_ascii_case(name) || new_value == value);

        if is_descriptive(name, value) && !has_arrived {
            missing.push(name.as_str());
        }
    }
    missing
}

fn is_descriptive(name: &str, value: &str) -> bool {
    let plain_name = name.to_lowercase().replace(' ', "_");
    let is_technical = TECHNICAL.contains(&plain_name.as_str()) || name.starts_with("id3v2_priv");

    !is_technical && !value.trim().is_empty()
}
