//! Tags and chapters: the part of a plan that carries or strips them, and what did not arrive.

use std::collections::BTreeMap;
use std::path::Path;

use super::plan::{Plan, Wishes};
use super::probe::{Probe, Stream};
use super::targets::{Target, lists};
use crate::base::format::{MOV, MP4};
use crate::base::loss::LossKind;
use crate::engine::step::Step;

/// Tags that describe the container and not the recording.
const TECHNICAL: &str = "encoder major_brand minor_version compatible_brands handler_name vendor_id \
    language duration creation_time software itunsmpb itunnorm gapless_playback encoded_by encoding_params encoder_options \
    wmfsdkversion wmfsdkneeded isvbr deviceconformancetemplate";

/// Ogg keeps its tags on the stream, and everything else on the file.
fn tagged_stream(probe: &Probe) -> Option<&Stream> {
    probe.sound().filter(|_| probe.format.format_name == "ogg")
}

fn all(probe: &Probe) -> &BTreeMap<String, String> {
    tagged_stream(probe).map_or(&probe.format.tags, |stream| &stream.tags)
}

fn descriptive(probe: &Probe) -> impl Iterator<Item = (&String, &String)> {
    let says_something = |(name, value): &(&String, &String)| {
        !lists(TECHNICAL, &name.to_lowercase().replace(' ', "_"))
            && !name.starts_with("id3v2_priv")
            && !value.trim().is_empty()
    };
    all(probe).iter().filter(says_something)
}

pub(super) fn carry(plan: &mut Plan, probe: &Probe, target: &Target, wishes: &Wishes) {
    if wishes.strip {
        return plan
            .add("-map_metadata:g -1 -map_metadata:s -1 -map_chapters -1 -fflags +bitexact");
    }
    plan.add(
        tagged_stream(probe).map_or("-map_metadata 0".into(), |stream| {
            format!("-map_metadata 0:s:{}", stream.index)
        }),
    );
    // A phone's place, model and local time have no atoms of their own.
    if matches!(target.format, MP4 | MOV) && all(probe).keys().any(|name| name.starts_with("com."))
    {
        plan.movie_flags += "+use_metadata_tags";
        plan.add("-metadata major_brand= -metadata minor_version= -metadata compatible_brands=");
    }
    match (target.holds_tags, descriptive(probe).next()) {
        (false, Some(_)) => {
            plan.lose(LossKind::Metadata, format!("{} holds no tags", target.format))
        }
        (_, first) => plan.carries_tags = first.is_some(),
    }
    if !target.holds_chapters && !probe.chapters.is_empty() {
        plan.lose(LossKind::Metadata, format!("the chapters are not written to {}", target.format));
    }
}

/// Most muxers write a fixed set of tags, some under other names, and skip the rest in silence.
pub(super) fn report_missing(step: &Step, input: &Probe, output: &Path) {
    let Ok(result) = Probe::of_result(step, output) else { return };
    let is_missing = |(name, value): &(&String, &String)| {
        !all(&result).iter().any(|(other, same)| other.eq_ignore_ascii_case(name) || same == *value)
    };
    let missing: Vec<&str> =
        descriptive(input).filter(is_missing).map(|(name, _)| name.as_str()).collect();
    if !missing.is_empty() {
        step.lose(
            LossKind::Metadata,
            format_args!("these tags are left out: {}", missing.join(", ")),
        );
    }
}
