//! Converting a picture without ever having all of it in memory, where that can be done.

use super::{copy_input, is_unchanged, settings};
use crate::base::error::{ErrorKind, Result};
use crate::base::format::JPEG;
use crate::base::source::Source;
use crate::codecs::picture::stream::{self, Stream};
use crate::codecs::picture::{self as codec, Holds};
use crate::content::picture::Picture;
use crate::engine::step::{Part, Step};

/// Returns false for a job that is left to the whole-picture way.
pub(super) fn convert(step: &Step, holds: Holds) -> Result<bool> {
    let [source] = step.inputs else { return Ok(false) };
    if !stream::writes(step.to) || takes_several_attempts(step) {
        return Ok(false);
    }

    let before_decoding = step.savepoint();
    let outcome = attempt(step, source, |stream| {
        if is_unchanged(step, holds) {
            let metadata = stream.check()?;
            step.roll_back(before_decoding);
            return copy_input(step, &metadata).map(Some);
        }
        write(step, stream, holds)
    });
    Ok(outcome?.is_some())
}

/// The encoder then needs the picture more than once.
pub(super) fn takes_several_attempts(step: &Step) -> bool {
    step.options.max_size().is_some()
        || step.options.optimize()
        || (step.to == JPEG && step.options.interlaces())
}

fn write(step: &Step, stream: Stream, holds: Holds) -> Result<Option<()>> {
    // A palette stands before the pixels, and is known only after them.
    let encoding = settings::encoding(step)?;
    if encoding.keeps_palette && step.to != JPEG {
        return Ok(None);
    }

    // The whole-picture way asks for the same file, should it have to take over.
    let is_one_file = holds.pages && !step.every_frame;
    let path = || if is_one_file { step.output() } else { step.part(Part::Number(1)) };

    Ok(stream.write(&settings::preparation(step), encoding, path)?.then_some(()))
}

/// A whole picture. One that is to become smaller is scaled as it is read.
pub(super) fn decode(step: &Step, source: &Source) -> Result<Picture> {
    let reading = settings::reading(step);

    if let Some(resize) = reading.resize.get()
        && let Some(frame) = attempt(step, source, |stream| stream.shrunk(resize))?
    {
        return Ok(frame.into());
    }
    codec::decode(step, source, &reading).map_err(|error| error.in_file(&source.origin))
}

/// `None`, with nothing reported, if the source does not stream or `work` declines it.
fn attempt<T>(
    step: &Step,
    source: &Source,
    work: impl FnOnce(Stream) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let before = step.savepoint();

    let outcome = match Stream::open(step, source, &settings::reading(step)) {
        Ok(Some(stream)) if step.options.pages().is_none() => work(stream),
        Ok(_) => Ok(None),
        Err(error) => Err(error.in_file(&source.origin)),
    };

    match outcome {
        Ok(Some(result)) => return Ok(Some(result)),
        Ok(None) => {}
        // The whole-picture decoders forgive more, and say better what is wrong with a file.
        Err(error) if matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Unsupported) => {
            step.trace(format_args!("not streamed: {}", error.cause()));
        }
        Err(error) => return Err(error),
    }

    step.roll_back(before);
    Ok(None)
}
