//! What the installed ffmpeg reads, writes and encodes.

use std::collections::HashSet;

use super::FFMPEG;
use super::targets::{self, TARGETS};
use crate::base::error::Result;
use crate::base::format::*;
use crate::engine::handler::{Ability, Onward};
use crate::handlers::preferences;

pub(super) struct Installed {
    pub encoders: HashSet<String>,
    pub filters: HashSet<String>,
    /// The option that says whether frames are repeated or dropped to make a steady rate.
    pub frame_timing_flag: &'static str,
}

impl Installed {
    pub fn ask() -> Result<Self> {
        let frame_timing_flag = if FFMPEG.is_older_than([5, 1]) { "-vsync" } else { "-fps_mode" };
        Ok(Self { encoders: names("-encoders")?, filters: names("-filters")?, frame_timing_flag })
    }

    pub fn first_encoder(&self, wanted: &[&'static str]) -> Option<&'static str> {
        wanted.iter().copied().find(|name| self.encoders.contains(*name))
    }
}

/// The names and descriptions in one of ffmpeg's tables, whose rows begin with flags.
fn rows(table: &str) -> impl Iterator<Item = (&str, &str)> {
    table.lines().filter(|line| line.starts_with(' ')).filter_map(|line| {
        let after_flags = line.trim_start().split_once(' ')?.1.trim_start();
        let (name, description) = after_flags.split_once(' ').unwrap_or((after_flags, ""));
        // Newer versions mark devices with a lone "d".
        (name != "=" && name != "d").then(|| (name, description.trim()))
    })
}

fn names(flag: &str) -> Result<HashSet<String>> {
    let table = FFMPEG.query(&["-hide_banner", flag])?;
    Ok(rows(&table).flat_map(|(names, _)| names.split(',')).map(str::to_owned).collect())
}

fn recordings() -> impl Iterator<Item = Format> {
    Format::catalogued()
        .filter(|format| matches!(format.medium(), Category::Audio | Category::Video))
}

pub(super) fn declared() -> Vec<Ability> {
    abilities(recordings().collect(), TARGETS.iter().map(|target| target.format).collect())
}

pub(super) fn discover() -> Result<Vec<Ability>> {
    let (installed, muxers, demuxers, devices) =
        (Installed::ask()?, names("-muxers")?, names("-demuxers")?, names("-devices")?);
    let mut read: Vec<Format> =
        recordings().filter(|&format| demuxers.contains(targets::demuxer(format))).collect();
    let table = FFMPEG.query(&["-hide_banner", "-demuxers"])?;
    let is_new = |name: &&str| {
        !devices.contains(*name)
            && name.chars().all(char::is_alphanumeric)
            && Format::lookup(name).is_none()
    };
    read.extend(
        rows(&table)
            .filter(|(name, _)| is_new(name))
            .filter_map(|(name, description)| unlisted(name, description)),
    );
    let has = |encoders: &[&'static str]| {
        encoders.is_empty() || installed.first_encoder(encoders).is_some()
    };
    let usable = TARGETS
        .iter()
        .filter(|t| muxers.contains(t.muxer) && has(t.video_encoders) && has(t.audio_encoders));
    Ok(abilities(read, usable.map(|target| target.format).collect()))
}

/// A demuxer that the catalogue lacks is offered when its description tells its medium.
fn unlisted(name: &str, description: &str) -> Option<Format> {
    let words = description.to_lowercase();
    let says = |wanted: &[&str]| wanted.iter().any(|word| words.contains(word));
    let (category, traits): (_, &'static [Trait]) = match () {
        () if says(&[
            "raw",
            "subtitle",
            "piped",
            "stream from",
            "script",
            "rtp",
            "http",
            "pcm ",
        ]) =>
        {
            return None;
        }
        () if says(&["video", "movie", "cinematic"]) => {
            (Category::Video, &[Trait::Motion, Trait::Sound])
        }
        () if says(&["audio", "sound", "voice"]) => (Category::Audio, &[Trait::Sound]),
        () => return None,
    };
    Some(Format::discovered(
        name,
        description,
        &[name],
        &format!("{}/x-{name}", category.name()),
        category,
        traits,
    ))
}

fn abilities(read: Vec<Format>, written: Vec<Format>) -> Vec<Ability> {
    let is_video = |format: &Format| format.medium() == Category::Video;
    let (videos, sounds): (Vec<Format>, Vec<Format>) = read.iter().copied().partition(is_video);
    let (video_targets, sound_targets): (Vec<_>, Vec<_>) = written.into_iter().partition(is_video);
    vec![
        Ability::new(&[&videos[..], &[PNG, APNG]].concat(), &video_targets).joins(),
        Ability::new(
            &sounds,
            &[MP4, MKV, WEBM]
                .into_iter()
                .filter(|to| video_targets.contains(to))
                .collect::<Vec<_>>(),
        )
        .onward(Onward::Nowhere)
        .on_request(),
        Ability::new(&read, &sound_targets).joins(),
        Ability::new(&videos, &[PNG]).onward(Onward::AnyMedium),
        Ability::new(&videos, &[GIF, APNG]).penalty(preferences::VIDEO_AS_ANIMATION),
        Ability::new(&videos, &[SRT, VTT, ASS]),
        Ability::new(&[JPEG, TIFF, BMP, TGA, EXR, DDS, PSD], &[PNG])
            .penalty(preferences::PICTURES_BY_FFMPEG)
            .first_only(),
    ]
}

#[cfg(test)]
mod tests {
    #[test]
    fn tables_of_old_and_new_versions_are_read() {
        let table = "Formats:\n D.. = Demuxing supported\n ---\n D   mov,mp4  QuickTime / MOV\n D d lavfi  Device\n DE wav WAV\n";
        assert_eq!(
            super::rows(table).collect::<Vec<_>>(),
            [("mov,mp4", "QuickTime / MOV"), ("wav", "WAV")]
        );
    }
}
