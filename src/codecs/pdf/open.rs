//! Opening a PDF file, and going through its pages on several threads.

use std::fs;
use std::sync::{Arc, Mutex};

use hayro::hayro_interpret::{InterpreterSettings, InterpreterWarning};
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{DecryptionError, LoadPdfError, Pdf};

use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::sync::{lock, map_with_state};
use crate::engine::step::Step;

/// How far from the end of a file its closing mark may stand.
const TAIL_BYTES: usize = 2048;

pub(crate) fn read(step: &Step, source: &Source) -> Result<Pdf> {
    let bytes = fs::read(&source.path)?;
    let content = &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
    let is_whole =
        memchr::memmem::find(&content[content.len().saturating_sub(TAIL_BYTES)..], b"%%EOF")
            .is_some();
    let bytes = Arc::new(bytes);
    let opened = match Pdf::new(Arc::clone(&bytes)) {
        Err(LoadPdfError::Decryption(DecryptionError::PasswordProtected)) => {
            let password = step.options.password().ok_or_else(Error::locked)?;
            Pdf::new_with_password(bytes, &password)
        }
        outcome => outcome,
    };
    let pdf = opened.map_err(|error| match error {
        LoadPdfError::Decryption(DecryptionError::PasswordProtected) => Error::wrong_password(),
        LoadPdfError::Decryption(_) => Error::unsupported("its kind of encryption is not read"),
        LoadPdfError::Invalid => Error::damaged("its pages cannot be found"),
    })?;
    if pdf.pages().is_empty() {
        return Err(Error::damaged("it has no page"));
    }
    if !is_whole {
        step.lose(
            LossKind::Pages,
            "the file is damaged: it is cut off, so pages or parts of them may be missing",
        );
    }
    Ok(pdf)
}

/// Indexes, in the order wanted.
pub(crate) fn chosen_pages(step: &Step, count: usize) -> Result<Vec<usize>> {
    step.options.pages().map_or(Ok((0..count).collect()), |pages| pages.select(count))
}

/// Maps the pages at `indexes` in order. Each thread has its own `Cache`. `work` also gets the
/// page's place among `indexes`, and settings through which what cannot be read becomes a loss.
pub(crate) fn map_pages<'a, Cache: Default, R: Send>(
    step: &Step,
    pdf: &'a Pdf,
    indexes: &[usize],
    work: impl Fn(usize, &'a Page<'a>, &Cache, &InterpreterSettings) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let done = Mutex::new(0_usize);
    let new_state = || {
        let warnings = Arc::new(Mutex::new(Vec::new()));
        let sink = Arc::clone(&warnings);
        let settings = InterpreterSettings {
            warning_sink: Arc::new(move |warning| lock(&sink).push(warning)),
            ..InterpreterSettings::default()
        };
        (Cache::default(), settings, warnings)
    };
    map_with_state(
        indexes,
        step.threads,
        new_state,
        |(cache, settings, warnings), place, &index| {
            step.checkpoint()?;
            let page = &pdf.pages()[index];
            let result = work(place, page, cache, settings)?;
            report(step, page, index + 1, std::mem::take(&mut lock(warnings)));
            let mut done = lock(&done);
            *done += 1;
            step.progress(*done as f64 / indexes.len() as f64, None);
            Ok(result)
        },
    )
}

fn report(step: &Step, page: &Page, number: usize, warnings: Vec<InterpreterWarning>) {
    if page.raw().contains_key("Contents") && page.page_stream().is_none() {
        step.lose(LossKind::Pages, format_args!("page {number} is damaged"));
    }
    for warning in warnings {
        match warning {
            InterpreterWarning::UnsupportedFont => {
                step.lose(LossKind::Glyphs, "a font cannot be read")
            }
            InterpreterWarning::ImageDecodeFailure => {
                step.lose(LossKind::Resource, format_args!("a picture on page {number} is damaged"))
            }
        }
    }
}
