//! The pages of a PDF as those of a CBZ file. A scan keeps its own pixels, and a JPEG its bytes.

use std::collections::BTreeMap;

use image::metadata::Orientation;

use super::new_file;
use crate::base::error::Result;
use crate::base::format::{Format, JPEG, PNG};
use crate::base::source::Source;
use crate::base::values::Pages;
use crate::codecs::archive::comic::Member;
use crate::codecs::pdf::open;
use crate::codecs::pdf::render::{self, PageSettings};
use crate::codecs::pdf::shared::SharedPdf;
use crate::codecs::pdf::sole_picture::{self, Jpeg};
use crate::codecs::picture::{self, Encoding, embed, jpeg};
use crate::engine::step::Step;
use crate::handlers::picture::settings;

/// How one page gets into the book.
enum Plan {
    Taken(Source),
    Drawn { dpi: Option<f64>, format: Format },
}

pub(super) fn pages(step: &Step, source: &Source, choice: Option<Pages>) -> Result<Vec<Member>> {
    let pdf = open::file(step, source, &step.options.deferred().password())?;
    let indexes = open::page_indexes(choice.as_ref(), pdf.pages().len())?;

    let mut files = BTreeMap::new();
    // Pages of one kind are drawn together, and so on all threads.
    let mut batches: BTreeMap<(Option<u64>, Format), Vec<usize>> = BTreeMap::new();
    for (&index, plan) in indexes.iter().zip(plans(step, source, &pdf, &indexes)?) {
        match plan {
            Plan::Taken(file) => drop(files.insert(index, file)),
            Plan::Drawn { dpi, format } => {
                batches.entry((dpi.map(f64::to_bits), format)).or_default().push(index);
            }
        }
    }

    for ((dpi, format), batch) in batches {
        let settings = PageSettings {
            dpi: dpi.map(f64::from_bits),
            edits: settings::edits(step).get(),
            background: step.options.background(),
        };
        let encoding = Encoding::new(format).with_quality(step.options.quality());

        let drawn = render::pages(step, &pdf, &batch, &settings, |_, page| {
            new_file(step, source, format, &picture::encode(step, page, encoding)?)
        })?;
        files.extend(batch.into_iter().zip(drawn));
    }
    Ok(indexes.iter().map(|index| Member::unnamed(files[index].clone())).collect())
}

fn plans(step: &Step, source: &Source, pdf: &SharedPdf, indexes: &[usize]) -> Result<Vec<Plan>> {
    let dpi = step.options.dpi();
    let has_quality = step.options.quality().is_some();
    let is_changed = dpi.is_some()
        || has_quality
        || step.options.strip()
        || !settings::edits(step).get().is_empty();

    sole_picture::pages(step, pdf, indexes, |picture| {
        if let Some(jpeg) = picture.as_ref().and_then(|picture| picture.jpeg.as_ref())
            && !is_changed
            && looks_the_same_alone(step, jpeg)
        {
            return new_file(step, source, JPEG, &jpeg.bytes).map(Plan::Taken);
        }

        let is_lossy = has_quality || picture.as_ref().is_some_and(|picture| picture.is_lossy);
        let dpi = dpi.or(picture.map(|picture| picture.dpi));
        Ok(Plan::Drawn { dpi, format: if is_lossy { JPEG } else { PNG } })
    })
}

/// What fails here, a limit too, fails again with better words when the page is drawn.
fn looks_the_same_alone(step: &Step, file: &Jpeg) -> bool {
    let variant = jpeg::Variant::of(&file.bytes);
    if !variant.is_ok_and(|variant| variant.is_common && !variant.has_inks) {
        return false;
    }

    // A PDF ignores the turn that a file asks for.
    embed::checked_metadata(step, JPEG, &file.bytes).is_ok_and(|metadata| {
        metadata.orientation.is_none_or(|turn| turn == Orientation::NoTransforms)
            && (metadata.icc.is_some() || !file.needs_profile)
    })
}
