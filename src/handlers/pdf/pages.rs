//! PDF to PDF: joining files and pictures, choosing pages, and splitting.

use std::fs;
use std::path::Path;

use super::revise::Changes;
use crate::base::error::Result;
use crate::base::format::PDF;
use crate::base::source::Source;
use crate::base::sync::map_in_parallel;
use crate::codecs::pdf::assemble::{Input, Stock};
use crate::codecs::pdf::{open, picture_pages};
use crate::engine::step::{Part, Step};
use crate::handlers::picture::settings;

/// The step's inputs, PDF files or pictures, as one PDF.
pub(super) fn join(step: &Step) -> Result<()> {
    // Turning is one of the edits of a picture.
    let has_picture = step.inputs.iter().any(|source| source.format != PDF);
    let changes = if has_picture { Changes::but_for_turning(step)? } else { Changes::of(step)? };

    let inputs = map_in_parallel(step.inputs, step.threads, |source, _| {
        load(step, source).map_err(|error| error.in_file(&source.origin))
    })?;

    match <[Input; 1]>::try_from(inputs) {
        Ok([input]) => write_one(step, input, &changes),
        Err(inputs) => rearrange(step, inputs, &changes),
    }
}

/// Writes a finished PDF as the step's output, or those of its pages that were asked for.
pub(crate) fn write_output(step: &Step, pdf: &[u8]) -> Result<()> {
    write_one(step, Input::made(pdf.to_vec()), &Changes::of(step)?)
}

/// Like `write_output`, for pages of pictures that are chosen and turned already.
#[cfg(feature = "archives")]
pub(crate) fn write_chosen_pictures(step: &Step, pdf: Vec<u8>) -> Result<()> {
    let changes = Changes::but_for_turning(step)?;
    if !step.every_frame {
        return changes.write(step, &Input::made(pdf), &step.output()?);
    }

    let mut stock = Stock::default();
    stock.add(step, &Input::made(pdf), false)?;
    split(step, &stock, 0..stock.page_count(), &changes)
}

fn write_one(step: &Step, input: Input, changes: &Changes) -> Result<()> {
    // A middle step leaves the choice to the step that reads its file.
    let is_abridged = step.is_last && step.options.pages().is_some();
    if is_abridged && step.input().format != PDF {
        step.show_unabridged(step.input(), &input.bytes)?;
    }

    if is_abridged || (step.is_last && step.every_frame) {
        return rearrange(step, vec![input], changes);
    }
    changes.write(step, &input, &step.output()?)
}

fn load(step: &Step, source: &Source) -> Result<Input> {
    if source.format == PDF {
        step.options.refuse_cuts()?;
        return Input::read(step, source, &step.options.deferred().password());
    }

    let embedding = settings::embedding(step);
    picture_pages::pdf_of(step, source, step.options.paper(), &embedding).map(Input::made)
}

fn rearrange(step: &Step, inputs: Vec<Input>, changes: &Changes) -> Result<()> {
    let mut stock = Stock::default();
    for (input, source) in inputs.into_iter().zip(step.inputs) {
        step.checkpoint()?;
        add(step, &mut stock, input, source, changes)
            .map_err(|error| error.in_file(&source.origin))?;
    }

    let indexes = open::page_indexes(step.options.pages().as_ref(), stock.page_count())?;
    if !step.every_frame {
        return write_pages(step, &stock, &indexes, changes, &step.output()?);
    }

    split(step, &stock, indexes, changes)
}

/// Writes a file for each of these pages.
fn split(
    step: &Step,
    stock: &Stock,
    indexes: impl IntoIterator<Item = usize>,
    changes: &Changes,
) -> Result<()> {
    for index in indexes {
        step.checkpoint()?;
        write_pages(step, stock, &[index], changes, &step.part(Part::Number(index + 1))?)?;
    }
    Ok(())
}

fn add(
    step: &Step,
    stock: &mut Stock,
    mut input: Input,
    source: &Source,
    changes: &Changes,
) -> Result<()> {
    if source.format == PDF {
        input = changes.before_joining(step, input)?;
    }

    let is_original = source.is_original && source.format == PDF;
    stock.add(step, &input, is_original)
}

fn write_pages(
    step: &Step,
    stock: &Stock,
    indexes: &[usize],
    changes: &Changes,
    path: &Path,
) -> Result<()> {
    if changes.is_empty() {
        return stock.write(step, indexes, path);
    }

    // What is to be encrypted never lies in the open at the destination.
    let draft = step.scratch_folder()?.join("draft.pdf");
    stock.write(step, indexes, &draft)?;
    let input = Input::made(fs::read(&draft)?);
    fs::remove_file(draft)?;

    changes.write(step, &input, path)
}
