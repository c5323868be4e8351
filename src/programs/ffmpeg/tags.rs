//! The tags of a sound file that ffmpeg makes. They go through the model, since ffmpeg keeps one
//! value of each name and puts what it has no frame for where no player looks.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::time::Duration;

use lofty::picture::{Picture, PictureType};
use lofty::tag::ItemKey;

use super::conversion::Conversion;
use super::probe::{self, Probe, Stream};
use super::targets::{Extra, Target};
use super::{ffmpeg, input};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Format, MKA, MP3, OGG, OPUS, WMA};
use crate::codecs::tags;
use crate::content::tags::{CHAPTERS, Chapter, DAMAGED, Key, Tags};
use crate::programs::prefixed;

/// The names that ffmpeg turns into each container's own.
const FFMPEG_NAMES: [(ItemKey, &str); 15] = [
    (ItemKey::AlbumArtist, "album_artist"),
    (ItemKey::AlbumTitle, "album"),
    (ItemKey::Comment, "comment"),
    (ItemKey::Composer, "composer"),
    (ItemKey::CopyrightMessage, "copyright"),
    (ItemKey::DiscNumber, "disc"),
    (ItemKey::EncodedBy, "encoded_by"),
    (ItemKey::Genre, "genre"),
    (ItemKey::Language, "language"),
    (ItemKey::Performer, "performer"),
    (ItemKey::Publisher, "publisher"),
    (ItemKey::RecordingDate, "date"),
    (ItemKey::TrackArtist, "artist"),
    (ItemKey::TrackNumber, "track"),
    (ItemKey::TrackTitle, "title"),
];

/// Windows Media's names, where ffmpeg does not know them.
const WINDOWS_NAMES: [(ItemKey, &str); 18] = [
    (ItemKey::AlbumArtistSortOrder, "WM/AlbumArtistSortOrder"),
    (ItemKey::AlbumTitleSortOrder, "WM/AlbumSortOrder"),
    (ItemKey::Bpm, "WM/BeatsPerMinute"),
    (ItemKey::Conductor, "WM/Conductor"),
    (ItemKey::ContentGroup, "WM/ContentGroupDescription"),
    (ItemKey::FlagCompilation, "WM/IsCompilation"),
    (ItemKey::Isrc, "WM/ISRC"),
    (ItemKey::Lyricist, "WM/Writer"),
    (ItemKey::Lyrics, "WM/Lyrics"),
    (ItemKey::Mood, "WM/Mood"),
    (ItemKey::MusicBrainzArtistId, "MusicBrainz/Artist Id"),
    (ItemKey::MusicBrainzRecordingId, "MusicBrainz/Track Id"),
    (ItemKey::MusicBrainzReleaseArtistId, "MusicBrainz/Album Artist Id"),
    (ItemKey::MusicBrainzReleaseId, "MusicBrainz/Album Id"),
    (ItemKey::RecordingDate, "WM/Year"),
    (ItemKey::TrackArtistSortOrder, "WM/ArtistSortOrder"),
    (ItemKey::TrackSubtitle, "WM/SubTitle"),
    (ItemKey::TrackTitleSortOrder, "WM/TitleSortOrder"),
];

const WINDOWS_RATING: &str = "WM/SharedUserRating";

/// How the user's own arguments begin that may change how loud the result is.
const SOUND_FILTERS: [&str; 4] = ["-af", "-filter", "-lavfi", "-vol"];

