//! Who is asked about a recording when its header does not tell, or is not to be believed.

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::codecs::census::duration::Track;
#[cfg(feature = "sound")]
use crate::codecs::{census::duration::Medium, sound};
use crate::engine::audit::Case;
#[cfg(feature = "sound")]
use crate::handlers::media;
use crate::programs::ffmpeg::lengths;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Examiner {
    Ffmpeg,
    /// The native readers, so that the audit of a native route starts no process either.
    #[cfg(feature = "sound")]
    Native,
}

impl Examiner {
    #[cfg(feature = "sound")]
    pub fn of(case: &Case) -> Self {
        let is_native = case.route.iter().all(|step| step.handler == media::sound::NAME);
        if is_native { Self::Native } else { Self::Ffmpeg }
    }

    #[cfg(not(feature = "sound"))]
    pub fn of(_: &Case) -> Self {
        Self::Ffmpeg
    }

    /// `None` if only counting can tell.
    pub fn stated(self, context: &Context, recording: &Source) -> Result<Option<Vec<Track>>> {
        match self {
            Self::Ffmpeg => lengths::stated(context, &recording.path),
            #[cfg(feature = "sound")]
            Self::Native => Ok(None),
        }
    }

    pub fn counted(self, context: &Context, recording: &Source) -> Result<Vec<Track>> {
        match self {
            Self::Ffmpeg => lengths::counted(context, &recording.path),
            #[cfg(feature = "sound")]
            Self::Native => {
                let extent = sound::measure(context, recording)?;
                Ok(vec![Track { start: extent.offset, ..Track::new(Medium::Sound, extent.length) }])
            }
        }
    }

    /// Decodes all of it, and fails at the first fault.
    pub fn decode(self, context: &Context, recording: &Source) -> Result<()> {
        match self {
            Self::Ffmpeg => match lengths::first_fault(context, recording)? {
                Some(fault) => Err(Error::damaged(fault)),
                None => Ok(()),
            },
            #[cfg(feature = "sound")]
            Self::Native => sound::verify(context, recording),
        }
    }
}
