//! One task from its probed inputs to its file, with a second plan if the first one fails.

use std::fs;
use std::path::{Path, PathBuf};

use super::inputs::{self, Inputs};
use super::installed::Installed;
use super::plan::{self, Edits, Plan, Turn, Wishes};
use super::probe::Stream;
use super::run::Outcome;
use super::targets::{self, Target};
use super::task::Task;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{Category, M4A, PNG, Trait};
use crate::base::geometry::{Goal, Resize};
use crate::base::values::Color;
use crate::content::tags::Tags;

/// An encoder holds dozens of frames.
const ENCODER_BYTES_PER_PIXEL: u64 = 200;
/// In pixels. Beside a sound, a larger picture is slow to encode, and many players refuse it.
const LONGEST_SIDE_OF_SLIDES: u32 = 1920;

pub(crate) struct Conversion<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) task: Task<'a>,
    pub(super) inputs: Inputs,
    pub(super) wishes: Wishes,
    /// For a sound file that is not stripped.
    pub(super) tags: Option<Tags>,
    installed: Installed,
}

impl<'a> Conversion<'a> {
    /// Probes the inputs, and checks them against the limits.
    pub fn prepare(context: &'a Context<'a>, task: Task<'a>) -> Result<Self> {
        let installed = Installed::ask()?;
        let inputs = Inputs::open(context, &task, &installed)?;

        let mut wishes = wishes(&task, &inputs);
        refuse_overridden_crop(&task, &wishes.edits)?;
        if let Some(slides) = &inputs.slides {
            limit_size_of_slides(context, &slides.picture, &mut wishes.edits)?;
        }

        if matches!(task.medium(), Category::Video | Category::Image)
            && let Some(video) = inputs.video()
        {
            let mut most_pixels = 0;
            for (width, height) in [video.size(), plan::wanted_size(video, &wishes.edits)?] {
                context.check_pixels(width.into(), height.into(), 1)?;
                most_pixels = most_pixels.max(u64::from(width) * u64::from(height));
            }
            context.reserve_memory(most_pixels.saturating_mul(ENCODER_BYTES_PER_PIXEL));
        }

        let mut conversion = Self { context, task, inputs, wishes, tags: None, installed };
        conversion.tags = conversion.read_tags()?;
        Ok(conversion)
    }

    /// Reports the losses of the plan and traces its command, without running it.
    pub fn explain(&self) -> Result<()> {
        let plan = self.plan(&self.wishes)?;
        for loss in &plan.losses {
            self.context.lose(loss.kind, &loss.detail);
        }

        self.explain_tags();

        if let Some(first_run) = &plan.first_run {
            self.context.trace(self.first_command(first_run)?.command_line());
        }

        let command = self.command(&plan, &[], Path::new("OUTPUT"))?;
        self.context.trace(command.command_line());
        Ok(())
    }

    pub fn write(&self, output: &Path) -> Result<()> {
        self.write_with(&self.wishes, output)
    }

    /// Returns the frames' files in order. They lie in a scratch folder.
    pub fn write_every_frame(&self) -> Result<Vec<PathBuf>> {
        let folder = self.context.scratch_folder()?;
        let plan = self.plan(&self.wishes)?;

        if let Outcome::Failed(cause) = self.run(&plan, &inputs::numbered_pattern(&folder))? {
            return Err(failure(&cause, &self.wishes));
        }

        let frames = (1..).map(|number| inputs::numbered_file(&folder, number));
        Ok(frames.take_while(|frame| frame.exists()).collect())
    }

    /// After a failure, tries once more with a plan that asks less of ffmpeg.
    pub(super) fn write_with(&self, wishes: &Wishes, output: &Path) -> Result<()> {
        let plan = self.plan(wishes)?;
        let Outcome::Failed(cause) = self.run(&plan, output)? else {
            return self.check_written(output);
        };

        // As the last resort for a picture, it has less to say than the reader that refused first.
        if self.task.lead().format.medium() == Category::Image && self.task.to == PNG {
            return Err(Error::unsupported(cause));
        }

        // The plan for pictures asks for nothing that could be left out.
        if self.task.medium() == Category::Image {
            return Err(failure(&cause, wishes));
        }

        let safer = self.plan(&Wishes { cautious: true, ..wishes.clone() })?;
        let is_worth_trying = safer.arguments != plan.arguments && !cause.contains("No space left");
        if !is_worth_trying || self.run(&safer, output)? != Outcome::Written {
            return Err(failure(&cause, wishes));
        }

        self.context.note(format_args!(
            "the first plan failed ({cause}), so every stream was encoded anew, \
             with 48 kHz stereo at most"
        ));
        self.check_written(output)
    }

