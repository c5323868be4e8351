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
        let reading = |source: Format| {
            // Its own format would come back without its design.
            let targets = native::formats_but(&[source]);
            Ability::new(&[source], &targets).penalty(preferences::READING_OFFICE).first_only()
        };
        WITH_PAGE_DESIGN.into_iter().chain(FLOWING).map(reading).collect()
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
