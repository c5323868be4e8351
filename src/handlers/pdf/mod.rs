//! PDF files: their pages as pictures, their content as a document, and joining and splitting.

mod assemble;
mod extract;
mod form;
mod navigation;
mod open;
mod picture_pages;
mod render;

pub(super) use assemble::write_output;
pub(super) use extract::shows;

use super::document::write;
use super::picture;
use crate::error::Result;
use crate::format::{GFM, HTML, MARKDOWN, PDF, PNG, SVG, SVGZ, TEXT};
use crate::handler::{Ability, Facts, Handler, Onward};
use crate::program::Program;
use crate::step::Step;

/// Recovering structure from a page is guesswork, so any real reader of the source comes first.
const EXTRACTION_PENALTY: u32 = 200;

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
            Ability::new(&[PDF], &[PNG]).penalty(1).on_request(),
            Ability::new(&[PDF], &[HTML, MARKDOWN, GFM, TEXT]).penalty(EXTRACTION_PENALTY),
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
            _ => write::output(step, &extract::document(step)?),
        }
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        let file = (step.input().format == PDF).then(|| open::read(step, step.input()))?.ok()?;
        Some(Facts { pages: Some(file.pages().len() as u64), ..Facts::default() })
    }
}
