//! How long a file plays, by its own frame delays or headers. Nothing is decoded.

mod animation;
mod iso_media;
mod matroska;
mod scanner;
mod sound;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::*;
use crate::base::source::Source;
use scanner::Scanner;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Medium {
    Picture,
    Sound,
}

/// One stream of a file. Times are in seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Track {
    pub medium: Medium,
    /// From the start of the file.
    pub start: f64,
    pub length: f64,
    /// How much shorter a faithful copy may be, by rounding delays or by closing gaps.
    pub leeway: f64,
}

impl Track {
    pub fn new(medium: Medium, length: f64) -> Self {
        Self { medium, start: 0.0, length, leeway: 0.0 }
    }
}

struct Reader {
    formats: &'static [Format],
    /// `None` if this file does not tell.
    read: fn(&mut Scanner) -> Result<Option<Vec<Track>>>,
}

static READERS: &[Reader] = &[
    Reader { formats: &[GIF], read: animation::gif },
    Reader { formats: &[APNG], read: animation::apng },
    Reader { formats: &[WEBP], read: animation::webp },
    Reader { formats: &[ASEPRITE], read: animation::aseprite },
    Reader { formats: &[MP4, MOV, M4A, THREE_GP, AVIF], read: iso_media::tracks },
    Reader { formats: &[MKV, WEBM, MKA], read: matroska::tracks },
    Reader { formats: &[WAV], read: sound::wave },
    Reader { formats: &[AIFF], read: sound::aiff },
    Reader { formats: &[FLAC], read: sound::flac },
    Reader { formats: &[MP3], read: sound::mp3 },
    Reader { formats: &[OGG, OPUS], read: sound::ogg },
];

/// Whether `stated` knows this format.
pub(crate) fn can_read(format: Format) -> bool {
    reader(format).is_some()
}

/// The tracks as the file states them, which a recording may do wrongly; a still picture has none.
/// `None` if it does not state them where they are cheap to find.
pub(crate) fn stated(context: &Context, source: &Source) -> Result<Option<Vec<Track>>> {
    match reader(source.format) {
        Some(reader) => (reader.read)(&mut Scanner::open(context, &source.path)?),
        None => Ok(None),
    }
}

fn reader(format: Format) -> Option<&'static Reader> {
    READERS.iter().find(|reader| reader.formats.contains(&format))
}

#[cfg(test)]
mod tests;