impl Conversion<'_> {
    /// What the result is to have, if it is a sound file that is not stripped.
    pub(super) fn read_tags(&self) -> Result<Option<Tags>> {
        let is_sound_file = Target::of(self.task.to).is_some_and(Target::is_sound_file);
        if !is_sound_file || self.wishes.strip {
            return Ok(None);
        }

        let mut tags = self.read_lead()?;
        self.fit_to_result(&mut tags);
        obey_arguments(&mut tags, &self.task.settings.extra_arguments.get(), self.task.to);
        Ok(Some(tags))
    }

    fn read_lead(&self) -> Result<Tags> {
        let (source, probe) = (self.task.lead(), self.inputs.lead());

        let mut tags = match tags::read(self.context, source)? {
            Some(tags) => tags,
            None => fields_of(probe),
        };
        if tags.has_skipped(DAMAGED) {
            tags.fill_from(fields_of(probe));
        }

        if tags.covers.is_empty() {
            for stream in probe.streams.iter().filter(|stream| stream.is_cover()) {
                match extract_cover(self.context, &source.path, stream)? {
                    Some(cover) => tags.covers.push(cover),
                    None => tags.skip(tags::COVER),
                }
            }
        }

        if !probe.chapters.is_empty() && (tags.chapters.is_empty() || tags.has_skipped(CHAPTERS)) {
            tags.chapters = probe.chapters.iter().map(Chapter::from).collect();
            tags.unread.retain(|name| name != CHAPTERS);
        }
        tags.close_chapters(probe.duration().and_then(to_duration));
        Ok(tags)
    }

    fn fit_to_result(&self, tags: &mut Tags) {
        let start = self.task.settings.start.get().unwrap_or_default();
        let length = self.task.settings.duration.get();
        let whole: Option<f64> = self.inputs.probes.iter().map(Probe::duration).sum();

        let ends_early = length.is_some_and(|own| whole.is_none_or(|all| own.as_secs_f64() < all));
        if !start.is_zero() || ends_early {
            tags.cut(start, length);
        }

        let channels = self.inputs.lead().sound().map_or(0, |sound| sound.channels);
        let is_mixed_down = channels > 2 && matches!(self.task.to, MP3 | WMA);
        if is_mixed_down || self.inputs.probes.len() > 1 {
            tags.forget_measurements();
        }
    }

    /// For a container that only ffmpeg writes tags into: a further input, and its use.
    pub(super) fn tag_arguments(&self) -> Result<Vec<OsString>> {
        let Some(tags) = self.tags.as_ref().filter(|_| self.leaves_tags_to_ffmpeg()) else {
            return Ok(Vec::new());
        };

        let folder = self.context.scratch_folder()?;
        let file = folder.join("tags");
        fs::write(&file, metadata_file(tags, self.task.to))?;

        let number = self.inputs.opening.iter().filter(|argument| *argument == "-i").count();
        let mut arguments = Vec::from(["-f", "ffmetadata", "-i"].map(OsString::from));
        arguments.push(prefixed("file:", file));
        arguments.extend(["-map_metadata:g".into(), number.to_string().into()]);

        if self.task.to == MKA {
            for (position, cover) in tags.covers.iter().enumerate() {
                arguments.extend(attach(cover, position, &folder)?);
            }
        }
        Ok(arguments)
    }

    fn target_holds_tags(&self) -> bool {
        Target::of(self.task.to).is_some_and(|target| target.holds(Extra::Tags))
    }

    fn leaves_tags_to_ffmpeg(&self) -> bool {
        self.target_holds_tags() && !tags::WRITTEN.contains(&self.task.to)
    }

    /// Puts the tags into the finished file, and reports those that it lacks.
    pub(super) fn finish_tags(&self, output: &Path) -> Result<()> {
        let Some(tags) = &self.tags else { return Ok(()) };
        if tags::WRITTEN.contains(&self.task.to) {
            return tags::write(self.context, tags, output, self.task.to);
        }

        let mut rest = tags.clone();
        if self.task.to == MKA {
            rest.fields.clear();
            rest.covers.clear();
            rest.chapters.clear();
        } else if self.leaves_tags_to_ffmpeg()
            && !(rest.fields.is_empty() && rest.chapters.is_empty())
            && let Ok(result) = Probe::of_result(self.context, output)
        {
            // Some muxers write a fixed set of tags, and skip the rest in silence.
            let arrived = fields_of(&result);
            rest.fields.retain(|field| !arrived.has(field.key.clone()));
            if !result.chapters.is_empty() {
                rest.chapters.clear();
            }
        }

        tags::report_left_out(self.context, &rest);
        Ok(())
    }

    /// Reports what can be foreseen: all is lost in a target that holds no tags.
    pub(super) fn explain_tags(&self) {
        if let Some(tags) = &self.tags
            && !self.target_holds_tags()
        {
            tags::report_left_out(self.context, tags);
        }
    }
}

fn fields_of(probe: &Probe) -> Tags {
    let mut tags = Tags::default();

    for (name, value) in probe.tags() {
        if name == WINDOWS_RATING {
            if let Ok(steps @ 1..) = value.parse::<u8>() {
                tags.add(ItemKey::Popularimeter, &windows_percent(steps).to_string());
            }
            continue;
        }

        let listed = WINDOWS_NAMES.iter().find(|(_, own)| own.eq_ignore_ascii_case(name));
        tags.add(listed.map_or_else(|| Key::named(name), |(key, _)| Key::from(*key)), value);
    }

    tags::settle_date(&mut tags);
    tags
}

/// Windows writes 1, 25, 50, 75 and 99 for one to five stars.
fn windows_percent(steps: u8) -> u8 {
    20 + 20 * ((steps.min(99) + 12) / 25)
}

