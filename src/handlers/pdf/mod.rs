//! PDF files: their pages as pictures, their content as a document, and joining and splitting.

mod drawing;
mod pages;
mod revise;

#[cfg(feature = "archives")]
pub(crate) use pages::write_chosen_pictures;
pub(crate) use pages::write_output;

use crate::base::error::Result;
use crate::base::format::{GFM, MARKDOWN, PDF, PNG, SVG, SVGZ, TEXT};
use crate::base::loss::LossKind;
use crate::codecs::pdf::open;
use crate::codecs::picture;
use crate::content::facts::Facts;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;
use crate::handlers::document;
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
            Ability::new(&[PDF], &[SVG, SVGZ]).first_only().onward(Onward::Nowhere),
            // Another document on its way to pictures is text turned into a picture.
            Ability::new(&[PDF], &[PNG])
                .penalty(preferences::TYPESET_PAGES_AS_PICTURES)
                .on_request(),
            Ability::new(&[PDF], &[SVG, SVGZ])
                .penalty(preferences::TYPESET_PAGES_AS_PICTURES)
                .onward(Onward::Nowhere)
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
            PNG | SVG | SVGZ => drawing::draw_pages(step),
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
