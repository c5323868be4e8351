//! Office files to PDF through LibreOffice, which keeps their page design.

use std::fs;
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::format::PDF;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::programs::Program;
use crate::programs::libreoffice::{self, LIBREOFFICE, Settings};

pub(super) struct LibreOffice;

impl Handler for LibreOffice {
    fn name(&self) -> &'static str {
        "libreoffice"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&libreoffice::readable(), &[PDF]).first_only()]
    }

    fn programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 1] = [&LIBREOFFICE];
        &PROGRAMS
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if step.confinement().is_some() {
            return Err(Error::unsupported("LibreOffice cannot be kept from reading other files"));
        }

        let options = &step.options;
        if options.sheet().is_some() || options.paper().is_some() || options.toc() {
            return Err(Error::unsupported("LibreOffice prints the file as it is designed")
                .with_hint("leave out --sheet, --paper and --toc"));
        }

        let settings =
            Settings { lossless: options.lossless(), quality: options.deferred().quality() };
        let printed = libreoffice::print(step, step.input(), &settings)?;
        write_output(step, &printed)
    }
}

#[cfg(feature = "pdf")]
fn write_output(step: &Step, printed: &Path) -> Result<()> {
    use crate::codecs::document::read::pdf::shows;

    let pdf = fs::read(printed)?;
    libreoffice::report_overflow(step, step.input(), |text| shows(step, pdf.clone(), text))?;

    crate::handlers::pdf::write_output(step, &pdf)
}

#[cfg(not(feature = "pdf"))]
fn write_output(step: &Step, printed: &Path) -> Result<()> {
    fs::copy(printed, step.output()?)?;
    Ok(())
}
