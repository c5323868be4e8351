//! Picture files as the pages of a CBZ file: untouched, unless an option changes them.

use std::fs;

use super::new_file;
use crate::base::error::Result;
use crate::base::format::{Format, GIF, JPEG, PNG, WEBP};
use crate::base::source::Source;
use crate::base::sync::map_in_parallel;
use crate::codecs::archive::comic::Member;
use crate::codecs::picture::embed;
use crate::engine::step::Step;
use crate::handlers::picture::settings;

/// What every reader of comic books shows.
const SHOWN_EVERYWHERE: [Format; 4] = [JPEG, PNG, GIF, WEBP];

/// The pages that a comic book has already may be of any format.
pub(super) fn of_comic(step: &Step, pages: Vec<Member>) -> Result<Vec<Member>> {
    if !is_asked_to_change(step) {
        return Ok(pages);
    }

    let changed = map_in_parallel(&pages, step.threads, |page, _| {
        let files =
            rewritten(step, &page.file).map_err(|error| error.in_file(&page.file.origin))?;
        Ok(Vec::from_iter(files.into_iter().map(|file| page.replaced_by(file))))
    })?;
    Ok(changed.into_iter().flatten().collect())
}

pub(super) fn of_file(step: &Step, source: &Source) -> Result<Vec<Member>> {
    if is_asked_to_change(step) || !SHOWN_EVERYWHERE.contains(&source.format) {
        return Ok(rewritten(step, source)?.into_iter().map(Member::unnamed).collect());
    }

    step.checkpoint()?;
    embed::checked_metadata(step, source.format, &fs::read(&source.path)?)?;
    Ok(vec![Member::unnamed(source.clone())])
}

fn is_asked_to_change(step: &Step) -> bool {
    let options = &step.options;
    !settings::edits(step).get().is_empty()
        || options.quality().is_some()
        || options.background().is_some()
        || options.strip()
}

/// A JPEG or PNG file for each page of the picture.
fn rewritten(step: &Step, source: &Source) -> Result<Vec<Source>> {
    step.checkpoint()?;

    let bytes = fs::read(&source.path)?;
    let pages = embed::files(&step.nested(), source.format, bytes, &settings::embedding(step))?;
    pages.iter().map(|page| new_file(step, source, page.format, &page.bytes)).collect()
}