    fn plan(&self, wishes: &Wishes) -> Result<Plan> {
        let Self { task, inputs, installed, .. } = self;

        match Target::of(task.to) {
            Some(target) => plan::recording(inputs, target, wishes, installed),
            None if task.to.medium() == Category::Subtitle => {
                plan::subtitle_file(inputs.lead(), task.to, wishes)
            }
            None => plan::frames(inputs, task, wishes, installed, self.context.scratch_folder()?),
        }
    }

    fn check_written(&self, output: &Path) -> Result<()> {
        if fs::metadata(output).is_ok_and(|file| file.len() > 0) {
            return Ok(());
        }

        if self.inputs.starts_late {
            let error = Error::failed("nothing to convert follows the start");
            return Err(error.with_hint("change --start"));
        }

        // A recording may well have no frame in the time, or at the rate, that was asked for.
        Err(Error::failed("ffmpeg found nothing to convert in it")
            .with_hint("--identify shows its length; check --duration and --fps"))
    }
}

fn failure(cause: &str, wishes: &Wishes) -> Error {
    let refuses_bitrate = wishes.audio_bitrate.is_some() && cause.contains("encoder");
    let hint =
        if refuses_bitrate { "try another --bitrate" } else { "--verbose shows its whole log" };

    Error::failed(format_args!("ffmpeg failed: {cause}")).with_hint(hint)
}

/// ffmpeg takes only the last filters that it is given, and what was to be cut away may be private.
fn refuse_overridden_crop(task: &Task, edits: &Edits) -> Result<()> {
    let mut arguments =
        task.settings.extra_arguments.peek().iter().filter_map(|word| word.to_str());
    let replaces_filters =
        arguments.any(|word| matches!(word, "-vf" | "-filter") || word.starts_with("-filter:v"));

    if replaces_filters && edits.crop.is_some() {
        return Err(Error::usage("filters given with --ffmpeg-arg would take the place of --crop")
            .with_hint("crop in those filters, or in a conversion of its own"));
    }
    Ok(())
}

/// Unless the user has chosen a size.
fn limit_size_of_slides(context: &Context, picture: &Stream, edits: &mut Edits) -> Result<()> {
    let (width, height) = plan::wanted_size(picture, edits)?;
    if edits.scales() || width.max(height) <= LONGEST_SIDE_OF_SLIDES {
        return Ok(());
    }

    let side = Some(LONGEST_SIDE_OF_SLIDES);
    edits.resize = Some(Resize::to(Goal::Inside(side, side)));
    context.note(format_args!(
        "the picture was scaled down to {LONGEST_SIDE_OF_SLIDES} pixels; --resize sets its size"
    ));
    Ok(())
}

fn edits(task: &Task, inputs: &Inputs) -> Edits {
    let settings = &task.settings;

    let keeps_alpha = task.to.has(Trait::Alpha)
        && (task.medium() == Category::Image
            || inputs.video().is_some_and(|video| video.has_alpha));
    let blank = if keeps_alpha { Color::TRANSPARENT } else { Color::WHITE };
    let corners = || settings.background.get().filter(|color| color.alpha == u8::MAX);

    Edits {
        crop: settings.crop.get(),
        turn: settings
            .rotate
            .get()
            .and_then(|angle| Turn::by(angle, || corners().unwrap_or(blank))),
        flip: settings.flip.get(),
        resize: settings.resize.get(),
        fill: settings.fill.get(),
        gray: settings.gray.get(),
    }
}

/// Reads those settings, and only those, that bear on this task.
fn wishes(task: &Task, inputs: &Inputs) -> Wishes {
    let settings = &task.settings;
    let medium = task.medium();
    let is_lossless = task.to.has(Trait::Lossless);

    let uncovers_start = inputs.lead().hides_its_start() && !targets::has_edit_lists(task.to);
    let mut wishes = Wishes {
        starts_late: inputs.starts_late || (uncovers_start && medium != Category::Image),
        cuts_cues: inputs.excerpt.is_some(),
        is_sound_only: medium == Category::Audio,
        background: Color::WHITE.rgb,
        ..Wishes::default()
    };

    if matches!(medium, Category::Video | Category::Image) {
        wishes.edits = edits(task, inputs);
        wishes.mute = task.pictures.is_empty() && settings.mute.get();
        wishes.keeps_video_codec = wishes.mute && task.lead().format == task.to;

        // Slides have been opened at their rate already.
        if !task.takes_one_frame() && task.lead().format != PNG {
            wishes.fps = settings.fps.get();
        }
    }

    if medium == Category::Video {
        wishes.background = settings.background.get().unwrap_or(Color::WHITE).rgb;
        wishes.video_bitrate = settings.bitrate.get();
    } else if medium == Category::Audio && !is_lossless {
        wishes.audio_bitrate = settings.bitrate.get();
    }

    if matches!(medium, Category::Video | Category::Audio) {
        wishes.strip = settings.strip.get();

        if !is_lossless {
            wishes.quality = settings.quality.get();
        }
        if is_lossless || task.to == M4A {
            wishes.lossless = settings.lossless.get();
        }
    }
    wishes
}
