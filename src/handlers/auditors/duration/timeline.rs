//! Finding out the tracks of a file, cheaply or surely.

use super::examiner::Examiner;
use super::is_recording;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::duration::{self, Medium, Track};

/// The tracks of one file. What is neither a recording nor an animation has none.
pub(super) struct Timeline {
    pub tracks: Vec<Track>,
    /// They come from its packets or frames, and not from a header.
    is_counted: bool,
}

impl Timeline {
    /// By the cheapest means that gives an answer.
    pub fn stated(context: &Context, examiner: Examiner, file: &Source) -> Result<Self> {
        let from_header = duration::stated(context, file);

        if !is_recording(file.format) {
            return Ok(Self { tracks: from_header?.unwrap_or_default(), is_counted: true });
        }

        let tracks = match from_header {
            Ok(None) => examiner.stated(context, file)?,
            Ok(tracks) => tracks,
            // The file is cut off, or its header is not to be believed.
            Err(_) => None,
        };

        match tracks {
            Some(tracks) => Ok(Self { tracks, is_counted: false }),
            None => Self::counted(context, examiner, file),
        }
    }

    fn counted(context: &Context, examiner: Examiner, recording: &Source) -> Result<Self> {
        Ok(Self { tracks: examiner.counted(context, recording)?, is_counted: true })
    }

    /// Counts the packets of `file`, unless that is where the tracks come from.
    pub fn make_sure(
        &mut self,
        context: &Context,
        examiner: Examiner,
        file: &Source,
    ) -> Result<()> {
        if !self.is_counted {
            *self = Self::counted(context, examiner, file)?;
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
