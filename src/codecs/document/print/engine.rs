//! The calls to the layout engines.

use std::fmt;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use office2pdf::config::{self, ConvertOptions, XlsxUiScript};
use office2pdf::error::ConvertWarning;

use super::{Survey, opentype, typefaces};
use crate::base::context::Context;
use crate::base::error::{Error, Result, contain_panic};
use crate::base::format::{DOCX, Format, PPTX};
use crate::base::loss::LossKind;
use crate::codecs::document::formula_text;
use crate::codecs::fonts;

/// The engines recurse with large frames. Only what they use of this becomes memory.
const STACK_SIZE: usize = 256 << 20;
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Engine {
    /// For Word files only, which it lays out more like Word.
    Docxide,
    /// Built on Typst, so it draws from every font.
    Office2pdf,
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl Engine {
    pub fn name(self) -> &'static str {
        match self {
            Self::Docxide => "docxide",
            Self::Office2pdf => "office2pdf",
        }
    }

    pub(super) fn print(
        self,
        context: &Context,
        format: Format,
        package: Vec<u8>,
        survey: &Survey,
    ) -> Result<Vec<u8>> {
        if self == Self::Docxide {
            let print = move || docxide_pdf::convert_docx_bytes_to_pdf_bytes(&package);
            let pdf = self.run(context, print)?;
            return opentype::declared(
                formula_text::of_sources(&pdf, &survey.equations).unwrap_or(pdf),
            );
        }

        let format = match format {
            DOCX => config::Format::Docx,
            PPTX => config::Format::Pptx,
            _ => config::Format::Xlsx,
        };
        let options = options(survey);
        let printed =
            self.run(context, move || office2pdf::convert_bytes(&package, format, &options))?;

        // The compiler remembers all its work, which a batch or a server cannot afford.
        typst::comemo::evict(1);
        report(context, printed.warnings);
        Ok(printed.pdf)
    }

    /// An engine cannot be interrupted, so it has a thread of its own, which a job that is cancelled
    /// or out of time leaves behind.
    fn run<T: Send + 'static, E: fmt::Display>(
        self,
        context: &Context,
        work: impl FnOnce() -> Result<T, E> + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let _ = sender.send(contain_panic(|| work().map_err(Error::failed)));
        })?;

        let cause = loop {
            match receiver.recv_timeout(CHECKPOINT_INTERVAL) {
                Ok(Ok(result)) => return Ok(result),
                Ok(Err(error)) => break error.cause().to_owned(),
                Err(RecvTimeoutError::Timeout) => context.checkpoint()?,
                Err(RecvTimeoutError::Disconnected) => break "no reason given".into(),
            }
        };
        Err(Error::unsupported(format_args!("{self} could not lay it out: {cause}")))
    }
}

fn options(survey: &Survey) -> ConvertOptions {
    let mut font_bytes = Vec::new();
    if !typefaces::is_installed(fonts::BUNDLED_FAMILY) {
        font_bytes.push(fonts::BUNDLED.to_vec());
    }

    ConvertOptions {
        sheet_names: survey.sheet.clone().map(|name| vec![name]),
        xlsx_ui_script: XlsxUiScript::Latin,
        font_bytes,
        ..ConvertOptions::default()
    }
}

fn report(context: &Context, warnings: Vec<ConvertWarning>) {
    let mut substitutes = Vec::new();
    for warning in warnings {
        match warning {
            ConvertWarning::FallbackUsed { from, to, .. } if is_no_font(&from) => {
                context.lose(LossKind::Layout, format_args!("{from} is shown as {to}"));
            }
            ConvertWarning::FallbackUsed { from, to, .. } => substitutes.push((from, to)),
            // The original of an edited picture, which PowerPoint keeps beside what it shows.
            ConvertWarning::PartialElement { detail, .. } if detail.contains("image layer") => {}
            ConvertWarning::PartialElement { element, detail, .. } => {
                context.lose(LossKind::Layout, format_args!("{element}: {detail}"));
            }
            ConvertWarning::UnsupportedElement { element, .. } => {
                context.lose(LossKind::Resource, format_args!("not drawn: {element}"));
            }
            ConvertWarning::ParseSkipped { reason, .. } => context.lose(LossKind::Layout, reason),
        }
    }
    typefaces::note_substitutes(context, substitutes);
}

/// The engine has one kind of warning for all that it replaces.
fn is_no_font(replaced: &str) -> bool {
    let others = ["chart (", "SmartArt ", "next-column ", "even-page "];
    others.iter().any(|start| replaced.starts_with(start))
}
