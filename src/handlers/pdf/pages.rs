//! PDF to PDF: joining files and pictures, choosing pages, and splitting.

use std::fs;

use crate::base::error::Result;
use crate::base::format::PDF;
use crate::base::source::Source;
use crate::base::sync::map_in_parallel;
use crate::codecs::pdf::assemble::{Input, Stock};
use crate::codecs::pdf::{open, picture_pages};
use crate::codecs::picture::embed::EmbedSettings;
use crate::engine::step::{Part, Step};
use crate::handlers::picture::settings;

/// The step's inputs, PDF files or pictures, as one PDF.
pub(super) fn join(step: &Step) -> Result<()> {
    let inputs = map_in_parallel(step.inputs, step.threads, |source, _| {
        load(step, source).map_err(|error| error.in_file(&source.origin))
    })?;

    match inputs.as_slice() {
        [Input { bytes, password: None, .. }] => write_output(step, bytes),
        _ => rearrange(step, inputs),
    }
}

/// Writes a finished PDF as the step's output, or those of its pages that were asked for.
pub(crate) fn write_output(step: &Step, pdf: &[u8]) -> Result<()> {
    // A middle step leaves the choice to the step that reads its file.
    let is_abridged = step.is_last && step.options.pages().is_some();
    if is_abridged && step.input().format != PDF {
        step.show_unabridged(step.input(), pdf)?;
    }

    if is_abridged || (step.is_last && step.every_frame) {
        return rearrange(step, vec![Input::made(pdf.to_vec())]);
    }
    Ok(fs::write(step.output()?, pdf)?)
}

fn load(step: &Step, source: &Source) -> Result<Input> {
    if source.format == PDF {
        step.options.refuse_cuts()?;
        return Input::read(step, source, &step.options.deferred().password());
    }

    let embedding = EmbedSettings {
        reading: settings::reading(step),
        preparation: settings::preparation(step),
        quality: step.options.deferred().quality(),
        is_temporary: !step.is_last,
    };
    picture_pages::pdf_of(step, source, step.options.paper(), &embedding).map(Input::made)
}

fn rearrange(step: &Step, inputs: Vec<Input>) -> Result<()> {
    let mut stock = Stock::default();
    for (input, source) in inputs.into_iter().zip(step.inputs) {
        step.checkpoint()?;
        let is_original = source.is_original && source.format == PDF;
        stock.add(step, &input, is_original).map_err(|error| error.in_file(&source.origin))?;
    }

    let indexes = open::page_indexes(step.options.pages().as_ref(), stock.page_count())?;
    if !step.every_frame {
        return stock.write(step, &indexes, &step.output()?);
    }

    for index in indexes {
        step.checkpoint()?;
        stock.write(step, &[index], &step.part(Part::Number(index + 1))?)?;
    }
    Ok(())
}
