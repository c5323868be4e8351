//! A PDF file's pages as pictures or drawings, a file each.

use std::fs;

use crate::base::error::Result;
use crate::base::format::{PNG, SVGZ};
use crate::codecs::pdf::open;
use crate::codecs::pdf::render::{self, PageSettings};
use crate::codecs::pdf::vector::{self, DrawingSettings};
use crate::codecs::svg::markup;
use crate::engine::step::{Part, Step};
use crate::handlers::picture::{settings, write_file};

pub(super) fn draw_pages(step: &Step) -> Result<()> {
    let pdf = open::file(step, step.input(), &step.options.deferred().password())?;
    let indexes = open::page_indexes(step.options.pages().as_ref(), pdf.pages().len())?;

    // Files are named after their pages, unless that would change the order asked for.
    let keeps_numbers = indexes.is_sorted_by(|a, b| a < b);
    let path_of = |place: usize| {
        step.part(Part::Number(1 + if keeps_numbers { indexes[place] } else { place }))
    };

    let background = step.options.background();
    if step.to == PNG {
        let edits = settings::edits(step).get();
        let settings = PageSettings { dpi: step.options.dpi(), edits, background };
        render::pages(step, &pdf, &indexes, &settings, |place, drawn| {
            write_file(step, drawn, &path_of(place)?)
        })?;
        return Ok(());
    }

    let resize = step.options.resize();
    vector::pages(step, &pdf, &indexes, &DrawingSettings { resize, background }, |place, svg| {
        let bytes = if step.to == SVGZ { markup::compressed(svg.as_bytes())? } else { svg.into() };
        Ok(fs::write(path_of(place)?, bytes)?)
    })
}
