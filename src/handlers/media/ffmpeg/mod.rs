//! Sound and video through ffmpeg: probe, plan, run, and recover.

mod inputs;
mod installed;
mod join;
mod log;
mod plan;
mod probe;
mod run;
mod sound;
mod tags;
mod targets;
mod video;

use std::fs;
use std::path::Path;

use inputs::Inputs;
use installed::Installed;
use plan::{Plan, Wishes};
use probe::Probe;
use targets::TARGETS;

use crate::base::error::{Error, Result};
use crate::base::format::{self, Category, Trait};
use crate::base::values::Color;
use crate::content::facts::Facts;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::{Part, Step};
use crate::programs::Program;

static FFMPEG: Program = Program {
    name: "ffmpeg",
    executables: &["ffmpeg"],
    variable: "CONVERT_FFMPEG",
    beside: None,
    version_flag: "-version",
    adds: "sound and video",
    apt_package: "ffmpeg",
    brew_package: "ffmpeg",
    winget_package: "Gyan.FFmpeg",
};

static FFPROBE: Program = Program {
    name: "ffprobe",
    executables: &["ffprobe"],
    variable: "CONVERT_FFPROBE",
    beside: Some(&FFMPEG),
    adds: "the look inside a recording that plans its conversion (part of ffmpeg)",
    ..FFMPEG
};

/// Encoders miss a bitrate, mostly by a steady factor, so a few corrections reach the size.
const MAX_SIZE_ATTEMPTS: usize = 5;

pub(super) struct Ffmpeg;

impl Handler for Ffmpeg {
    fn name(&self) -> &'static str {
        "ffmpeg"
    }

    fn abilities(&self) -> Vec<Ability> {
        installed::declared()
    }

    fn programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 2] = [&FFMPEG, &FFPROBE];
        &PROGRAMS
    }

    fn discover(&self) -> Result<Vec<Ability>> {
        installed::discover()
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let conversion = Conversion::prepare(step)?;
        if step.every_frame && step.to.medium() == Category::Image {
            return conversion.write_every_frame();
        }
        let output = step.output()?;
        match step.options.max_size() {
            Some(limit) => conversion.write_within(limit, &output),
            None => conversion.write(&conversion.wishes, &output),
        }
    }

    fn explain(&self, step: &Step) -> Result<()> {
        let conversion = Conversion::prepare(step)?;
        let plan = conversion.plan(&conversion.wishes)?;
        plan.losses.iter().for_each(|(kind, detail)| step.lose(*kind, detail));
        step.trace(
            run::command(step, &conversion.inputs, &plan, None, "OUTPUT".as_ref())?.command_line(),
        );
        Ok(())
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        let probe = Probe::of(step, step.input()).ok()?;
        let (width, height) = probe.video().map(|video| video.size()).unzip();
        Some(Facts { width, height, duration: probe.duration(), ..Facts::default() })
    }
}

/// The protocols that an input, and whatever it refers to, may use.
fn access_rules(step: &Step) -> [&'static str; 2] {
    let protocols = if step.limits().allow_network {
        "file,crypto,data,http,https,tcp,tls"
    } else {
        "file,crypto,data"
    };
    ["-protocol_whitelist", protocols]
}

struct Conversion<'a> {
    step: &'a Step<'a>,
    inputs: Inputs,
    installed: Installed,
    wishes: Wishes,
}

impl<'a> Conversion<'a> {
    fn prepare(step: &'a Step<'a>) -> Result<Self> {
        // Sound in a video container is still sound.
        let is_sound = step.input().format.medium() == Category::Audio;
        let (options, medium) =
            (&step.options, if is_sound { Category::Audio } else { step.to.medium() });
        let takes_one_frame = step.to == format::PNG && !step.every_frame;
        let inputs = Inputs::open(step, takes_one_frame)?;
        let uncovers = inputs.probes[0].hides_its_start() && !probe::has_edit_lists(step.to);
        let mut wishes = Wishes {
            starts_late: inputs.starts_late || (uncovers && medium != Category::Image),
            is_sound_only: medium == Category::Audio,
            background: Color::WHITE.rgb,
            ..Wishes::default()
        };
        if let Some((width, height)) =
            inputs.probes[0].video().filter(|_| medium != Category::Audio).map(|video| video.size())
        {
            step.check_pixels(width.into(), height.into(), 1)?;
            // An encoder holds dozens of frames.
            step.reserve_memory(u64::from(width) * u64::from(height) * 200);
        }
        if matches!(medium, Category::Video | Category::Image) {
            wishes.resize = options.resize();
            wishes.fps = (!takes_one_frame && step.input().format != format::PNG)
                .then(|| options.fps())
                .flatten();
        }
        if medium == Category::Video {
            wishes.background = options.background().unwrap_or(Color::WHITE).rgb;
            wishes.video_bitrate = options.bitrate();
        } else if medium == Category::Audio && !step.to.has(Trait::Lossless) {
            wishes.audio_bitrate = options.bitrate();
        }
        if matches!(medium, Category::Video | Category::Audio) {
            wishes.strip = options.strip();
            wishes.quality = (!step.to.has(Trait::Lossless)).then(|| options.quality()).flatten();
            wishes.lossless =
                (step.to == format::M4A || step.to.has(Trait::Lossless)) && options.lossless();
        }
        Ok(Self { step, inputs, installed: Installed::ask()?, wishes })
    }

