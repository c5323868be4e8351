//! Documents: Markdown, HTML, text and Office files natively, and the rest through pandoc.

mod libreoffice;
mod markdown;
mod native;
#[cfg(feature = "office")]
mod office;
mod pandoc;
mod plain;
#[cfg(feature = "pdf")]
mod typeset;
mod web_page;

#[cfg(feature = "data")]
pub(super) use native::write_long_tables;
#[cfg(feature = "pdf")]
pub(super) use native::{convert as convert_natively, text_formats};

use crate::base::format::{COMMONMARK, Category, Format, GFM, MARKDOWN, PDF};
use crate::base::loss::LossKind;
use crate::engine::handler::Handler;
use crate::engine::step::Step;

const MARKDOWNS: [Format; 3] = [MARKDOWN, GFM, COMMONMARK];

pub(super) fn handlers() -> Vec<Box<dyn Handler>> {
    vec![
        Box::new(markdown::Markdown),
        Box::new(web_page::WebPage),
        Box::new(plain::PlainText),
        #[cfg(feature = "pdf")]
        Box::new(typeset::Typeset),
        #[cfg(feature = "office")]
        Box::new(office::Office),
        Box::new(libreoffice::LibreOffice),
        Box::new(pandoc::Pandoc),
    ]
}

/// Whether the route goes on to typeset the document.
fn ends_as_pages(step: &Step) -> bool {
    step.target == PDF || step.target.medium() == Category::Image
}

/// For a step that reads an Office file, which has a page design of its own.
fn report_typeset_anew(step: &Step) {
    if ends_as_pages(step) {
        let detail = "the document was typeset anew; LibreOffice keeps its own page design";
        step.lose(LossKind::Layout, detail);
    }
}
