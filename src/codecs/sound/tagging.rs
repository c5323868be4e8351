//! Carrying the first input's tags, covers and chapters to the result.

use std::path::Path;
use std::time::Duration;

use super::plan::Plan;
use super::{Rigor, Task};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::Format;
use crate::base::loss::LossKind;
use crate::codecs::tags;
use crate::content::tags::{CHAPTERS, DAMAGED, Tags};

/// More than the name and the framing of a field, or the description of a cover.
const BYTES_AROUND_ITEM: usize = 64;
/// Lets a tagger make a change later without moving the sound.
const SPARE_BYTES: usize = 4096;

/// `None` if the result is to have none.
pub(super) fn read(context: &Context, task: &Task, plan: &Plan) -> Result<Option<Tags>> {
    if task.settings.strip.get() {
        return Ok(None);
    }
    let Some(mut tags) = tags::read(context, &task.inputs[0])? else { return Ok(None) };

    if task.rigor != Rigor::Salvaging && (tags.has_skipped(CHAPTERS) || tags.has_skipped(DAMAGED)) {
        return Err(Error::unsupported("not all of its tags and chapters could be read"));
    }

    for later in &task.inputs[1..] {
        if tags::read(context, later)?.is_some_and(|tags| !tags.chapters.is_empty()) {
            context.lose(LossKind::Metadata, "only the first input's chapters are kept");
        }
    }

    let is_join = task.inputs.len() > 1;
    if !is_join {
        tags.close_chapters(
            plan.stated_length.and_then(|length| Duration::try_from_secs_f64(length).ok()),
        );
    }
    if plan.cut.start > 0.0 || plan.cut.end < plan.stated_length.unwrap_or(f64::MAX) {
        tags.cut(task.settings.start.get().unwrap_or_default(), task.settings.duration.get());
    }
    if is_join || plan.order.signal.channels < plan.richest.channels {
        tags.forget_measurements();
    }
    Ok(Some(tags))
}

/// How many bytes to keep free for them in front of the sound. Where each byte counts, none are.
pub(super) fn room(tags: Option<&Tags>, is_size_limited: bool) -> usize {
    if is_size_limited {
        return 0;
    }
    let Some(tags) = tags else { return SPARE_BYTES };

    let fields = tags.fields.iter().map(|field| field.value.len());
    let covers = tags.covers.iter().map(|cover| cover.data().len());
    let chapters = tags.chapters.iter().map(|chapter| chapter.title.len());

    SPARE_BYTES
        + fields.chain(covers).chain(chapters).map(|bytes| bytes + BYTES_AROUND_ITEM).sum::<usize>()
}

pub(super) fn write(
    context: &Context,
    tags: Option<&Tags>,
    path: &Path,
    format: Format,
) -> Result<()> {
    tags.map_or(Ok(()), |tags| tags::write(context, tags, path, format))
}
