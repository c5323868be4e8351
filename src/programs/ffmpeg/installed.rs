//! What the installed ffmpeg reads, writes and encodes.

use std::collections::HashSet;

use super::targets::{self, TARGETS, Target};
use super::{FFMPEG, demuxers};
use crate::base::error::Result;
use crate::base::format::{Category, Format};

/// The version that renamed `-vsync`.
const FIRST_WITH_FPS_MODE: [u32; 2] = [5, 1];

/// What a plan may ask of this build.
pub(super) struct Installed {
    encoders: HashSet<String>,
    /// Codecs, by the names that ffprobe gives them.
    decoded: HashSet<String>,
    filters: HashSet<String>,
    /// The option that says whether frames are repeated or dropped to make a steady rate.
    pub frame_timing_flag: &'static str,
}

impl Installed {
    pub fn ask() -> Result<Self> {
        let is_old = FFMPEG.is_older_than(FIRST_WITH_FPS_MODE);
        let codecs = table("-codecs")?;
        let decoded = rows(&codecs).filter(|codec| codec.flags.starts_with('D'));

        Ok(Self {
            encoders: names(&table("-encoders")?),
            decoded: decoded.map(|codec| codec.name.to_owned()).collect(),
            filters: names(&table("-filters")?),
            frame_timing_flag: if is_old { "-vsync" } else { "-fps_mode" },
        })
    }

    pub fn first_encoder(&self, wanted: &[&'static str]) -> Option<&'static str> {
        wanted.iter().copied().find(|name| self.encoders.contains(*name))
    }

    pub fn can_decode(&self, codec: &str) -> bool {
        self.decoded.contains(codec)
    }

    pub fn can_tone_map(&self) -> bool {
        self.filters.contains("zscale")
    }

    fn can_encode(&self, target: &Target) -> bool {
        let mut media = target.video.iter().chain([&target.audio]);
        media.all(|codecs| self.first_encoder(codecs.encoders).is_some())
    }
}

/// The formats of sound and video that ffmpeg converts between.
pub(crate) struct Repertoire {
    pub read: Vec<Format>,
    pub written: Vec<Format>,
}

impl Repertoire {
    /// Of a complete build. Starts no process.
    pub fn complete() -> Self {
        let catalogued = Format::catalogued();
        let recordings = catalogued
            .filter(|format| matches!(format.medium(), Category::Audio | Category::Video));

        Self {
            read: recordings.collect(),
            written: TARGETS.iter().map(|target| target.format).collect(),
        }
    }

    pub fn installed() -> Result<Self> {
        let installed = Installed::ask()?;
        let muxers = names(&table("-muxers")?);
        let demuxer_table = table("-demuxers")?;
        let demuxers = names(&demuxer_table);
        let devices = names(&table("-devices")?);

        let mut read = Self::complete().read;
        read.retain(|&format| demuxers.contains(targets::demuxer(format)));

        let catalogued: HashSet<&str> = read.iter().copied().map(targets::demuxer).collect();
        for row in rows(&demuxer_table) {
            let is_known = |name| catalogued.contains(name) || devices.contains(name);
            if !row.name.split(',').any(is_known) {
                read.extend(demuxers::uncatalogued(&row));
            }
        }

        let usable = TARGETS
            .iter()
            .filter(|target| muxers.contains(target.muxer) && installed.can_encode(target));
        Ok(Self { read, written: usable.map(|target| target.format).collect() })
    }
}

/// A line of one of ffmpeg's tables.
#[derive(Debug, PartialEq)]
pub(super) struct Row<'a> {
    flags: &'a str,
    /// May be several, with commas between them.
    pub name: &'a str,
    pub description: &'a str,
}

impl Row<'_> {
    pub fn mentions(&self, words: &[&str]) -> bool {
        let description = self.description.to_lowercase();
        words.iter().any(|word| description.contains(word))
    }
}

pub(super) fn table(flag: &str) -> Result<String> {
    FFMPEG.query(&["-hide_banner", flag])
}

pub(super) fn rows(table: &str) -> impl Iterator<Item = Row<'_>> {
    table.lines().filter(|line| line.starts_with(' ')).filter_map(row)
}

fn row(line: &str) -> Option<Row<'_>> {
    let (flags, rest) = line.trim_start().split_once(' ')?;
    let rest = rest.trim_start();
    let (name, description) = rest.split_once(' ').unwrap_or((rest, ""));

    // The legend explains each flag after an "=", and newer versions mark devices with a lone "d".
    if name == "=" || name == "d" {
        return None;
    }
    Some(Row { flags, name, description: description.trim() })
}

fn names(table: &str) -> HashSet<String> {
    rows(table).flat_map(|row| row.name.split(',')).map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::{Row, rows};

    #[test]
    fn tables_of_old_and_new_versions_are_read() {
        let table = [
            "Formats:",
            " D.. = Demuxing supported",
            " ---",
            " D   mov,mp4  QuickTime / MOV",
            " D d lavfi  Device",
            " DE wav WAV",
        ];

        assert_eq!(
            Vec::from_iter(rows(&table.join("\n"))),
            [
                Row { flags: "D", name: "mov,mp4", description: "QuickTime / MOV" },
                Row { flags: "DE", name: "wav", description: "WAV" }
            ]
        );
    }
}
