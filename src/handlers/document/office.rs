//! The files of word processors and presentation programs, books and mail, with no other program.

use super::{native, report_typeset_anew};
use crate::base::error::Result;
use crate::base::format::{DOC, DOCX, EPUB, Format, MAIL, MHTML, ODP, ODT, PPT, PPTX, RTF};
use crate::base::loss::LossKind;
use crate::codecs::document::write::PACKAGES;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::handlers::preferences;

const WITH_PAGE_DESIGN: [Format; 7] = [DOCX, DOC, ODT, RTF, PPTX, PPT, ODP];
const FLOWING: [Format; 3] = [EPUB, MAIL, MHTML];

pub(super) struct Office;

impl Handler for Office {
    fn name(&self) -> &'static str {
        "office"
    }

    fn abilities(&self) -> Vec<Ability> {
        let mut abilities = Vec::new();
        for source in WITH_PAGE_DESIGN.into_iter().chain(FLOWING) {
            let reading = Ability::new(&[source], &native::formats_but(&[source]));
            abilities.push(reading.penalty(preferences::READING_OFFICE).first_only());
        }
        for &format in PACKAGES {
            let rewriting = Ability::new(&[format], &[format]);
            abilities.push(rewriting.penalty(preferences::REWRITING_NATIVELY).first_only());
        }
        abilities
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if WITH_PAGE_DESIGN.contains(&step.input().format) {
            report_typeset_anew(step);
        }
        if PACKAGES.contains(&step.to) {
            let detail = "the document was rebuilt from its content, without its fonts and colours";
            step.lose(LossKind::Layout, detail);
        }
        native::convert(step)
    }
}
