//! Documents: Markdown, HTML, text and Office files natively, and the rest through pandoc.

mod front_matter;
mod libreoffice;
mod markdown;
pub(super) mod model;
#[cfg(feature = "office")]
mod office;
#[cfg(feature = "office")]
mod package;
pub(super) mod page;
mod pandoc;
mod plain;
mod read;
mod resources;
mod tex;
#[cfg(feature = "pdf")]
mod typeset;
mod web_page;
pub(super) mod write;

#[cfg(feature = "pdf")]
pub(super) use resources::is_script;

use crate::format::{COMMONMARK, Category, Format, GFM, MARKDOWN, PDF};
use crate::handler::Handler;
use crate::loss::LossKind;
use crate::step::Step;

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

/// For a step that reads an Office file, which has a page design of its own.
fn report_typeset_anew(step: &Step) {
    if step.target == PDF || step.target.medium() == Category::Image {
        step.lose(
            LossKind::Layout,
            "the document was typeset anew; LibreOffice keeps its own page design",
        );
    }
}