/// `None` if ffmpeg cannot read it.
fn extract_cover(context: &Context, recording: &Path, stream: &Stream) -> Result<Option<Picture>> {
    let finished = ffmpeg()?
        .args(input(context, recording))
        .args(["-map", &format!("0:{}", stream.index), "-c", "copy", "-f", "image2pipe", "pipe:1"])
        .run(context)?;

    let kind = match stream.tags.get("comment").map(String::as_str) {
        None | Some("Cover (front)") => PictureType::CoverFront,
        Some("Cover (back)") => PictureType::CoverBack,
        Some(_) => PictureType::Other,
    };
    let is_read = finished.status.success() && !finished.stdout.is_empty();
    Ok(is_read.then(|| tags::cover(finished.stdout, kind, "")))
}

impl From<&probe::Chapter> for Chapter {
    fn from(chapter: &probe::Chapter) -> Self {
        let time = |seconds: &str| seconds.parse().ok().and_then(to_duration);
        let start = time(&chapter.start_time).unwrap_or_default();

        Self {
            start,
            end: time(&chapter.end_time).filter(|end| *end > start),
            title: chapter.tags.get("title").cloned().unwrap_or_default(),
        }
    }
}

fn to_duration(seconds: f64) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds).ok()
}

/// Gives `--ffmpeg-arg` the effect on these tags that it has on ffmpeg's own.
fn obey_arguments(tags: &mut Tags, arguments: &[OsString], to: Format) {
    let words: Vec<_> = arguments.iter().map(|word| word.to_string_lossy()).collect();
    let mut assignments = Vec::new();

    for (position, option) in words.iter().enumerate() {
        let value = words.get(position + 1).map_or("", |value| value);
        // Ogg keeps its tags on the stream.
        let sets_stream = option.starts_with("-metadata:s") && matches!(to, OGG | OPUS);

        match (option.as_ref(), value) {
            ("-metadata" | "-metadata:g", _) => assignments.extend(value.split_once('=')),
            _ if sets_stream => assignments.extend(value.split_once('=')),
            ("-map_metadata" | "-map_metadata:g", "-1") => {
                tags.fields.clear();
                tags.frames.clear();
                tags.unread.clear();
            }
            ("-map_chapters", "-1") => tags.chapters.clear(),
            ("-vn", _) => tags.covers.clear(),
            ("-ac", _) => tags.forget_measurements(),
            _ if SOUND_FILTERS.iter().any(|start| option.starts_with(start)) => {
                tags.forget_measurements();
            }
            _ => {}
        }
    }

    for (name, value) in assignments {
        tags.remove(Key::named(name));
        tags.add(Key::named(name), value);
    }
}

/// The fields in ffmpeg's own metadata format.
fn metadata_file(tags: &Tags, to: Format) -> String {
    let own_names: &[_] = if to == WMA { &WINDOWS_NAMES } else { &[] };
    let mut tags = tags.clone();
    let mut text = String::from(";FFMETADATA1\n");

    tags.join_totals();
    for key in tags.keys() {
        let listed = own_names.iter().chain(&FFMPEG_NAMES).find(|(listed, _)| key == listed);
        let name = listed.map_or_else(|| key.name(), |(_, name)| (*name).to_owned());
        let value = tags.joined(key.clone()).unwrap_or_default();

        text += &format!("{}={}\n", escape(&name), escape(&value));
    }
    text
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();

    for character in text.chars() {
        if "=;#[\\\r\n".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }

    // ffmpeg would take an escaped backslash at the end of a line to escape the line break.
    if text.ends_with('\\') {
        escaped.push(' ');
    }
    escaped
}

/// Matroska has covers as attached files, which players know by their names.
fn attach(cover: &Picture, position: usize, folder: &Path) -> Result<Vec<OsString>> {
    let stem = match cover.pic_type() {
        PictureType::CoverBack => format!("back{position}"),
        _ if position == 0 => "cover".to_owned(),
        _ => format!("picture{position}"),
    };
    let media_type = cover.mime_type().map_or("", |mime| mime.as_str());
    let extension = cover.mime_type().and_then(|mime| mime.ext()).unwrap_or("bin");

    let name = format!("{stem}.{extension}");
    let file = folder.join(&name);
    fs::write(&file, cover.data())?;

    let mut arguments = vec!["-attach".into(), prefixed("file:", file)];
    for tag in [format!("mimetype={media_type}"), format!("filename={name}")] {
        arguments.extend([format!("-metadata:s:t:{position}").into(), tag.into()]);
    }
    Ok(arguments)
}
