//! A JPEG file that is only turned or mirrored keeps its compressed data, where its blocks allow.

use std::fs;

use super::settings;
use crate::base::error::Result;
use crate::base::format::JPEG;
use crate::base::geometry::{Goal, Resize};
use crate::base::setting::Setting;
use crate::codecs::picture::{self as codec, Holds, ReadSettings, jpeg, prepare};
use crate::content::picture::edit::as_one_turn;
use crate::engine::step::{Part, Step};

/// The picture is decoded only for its metadata and as a check, so the smallest size will do.
const CHECKING_SIZE: Goal = Goal::Inside(Some(1), None);
/// All coefficients are in memory at once, so a larger picture is left to the bands.
const MAX_PIXELS: u64 = 64_000_000;

/// Returns false for a job that needs the pixels.
pub(super) fn convert(step: &Step, holds: Holds) -> Result<bool> {
    if !is_only_turned(step) {
        return Ok(false);
    }

    let before = step.savepoint();
    let Some(bytes) = turned(step, holds)? else {
        step.roll_back(before);
        return Ok(false);
    };
    fs::write(step.part(Part::Number(1))?, bytes)?;
    Ok(true)
}

fn is_only_turned(step: &Step) -> bool {
    let options = step.options.deferred();
    let edits = settings::edits(step);

    let keeps_format = matches!(step.inputs, [source] if source.format == JPEG) && step.to == JPEG;
    let has_only_turns = !edits.peek().is_empty() && as_one_turn(None, edits.peek()).is_some();
    let asks_for_encoding = options.quality().peek().is_some()
        || options.max_size().peek().is_some()
        || options.subsamples().peek().is_some()
        || options.background().peek().is_some()
        || *options.optimize().peek();

    keeps_format && step.is_last && has_only_turns && !asks_for_encoding
}

fn turned(step: &Step, holds: Holds) -> Result<Option<Vec<u8>>> {
    let file = fs::read(&step.input().path)?;
    let resize = Setting::fixed(Some(Resize::to(CHECKING_SIZE)));
    let reading = ReadSettings { resize, ..settings::reading(step) };
    let frame = codec::decode_bytes(step, JPEG, &file, &reading)?.frames.swap_remove(0);

    let (width, height) = frame.shown_size();
    let preparation = settings::preparation(step);
    let turn = as_one_turn(frame.metadata.orientation, preparation.edits.peek());
    let Some(turn) = turn.filter(|_| u64::from(width) * u64::from(height) <= MAX_PIXELS) else {
        return Ok(None);
    };

    let metadata = prepare::frame(step, frame, holds, &preparation)?.metadata;
    match jpeg::transformed(step, &file, turn, step.options.interlaces(), &metadata) {
        Ok(bytes) => {
            // That is what has happened, and so is no option to be noted as unused.
            step.options.lossless();
            Ok(Some(bytes))
        }
        Err(error) => {
            step.trace(format_args!("compressed again: {}", error.cause()));
            Ok(None)
        }
    }
}
