//! PDF files: their pages as pictures, their content as a document, and joining and splitting.

use super::picture;
use crate::base::error::Result;
use crate::base::format::{GFM, HTML, MARKDOWN, PDF, PNG, SVG, SVGZ, TEXT};
use crate::codecs::document::read::pdf as extract;
use crate::codecs::pdf::{assemble, open, render};
use crate::content::facts::Facts;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;
use crate::handlers::preferences;
use crate::programs::Program;

pub(super) struct Pdf;

impl Handler for Pdf {
    fn name(&self) -> &'static str {
        "pdf"
    }

    fn abilities(&self) -> Vec<Ability> {
        let pages = [picture::readable(), vec![PDF, SVG, SVGZ]].concat();
        vec![
            Ability::new(&[PDF], &[PNG]).first_only(),
            // Another document on its way to pictures is text turned into a picture.
            Ability::new(&[PDF], &[PNG])
                .penalty(preferences::TYPESET_PAGES_AS_PICTURES)
                .on_request(),
            Ability::new(&[PDF], &[HTML, MARKDOWN, GFM, TEXT]).penalty(preferences::READING_PDF),
            Ability::new(&pages, &[PDF]).joins().onward(Onward::Nowhere),
        ]
    }

    fn optional_programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 1] = [&extract::TESSERACT];
        &PROGRAMS
    }

    fn convert(&self, step: &Step) -> Result<()> {
        match step.to {
            PDF => assemble::join(step),
            PNG => render::pages(step),
            _ => super::document::write(step, &extract::document(step)?),
        }
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        let file = (step.input().format == PDF).then(|| open::read(step, step.input()))?.ok()?;
        Some(Facts { pages: Some(file.pages().len() as u64), ..Facts::default() })
    }
}
