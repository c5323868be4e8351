//! Tags and chapters: the part of a plan that carries or strips them, and what did not arrive.

use std::collections::BTreeMap;

use super::Planner;
use crate::base::format::{MOV, MP4};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::probe::{Probe, Stream};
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

        match tagged_stream(probe) {
            Some(stream) => self.plan.add(format!("-map_metadata 0:s:{}", stream.index)),
            None => self.plan.add("-map_metadata 0"),
        }

        // A phone's place, model and local time have no atoms of their own.
        if matches!(format, MP4 | MOV) && tags(probe).keys().any(|name| name.starts_with("com.")) {
            self.movie_flags += "+use_metadata_tags";
            for brand in ["major_brand", "minor_version", "compatible_brands"] {
                self.plan.add(format!("-metadata {brand}="));
            }
        }

        if tags(probe).iter().any(|(name, value)| is_descriptive(name, value)) {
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

    for (name, value) in tags(input) {
        let has_arrived = tags(result)
            .iter()
            .any(|(new_name, new_value)| new_name.eq_ignore_ascii_case(name) || new_value == value);

        if is_descriptive(name, value) && !has_arrived {
            missing.push(name.as_str());
        }
    }
    missing
}

/// Ogg keeps its tags on the stream, and everything else on the file.
fn tagged_stream(probe: &Probe) -> Option<&Stream> {
    if probe.container() == "ogg" { probe.sound() } else { None }
}

fn tags(probe: &Probe) -> &BTreeMap<String, String> {
    tagged_stream(probe).map_or(&probe.format.tags, |stream| &stream.tags)
}

fn is_descriptive(name: &str, value: &str) -> bool {
    let plain_name = name.to_lowercase().replace(' ', "_");
    let is_technical = TECHNICAL.contains(&plain_name.as_str()) || name.starts_with("id3v2_priv");

    !is_technical && !value.trim().is_empty()
}
