//! Documents: Markdown, HTML, text and Office files natively, and the rest through pandoc.

#[cfg(feature = "office-layout")]
mod layout;
mod libreoffice;
mod markdown;
mod native;
#[cfg(feature = "office")]
mod office;
mod pandoc;
mod plain;
mod postscript;
#[cfg(feature = "pdf")]
mod typeset;
mod web_page;

#[cfg(feature = "pdf")]
pub(super) use native::{convert as convert_natively, text_formats};
#[cfg(feature = "data")]
pub(super) use native::{read as read_natively, write_long_tables};

use crate::base::error::Error;
use crate::base::format::{COMMONMARK, Category, DOCX, Format, GFM, MARKDOWN, PDF, PPTX};
use crate::base::loss::LossKind;
#[cfg(feature = "office-layout")]
use crate::codecs::document::print::Engine;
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
        #[cfg(feature = "office-layout")]
        Box::new(layout::Layout(Engine::Docxide)),
        #[cfg(feature = "office-layout")]
        Box::new(layout::Layout(Engine::Office2pdf)),
        Box::new(libreoffice::LibreOffice),
        Box::new(pandoc::Pandoc),
        Box::new(postscript::Ghostscript),
    ]
}

/// Whether the route goes on to typeset the document.
fn ends_as_pages(step: &Step) -> bool {
    step.target == PDF || step.target.medium() == Category::Image
}

/// For a step that reads an Office file, which has a page design of its own.
fn report_typeset_anew(step: &Step) {
    if !ends_as_pages(step) {
        return;
    }

    let has_engine = cfg!(feature = "office-layout") && matches!(step.input().format, DOCX | PPTX);
    let detail = if has_engine {
        "the document was typeset anew, without its own page design"
    } else {
        "the document was typeset anew; LibreOffice keeps its own page design"
    };
    step.lose(LossKind::Layout, detail);
}

/// The refusal of options that would change a file's page design.
fn printed_as_designed(printer: &str, flags: &str) -> Error {
    Error::unsupported(format_args!("{printer} prints the file as it is designed"))
        .with_hint(format_args!("leave out {flags}"))
}
