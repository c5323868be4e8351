//! The smallest form of a file in its own format. Each attempt is decoded and compared with the
//! original, and the file itself is the result when none is both smaller and alike.

use super::likeness::{as_rgba, looks_the_same};
use super::prepare::{self, Preparation};
use super::{Encoding, ReadSettings, decode_bytes, encode, holds, jpeg, png};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{APNG, AVIF, JPEG, PNG};
use crate::content::picture::{Frame, Picture};

/// A picture of fine detail needs more than the default quality to look the same.
const HIGHER_QUALITIES: [u8; 2] = [90, 94];

pub(crate) struct Original<'a> {
    pub file: Vec<u8>,
    pub picture: &'a Picture,
    /// The picture has all that the file has, so a file that is made of it loses nothing.
    pub is_read_whole: bool,
}

/// What a result has to keep of the original.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fidelity {
    Pixels,
    Look,
    /// Whatever the encoding's quality keeps, since the user has named it.
    Quality,
}

pub(crate) fn smallest(
    context: &Context,
    original: Original,
    encoding: Encoding,
    fidelity: Fidelity,
) -> Result<Vec<u8>> {
    // A decoder tells what it leaves out of each attempt, and the user has no use for that.
    let savepoint = context.savepoint();
    let optimizer = Optimizer { context, original: &original, encoding, fidelity };

    let better = match encoding.format {
        JPEG => optimizer.repacked_jpeg()?,
        PNG | APNG if fidelity == Fidelity::Pixels => None,
        AVIF if fidelity == Fidelity::Pixels => None,
        _ => optimizer.encoded_anew()?,
    };
    context.roll_back(savepoint);

    match better {
        Some(better) => Ok(better),
        None if matches!(encoding.format, PNG | APNG) => png::repacked(context, original.file),
        None => Ok(original.file),
    }
}

struct Optimizer<'a> {
    context: &'a Context<'a>,
    original: &'a Original<'a>,
    encoding: Encoding,
    fidelity: Fidelity,
}

impl Optimizer<'_> {
    fn repacked_jpeg(&self) -> Result<Option<Vec<u8>>> {
        let Original { file, picture, .. } = self.original;
        if !jpeg::Variant::of(file)?.is_common {
            return Ok(None);
        }

        let lossy = self.qualities().filter(|_| self.fidelity != Fidelity::Pixels);
        for quality in lossy.map(Some).chain([None]) {
            // A decoder puts up with oddities that cannot be written again.
            let Ok(attempt) = jpeg::repacked(self.context, file, quality) else { break };
            if attempt.len() >= file.len() {
                break;
            }
            if self.is_faithful(&attempt, picture) {
                return Ok(Some(attempt));
            }
        }
        self.context.checkpoint()?;
        Ok(None)
    }

    fn encoded_anew(&self) -> Result<Option<Vec<u8>>> {
        let savepoint = self.context.savepoint();
        let Some(picture) = self.prepared()? else { return Ok(None) };

        for quality in self.qualities() {
            let attempt = encode(self.context, &picture, Encoding { quality, ..self.encoding })?;
            if attempt.len() >= self.original.file.len() || self.context.has_lost_since(savepoint) {
                break;
            }
            if self.is_faithful(&attempt, &picture) {
                return Ok(Some(attempt));
            }
        }
        Ok(None)
    }

    /// From the lowest up.
    fn qualities(&self) -> impl Iterator<Item = u8> {
        let has_choice = self.fidelity == Fidelity::Look
            && holds(self.encoding.format).is_ok_and(|holds| holds.quality);
        let count = if has_choice { HIGHER_QUALITIES.len() } else { 0 };

        [self.encoding.quality].into_iter().chain(HIGHER_QUALITIES.into_iter().take(count))
    }

    /// `None` if our encoder holds less than the file does.
    fn prepared(&self) -> Result<Option<Picture>> {
        let &Original { picture, is_read_whole, .. } = self.original;
        let holds = holds(self.encoding.format)?;

        let holds_frames = picture.frames.len() == 1 || holds.animation || holds.pages;
        let converts_colors = picture.first().metadata.icc.is_some() && !holds.profile;
        if !is_read_whole || !holds_frames || converts_colors {
            return Ok(None);
        }

        let savepoint = self.context.savepoint();
        let preparation = Preparation::plain(self.encoding.format);
        let mut frames = Vec::new();
        for frame in &picture.frames {
            frames.push(prepare::frame(self.context, frame.clone(), holds, &preparation)?);
        }

        let is_whole = !self.context.has_lost_since(savepoint);
        Ok(is_whole.then_some(Picture { frames, sequence: picture.sequence }))
    }

    fn is_faithful(&self, attempt: &[u8], wanted: &Picture) -> bool {
        let settings = ReadSettings { wants_motion: true, ..ReadSettings::default() };
        let found = decode_bytes(&self.context.nested(), self.encoding.format, attempt, &settings);
        let Ok(found) = found else { return false };

        let mut pairs = wanted.frames.iter().zip(&found.frames);
        found.frames.len() == wanted.frames.len()
            && pairs.all(|(wanted, found)| self.is_alike(wanted, found))
    }

    fn is_alike(&self, wanted: &Frame, found: &Frame) -> bool {
        let (wanted, found) = (as_rgba(&wanted.pixels), as_rgba(&found.pixels));

        match self.fidelity {
            Fidelity::Pixels => wanted == found,
            Fidelity::Look => looks_the_same(&wanted, &found),
            Fidelity::Quality => true,
        }
    }
}
