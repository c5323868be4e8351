//! Finding out the tracks of a file, cheaply or surely.

use super::is_recording;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::duration::{self, Medium, Track};
use crate::programs::ffmpeg::lengths;

/// The tracks of one file. What is neither a recording nor an animation has none.
pub(super) struct Timeline {
    pub tracks: Vec<Track>,
    /// They come from its packets or frames, and not from a header.
    is_counted: bool,
}

impl Timeline {
    /// By the cheapest means that gives an answer.
    pub fn stated(context: &Context, file: &Source) -> Result<Self> {
        let from_header = duration::stated(context, file);

        if !is_recording(file.format) {
            return Ok(Self { tracks: from_header?.unwrap_or_default(), is_counted: true });
        }

        let tracks = match from_header {
            Ok(None) => lengths::stated(context, &file.path)?,
            Ok(tracks) => tracks,
            // The file is cut off, or its header is not to be believed.
            Err(_) => None,
        };

        match tracks {
            Some(tracks) => Ok(Self { tracks, is_counted: false }),
            None => Self::counted(context, file),
        }
    }

    fn counted(context: &Context, recording: &Source) -> Result<Self> {
        Ok(Self { tracks: lengths::counted(context, &recording.path)?, is_counted: true })
    }

    /// Counts the packets of `file`, unless that is where the tracks come from.
    pub fn make_sure(&mut self, context: &Context, file: &Source) -> Result<()> {
        if !self.is_counted {
            *self = Self::counted(context, file)?;
        }
        Ok(())
    }
}

pub(super) fn shortest_first(tracks: &[Track], medium: Medium) -> Vec<Track> {
    let mut tracks = tracks.to_vec();
    tracks.retain(|track| track.medium == medium);
    tracks.sort_by(|a, b| a.length.total_cmp(&b.length));
    tracks
}
