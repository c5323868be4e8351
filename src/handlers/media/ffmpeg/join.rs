//! The part of a plan that puts several recordings one after the other.

use super::installed::Installed;
use super::plan::{Plan, Wishes, lacks};
use super::probe::{Probe, Stream};
use super::targets::Target;
use super::{sound, video};
use crate::base::error::Result;
use crate::base::loss::LossKind;

/// Brings every input to the first one's frame and the richest one's sound, and joins them.
pub(super) fn inputs(
    plan: &mut Plan,
    probes: &[Probe],
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
    has_video: bool,
) -> Result<()> {
    let richest = probes.iter().filter_map(Probe::sound).max_by_key(|stream| {
        (stream.channels, stream.sample_rate(), stream.depth(), stream.is_float())
    });
    let lead = probes.iter().find_map(Probe::video).filter(|_| has_video);
    let (mut graph, mut ends) = (String::new(), String::new());
    for (n, probe) in probes.iter().enumerate() {
        let (picture, track) = (probe.video().filter(|_| has_video), probe.sound());
        let is_taken = |stream: &&Stream| {
            [picture, track].iter().flatten().any(|taken| taken.index == stream.index)
        };
        probe
            .streams
            .iter()
            .filter(|stream| !is_taken(stream) && stream.codec_type != "data")
            .for_each(|stream| plan.drop_stream(stream));
        if !probe.chapters.is_empty() && n > 0 {
            plan.lose(LossKind::Metadata, "only the first input's chapters are kept");
        }
        if let Some(lead) = lead {
            let picture = picture.ok_or_else(|| lacks("video in one of the inputs"))?;
            let rate = wishes.fps.or(lead.frame_rate()).unwrap_or(25.0);
            let filters = video::filters(
                plan,
                picture,
                video::frame_size(lead, wishes),
                false,
                wishes,
                installed,
            );
            graph += &format!("[{n}:{}]{filters},fps={rate}[v{n}];", picture.index);
            ends += &format!("[v{n}]");
        }
        if let Some(richest) = richest {
            // A silent clip gets a moment of silence, which joining pads to the clip's length.
            let source = track.map_or("anullsrc,atrim=duration=0.02,".into(), |track| {
                format!("[{n}:{}]", track.index)
            });
            track.or(picture).ok_or_else(|| lacks("audio in one of the inputs"))?;
            graph += &format!("{source}{}[a{n}];", shape_of(richest));
            ends += &format!("[a{n}]");
        }
    }
    let (videos, sounds) = (u8::from(lead.is_some()), u8::from(richest.is_some()));
    graph += &format!("{ends}concat=n={}:v={videos}:a={sounds}", probes.len());
    if let Some(lead) = lead {
        graph += "[v]";
        plan.add("-map [v]");
        video::encoder(plan, lead, target, wishes, installed)?;
    }
    if let Some(richest) = richest {
        plan.add("-map [a]");
        let filter = sound::encoder(plan, 0, richest, target, wishes, installed)?;
        graph += &format!("[joined];[joined]{}[a]", filter.as_deref().unwrap_or("anull"));
    }
    plan.add(format!("-filter_complex {graph}"));
    Ok(())
}

/// The filter that gives other sound this track's samples, rate and speakers.
fn shape_of(track: &Stream) -> String {
    let precision = match track.sample_fmt.trim_end_matches('p') {
        "u8" | "s16" => "s16",
        own @ ("flt" | "dbl") => own,
        _ => "s32",
    };
    let is_named = |c: char| c.is_ascii_alphanumeric() || ".()".contains(c);
    let layout = match track.channel_layout.as_str() {
        name if !name.is_empty() && name != "unknown" && name.chars().all(is_named) => name.into(),
        _ => format!("{}c", track.channels),
    };
    format!(
        "aformat=sample_fmts={precision}:sample_rates={}:channel_layouts={layout}",
        track.sample_rate()
    )
}
