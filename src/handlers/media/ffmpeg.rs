//! Sound and video through ffmpeg.

use std::fs;
use std::path::Path;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::*;
use crate::base::source::Source;
use crate::content::facts::Facts;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::{Part, Step};
use crate::handlers::preferences;
use crate::programs::Program;
use crate::programs::ffmpeg::{self, Conversion, FFMPEG, FFPROBE, Repertoire, Settings, Task};

/// The containers in which players expect sound without a picture too.
const VIDEO_CONTAINERS_FOR_SOUND: [Format; 3] = [MP4, MKV, WEBM];
/// Pictures with variants that ffmpeg reads and the native codecs do not.
const PICTURES_WITH_RARE_VARIANTS: [Format; 7] = [JPEG, TIFF, BMP, TGA, EXR, DDS, PSD];

pub(super) struct Ffmpeg;

impl Handler for Ffmpeg {
    fn name(&self) -> &'static str {
        "ffmpeg"
    }

    fn abilities(&self) -> Vec<Ability> {
        abilities(&Repertoire::complete())
    }

    fn programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 2] = [&FFMPEG, &FFPROBE];
        &PROGRAMS
    }

    fn discover(&self) -> Result<Vec<Ability>> {
        Ok(abilities(&Repertoire::installed()?))
    }

    fn recognize(&self, context: &Context, path: &Path, read: &[Format]) -> Option<Format> {
        ffmpeg::recognize(context, path, read).ok()?
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let sources = Sources::of(step);
        let conversion = prepare(step, &sources)?;
        if step.every_frame && step.to.medium() == Category::Image {
            return write_every_frame(step, &conversion);
        }

        let output = step.output()?;
        match step.options.max_size() {
            Some(limit) => conversion.write_within(limit, &output),
            None => conversion.write(&output),
        }
    }

    fn explain(&self, step: &Step) -> Result<()> {
        prepare(step, &Sources::of(step))?.explain()
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        ffmpeg::facts(step, step.input()).ok()
    }
}

fn abilities(Repertoire { read, written }: &Repertoire) -> Vec<Ability> {
    let videos = of_medium(read, Category::Video);
    let sounds = of_medium(read, Category::Audio);
    let video_targets = of_medium(written, Category::Video);
    let sound_targets = of_medium(written, Category::Audio);

    let pictures_and_videos = [&videos[..], &[PNG, APNG]].concat();
    let pictures_and_sounds = [&sounds[..], &[PNG]].concat();
    let mut containers = Vec::from(VIDEO_CONTAINERS_FOR_SOUND);
    containers.retain(|container| video_targets.contains(container));

    vec![
        Ability::new(&pictures_and_videos, &video_targets).joins(),
        Ability::new(&pictures_and_sounds, &video_targets).sets_to_sound(),
        Ability::new(&sounds, &containers).onward(Onward::Nowhere).on_request(),
        Ability::new(read, &sound_targets).joins(),
        Ability::new(&videos, &[PNG]).onward(Onward::AnyMedium),
        Ability::new(&videos, &[GIF, APNG]).penalty(preferences::VIDEO_AS_ANIMATION),
        Ability::new(&videos, &[SRT, VTT, ASS]),
        Ability::new(&PICTURES_WITH_RARE_VARIANTS, &[PNG])
            .penalty(preferences::PICTURES_BY_FFMPEG)
            .first_only(),
    ]
}

fn of_medium(formats: &[Format], medium: Category) -> Vec<Format> {
    formats.iter().copied().filter(|format| format.medium() == medium).collect()
}

/// A step's inputs, with the pictures that accompany a sound set apart.
struct Sources {
    inputs: Vec<Source>,
    pictures: Vec<Source>,
}

impl Sources {
    fn of(step: &Step) -> Self {
        let has_sound = step.inputs.iter().any(|input| input.format.medium() == Category::Audio);
        let is_slide = |input: &Source| has_sound && input.format.medium() == Category::Image;

        let (pictures, inputs) = step.inputs.iter().cloned().partition(is_slide);
        Self { inputs, pictures }
    }
}

fn prepare<'a>(step: &'a Step, sources: &'a Sources) -> Result<Conversion<'a>> {
    match step.to.medium() {
        Category::Image => {}
        Category::Video => step.options.refuse_cutting_operators()?,
        _ => step.options.refuse_cuts()?,
    }

    let task = Task {
        inputs: &sources.inputs,
        pictures: &sources.pictures,
        to: step.to,
        every_frame: step.every_frame,
        settings: settings(step),
    };
    Conversion::prepare(step, task)
}

fn settings(step: &Step) -> Settings {
    let options = step.options.deferred();

    let settings = Settings {
        start: options.start(),
        duration: options.duration(),
        fps: options.fps(),
        resize: options.leading_resize(),
        mute: options.mute(),
        max_size: options.max_size(),
        background: options.background(),
        bitrate: options.bitrate(),
        quality: options.quality(),
        lossless: options.lossless(),
        strip: options.strip(),
        extra_arguments: options.ffmpeg_args(),
        ..Settings::default()
    };

    // A later step edits a still, and an animation if any edit is beyond ffmpeg. It does them all.
    let is_animation = matches!(step.to, GIF | APNG) && !options.has_edits_for_stills_only();
    if step.to.medium() != Category::Video && !is_animation {
        return settings;
    }

    Settings {
        crop: options.crop(),
        rotate: options.rotate(),
        flip: options.flip(),
        resize: options.resize(),
        fill: options.fill(),
        gray: options.gray(),
        ..settings
    }
}

fn write_every_frame(step: &Step, conversion: &Conversion) -> Result<()> {
    for (frame, number) in conversion.write_every_frame()?.iter().zip(1..) {
        let part = step.part(Part::Number(number))?;

        // The scratch folder may be on another file system.
        if fs::rename(frame, &part).is_err() {
            fs::copy(frame, &part)?;
        }
    }
    Ok(())
}