    fn plan(&self, wishes: &Wishes) -> Result<Plan> {
        let (to, probes) = (self.step.to, &self.inputs.probes);
        match TARGETS.iter().find(|target| target.format == to) {
            Some(target) => plan::recording(probes, target, wishes, &self.installed),
            None if to.medium() == Category::Subtitle => plan::extracted_subtitles(&probes[0], to),
            None => video::frames(&probes[0], to, self.step.every_frame, wishes, &self.installed),
        }
    }

    /// After a failure, tries once more with a plan that asks less of ffmpeg.
    fn write(&self, wishes: &Wishes, output: &Path) -> Result<()> {
        let attempt = |plan: &Plan| run::run(self.step, &self.inputs, plan, output);
        let plan = self.plan(wishes)?;
        let Err(cause) = attempt(&plan)? else { return self.check_written(output) };
        // As the last resort for a picture, it has less to say than the reader that refused first.
        if self.step.input().format.medium() == Category::Image && self.step.to == format::PNG {
            return Err(Error::unsupported(cause));
        }
        let safer = self.plan(&Wishes { cautious: true, ..wishes.clone() })?;
        if safer.arguments == plan.arguments
            || cause.contains("No space left")
            || attempt(&safer)?.is_err()
        {
            let (error, has_bitrate) = (failure(&cause), wishes.audio_bitrate.is_some());
            let is_refused = has_bitrate && cause.contains("encoder");
            return Err(if is_refused { error.with_hint("try another --bitrate") } else { error });
        }
        self.step.note(format_args!("the first plan failed ({cause}), so every stream was encoded anew, with 48 kHz stereo at most"));
        self.check_written(output)
    }

    fn check_written(&self, output: &Path) -> Result<()> {
        let nothing = || match self.inputs.starts_late {
            true => {
                Error::failed("nothing to convert follows the start").with_hint("change --start")
            }
            false => Error::damaged("ffmpeg found nothing to convert in it"),
        };
        fs::metadata(output).ok().filter(|file| file.len() > 0).map(drop).ok_or_else(nothing)
    }

    fn write_every_frame(&self) -> Result<()> {
        let folder = self.step.scratch_folder()?;
        let plan = self.plan(&self.wishes)?;
        run::run(self.step, &self.inputs, &plan, &inputs::numbered_pattern(&folder))?
            .map_err(|cause| failure(&cause))?;
        let frames = (1..).map(|number| (number, folder.join(format!("{number}.png"))));
        for (number, frame) in frames.take_while(|(_, frame)| frame.exists()) {
            let part = self.step.part(Part::Number(number))?;
            fs::rename(&frame, &part).or_else(|_| fs::copy(&frame, &part).map(drop))?;
        }
        Ok(())
    }

    fn write_within(&self, limit: u64, output: &Path) -> Result<()> {
        let size = || fs::metadata(output).map(|file| file.len());
        let is_adjustable = self.step.to.has(Trait::Sound) && !self.step.to.has(Trait::Lossless);
        let seconds = self.inputs.seconds.filter(|_| is_adjustable);
        let input_size: u64 = self
            .step
            .inputs
            .iter()
            .filter_map(|input| fs::metadata(&input.path).ok())
            .map(|file| file.len())
            .sum();
        let mut smallest = u64::MAX;
        let is_likely_too_large = input_size > limit
            && self.step.to.medium() == Category::Video
            && self.inputs.probes[0].duration() == seconds;
        if seconds.is_none() || !is_likely_too_large {
            self.write(&self.wishes, output)?;
            smallest = size()?;
        }
        let mut bitrate = seconds.map_or(0.0, |seconds| limit as f64 * 8.0 * 0.96 / seconds);
        for _ in 0..MAX_SIZE_ATTEMPTS {
            if smallest <= limit || bitrate < 8000.0 {
                break;
            }
            self.write(&self.with_total_bitrate(bitrate as u64), output)?;
            smallest = smallest.min(size()?);
            bitrate *= 0.97 * limit as f64 / size()? as f64;
        }
        let reached = if smallest < u64::MAX {
            format!(": the smallest result is {smallest} bytes")
        } else {
            String::new()
        };
        let too_large = Error::limit(
            format!("it does not fit in {limit} bytes{reached}"),
            "raise --max-size, or add --resize, --duration or --strip",
        );
        if smallest <= limit { Ok(()) } else { Err(too_large) }
    }

    fn with_total_bitrate(&self, total: u64) -> Wishes {
        let probe = &self.inputs.probes[0];
        let tracks = probe.of_kind("audio").count() as u64;
        let has_video = self.step.to.medium() == Category::Video && probe.video().is_some();
        let per_track =
            if has_video { (total / 6 / tracks.max(1)).clamp(12_000, 128_000) } else { total };
        let video_bitrate = has_video.then(|| total.saturating_sub(per_track * tracks).max(1000));
        Wishes { video_bitrate, audio_bitrate: Some(per_track), ..self.wishes.clone() }
    }
}

fn failure(cause: &str) -> Error {
    Error::failed(format_args!("ffmpeg failed: {cause}")).with_hint("--verbose shows its whole log")
}
