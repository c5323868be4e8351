//! The part of a plan that puts several recordings one after the other.

use super::filters::{Frames, frame_size};
use super::steadying::steadied;
use super::{Planner, lacks, undecodable};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::probe::{Probe, Stream};

/// For a first clip that states no frame rate.
const FALLBACK_FPS: f64 = 25.0;
/// A silent clip gets a moment of silence, which joining pads to the clip's length.
const SILENCE: &str = "anullsrc,atrim=duration=0.02,";

/// The streams that one input gives to the join.
struct Clip<'a> {
    /// Its place among the inputs.
    number: usize,
    video: Option<&'a Stream>,
    sound: Option<&'a Stream>,
}

impl Planner<'_> {
    /// Brings every input to the first one's frame and the richest one's sound, and joins them.
    pub(super) fn join(&mut self, probes: &[Probe]) -> Result<()> {
        let lead = probes.iter().find_map(|probe| self.wanted_video(probe));
        let richest =
            probes.iter().filter_map(|probe| self.wanted_sound(probe)).max_by_key(|stream| {
                (stream.channels, stream.sample_rate(), stream.depth(), stream.is_float())
            });

        // Without a picture to give it a length, no clip can be silent.
        if lead.is_none()
            && let Some(track) =
                probes.iter().filter_map(Probe::sound).find(|track| track.is_undecodable)
        {
            return Err(undecodable(track));
        }

        let mut graph = String::new();
        let mut labels = String::new();
        for (number, probe) in probes.iter().enumerate() {
            let clip =
                Clip { number, video: self.wanted_video(probe), sound: self.wanted_sound(probe) };
            self.report_left_out(probe, &clip);

            if let Some(lead) = lead {
                graph += &format!("{}[v{number}];", self.video_chain(&clip, lead)?);
                labels += &format!("[v{number}]");
            }
            if let Some(richest) = richest {
                graph += &format!("{}[a{number}];", sound_chain(&clip, richest)?);
                labels += &format!("[a{number}]");
            }
        }

        let videos = u8::from(lead.is_some());
        let sounds = u8::from(richest.is_some());
        graph += &format!("{labels}concat=n={}:v={videos}:a={sounds}", probes.len());

        if let Some(lead) = lead {
            graph += "[v]";
            self.plan.add("-map [v]");
            self.encode_video(lead)?;
        }
        if let Some(richest) = richest {
            self.plan.add("-map [a]");
            let filter = self.encode_sound(richest, 0)?;
            graph += &format!("[joined];[joined]{}[a]", filter.as_deref().unwrap_or("anull"));
        }

        self.plan.add(format!("-filter_complex {graph}"));
        Ok(())
    }

    fn wanted_sound<'p>(&self, probe: &'p Probe) -> Option<&'p Stream> {
        probe.sound().filter(|track| !track.is_undecodable && !self.wishes.mute)
    }

    fn report_left_out(&mut self, probe: &Probe, clip: &Clip) {
        let taken = [clip.video, clip.sound].map(|stream| stream.map(|stream| stream.index));

        for stream in &probe.streams {
            let is_tag = stream.is_cover() && clip.number == 0 && self.target.is_sound_file();
            let is_taken = is_tag || taken.contains(&Some(stream.index));

            if !is_taken {
                self.leave_out(probe, stream);
            }
        }

        if clip.number > 0 && !probe.chapters.is_empty() {
            self.plan.lose(LossKind::Metadata, "only the first input's chapters are kept");
        }
    }

    /// Gives a clip the size and the frame rate of `lead`.
    fn video_chain(&mut self, clip: &Clip, lead: &Stream) -> Result<String> {
        let video = clip.video.ok_or_else(|| lacks("video in one of the inputs"))?;
        if video.is_undecodable {
            return Err(undecodable(video));
        }

        let frames = Frames {
            size: frame_size(lead, self.wishes)?,
            rate: self.wishes.fps.or(lead.frame_rate()).or(Some(FALLBACK_FPS)),
            keep_alpha: false,
        };

        let mut chain = if video.needs_steadying { steadied(video) } else { Vec::new() };
        chain.push(self.video_filters(video, frames)?);

        Ok(format!("[{}:{}]{}", clip.number, video.index, chain.join(",")))
    }
}

/// Gives a clip the samples, the rate and the speakers of `richest`.
fn sound_chain(clip: &Clip, richest: &Stream) -> Result<String> {
    let source = match clip.sound {
        Some(sound) => format!("[{}:{}]", clip.number, sound.index),
        None if clip.video.is_some() => SILENCE.into(),
        None => return Err(lacks("audio in one of the inputs")),
    };

    let samples = match richest.sample_fmt.trim_end_matches('p') {
        "u8" | "s16" => "s16",
        float @ ("flt" | "dbl") => float,
        _ => "s32",
    };
    let rate = richest.sample_rate();
    let layout = richest.speaker_layout();

    Ok(format!(
        "{source}aformat=sample_fmts={samples}:sample_rates={rate}:channel_layouts={layout}"
    ))
}
