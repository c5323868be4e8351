//! EPS and PostScript to PDF through Ghostscript, and from there to whatever a PDF becomes.

use crate::base::error::{Error, Result};
use crate::base::format::{EPS, PDF, POSTSCRIPT};
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;
use crate::programs::Program;
use crate::programs::ghostscript::{self, GHOSTSCRIPT};

pub(super) struct Ghostscript;

impl Handler for Ghostscript {
    fn name(&self) -> &'static str {
        "ghostscript"
    }

    /// Such a file is a program, so a folder walk runs it only when asked to.
    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[POSTSCRIPT, EPS], &[PDF]).onward(Onward::AnyMedium).on_request()]
    }

    fn programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 1] = [&GHOSTSCRIPT];
        &PROGRAMS
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if step.limits().safe {
            let error = Error::unsupported("PostScript is a program, and --safe runs none");
            return Err(error.with_hint("leave --safe out if you trust the file"));
        }

        let pdf = std::fs::read(ghostscript::distill(step, step.input())?)?;
        write_output(step, &pdf)
    }
}

#[cfg(feature = "pdf")]
use crate::handlers::pdf::write_output;

#[cfg(not(feature = "pdf"))]
fn write_output(step: &Step, pdf: &[u8]) -> Result<()> {
    Ok(std::fs::write(step.output()?, pdf)?)
}
