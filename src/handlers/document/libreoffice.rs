//! Office files to PDF through LibreOffice, which keeps their page design.

use std::fs;
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::format::{DOCX, Format, PDF, PPTX, XLSX};
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::programs::Program;
use crate::programs::libreoffice::{self, LIBREOFFICE, Settings};

/// For these it is one of several ways, of which the job takes the first that loses no words.
const AFTER_LAYOUT_ENGINES: [Format; 3] = [DOCX, PPTX, XLSX];

pub(super) struct LibreOffice;

/// Whether it could take over this step.
#[cfg(feature = "office-layout")]
pub(super) fn is_at_hand(step: &Step) -> bool {
    let wants_one_sheet = step.input().format == XLSX && step.options.sheet().is_some();
    let is_ruled_out = step.confinement().is_some() || wants_one_sheet;
    !is_ruled_out && LIBREOFFICE.locate().is_ok()
}

impl Handler for LibreOffice {
    fn name(&self) -> &'static str {
        "libreoffice"
    }

    fn abilities(&self) -> Vec<Ability> {
        let mut others = libreoffice::readable();
        others.retain(|format| !AFTER_LAYOUT_ENGINES.contains(format));

        let next_way = Ability::new(&AFTER_LAYOUT_ENGINES, &[PDF]).first_only().provisional();
        vec![next_way, Ability::new(&others, &[PDF]).first_only()]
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
            return Err(super::printed_as_designed("LibreOffice", "--sheet, --paper and --toc"));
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
