//! PDF files: their pages as pictures, their content as a document, and joining and splitting.

mod pages;

pub(crate) use pages::write_output;

use crate::base::error::Result;
use crate::base::format::{GFM, MARKDOWN, PDF, PNG, SVG, SVGZ, TEXT};
use crate::base::loss::LossKind;
use crate::codecs::pdf::open;
use crate::codecs::pdf::render::{self, PageSettings};
use crate::codecs::picture;
use crate::content::facts::Facts;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::{Part, Step};
use crate::handlers::document;
use crate::handlers::picture::{settings, write_file};
use crate::handlers::preferences;
use crate::programs::Program;
use crate::programs::tesseract::TESSERACT;

pub(super) struct Pdf;

impl Handler for Pdf {
    fn name(&self) -> &'static str {
        "pdf"
    }

    fn abilities(&self) -> Vec<Ability> {
        let joinable = [picture::readable(), vec![PDF, SVG, SVGZ]].concat();

        vec![
            Ability::new(&[PDF], &[PNG]).first_only(),
            // Another document on its way to pictures is text turned into a picture.
            Ability::new(&[PDF], &[PNG])
                .penalty(preferences::TYPESET_PAGES_AS_PICTURES)
                .on_request(),
            Ability::new(&[PDF], &document::text_formats()).penalty(preferences::READING_PDF),
            Ability::new(&joinable, &[PDF]).joins().onward(Onward::Nowhere),
        ]
    }

    fn optional_programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 1] = [&TESSERACT];
        &PROGRAMS
    }

    fn convert(&self, step: &Step) -> Result<()> {
        match step.to {
            PDF => pages::join(step),
            PNG => draw_pages(step),
            _ => recover_content(step),
        }
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        if step.input().format != PDF {
            return None;
        }

        let pdf = open::file(step, step.input(), &step.options.deferred().password()).ok()?;
        Some(Facts { pages: Some(pdf.pages().len() as u64), ..Facts::default() })
    }
}

fn recover_content(step: &Step) -> Result<()> {
    // Nobody expects these to keep a design.
    if !matches!(step.target, TEXT | MARKDOWN | GFM) {
        step.lose(
            LossKind::Layout,
            "the content was recovered from the pages, without their design",
        );
    }
    document::convert_natively(step)
}

fn draw_pages(step: &Step) -> Result<()> {
    let pdf = open::file(step, step.input(), &step.options.deferred().password())?;
    let indexes = open::page_indexes(step.options.pages().as_ref(), pdf.pages().len())?;
    let settings = PageSettings {
        dpi: step.options.dpi(),
        edits: settings::edits(step).get(),
        background: step.options.background(),
    };

    // Files are named after their pages, unless that would change the order asked for.
    let keeps_numbers = indexes.is_sorted_by(|a, b| a < b);
    render::pages(step, &pdf, &indexes, &settings, |place, drawn| {
        let number = 1 + if keeps_numbers { indexes[place] } else { place };
        write_file(step, drawn, &step.part(Part::Number(number))?)
    })?;
    Ok(())
}
