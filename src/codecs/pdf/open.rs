//! Opening a PDF file, and going through its pages on several threads.

use std::sync::{Arc, Mutex};
use std::{fs, mem};

use hayro::hayro_interpret::{InterpreterSettings, InterpreterWarning};
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{DecryptionError, LoadPdfError};
use memchr::memmem;

use super::shared::SharedPdf;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::sync::lock;
use crate::base::values::Pages;

/// How far from the end of a file its closing mark may stand.
const TAIL_BYTES: usize = 2048;

/// The password is asked for only if the file does not open without one.
pub(crate) fn file(
    context: &Context,
    source: &Source,
    password: &Setting<Option<String>>,
) -> Result<SharedPdf> {
    let bytes = Arc::new(fs::read(&source.path)?);

    let opened = match SharedPdf::new(context, &bytes, "") {
        Err(LoadPdfError::Decryption(DecryptionError::PasswordProtected)) => {
            SharedPdf::new(context, &bytes, &password.get().ok_or_else(Error::locked)?)
        }
        outcome => outcome,
    };
    let pdf = opened.map_err(classify)?;

    if pdf.pages().is_empty() {
        return Err(Error::damaged("it has no page"));
    }
    if is_cut_off(&bytes) {
        let detail = "the file is damaged: it is cut off, so pages or parts of them may be missing";
        context.lose(LossKind::Pages, detail);
    }
    Ok(pdf)
}

pub(super) fn classify(error: LoadPdfError) -> Error {
    match error {
        LoadPdfError::Decryption(DecryptionError::PasswordProtected) => Error::wrong_password(),
        LoadPdfError::Decryption(_) => Error::unsupported("its kind of encryption is not read"),
        LoadPdfError::Invalid => Error::damaged("its pages cannot be found"),
    }
}

/// Some programs pad a file with zeros after its closing mark.
pub(super) fn is_cut_off(file: &[u8]) -> bool {
    let end = file.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let tail = &file[end.saturating_sub(TAIL_BYTES)..end];

    memmem::find(tail, b"%%EOF").is_none()
}

/// In the order wanted; all of them without a choice.
pub(crate) fn page_indexes(choice: Option<&Pages>, count: usize) -> Result<Vec<usize>> {
    match choice {
        Some(pages) => pages.select(count),
        None => Ok((0..count).collect()),
    }
}

/// What one thread interprets its pages with.
struct Interpreter<Cache> {
    cache: Cache,
    settings: InterpreterSettings,
    /// Filled through `settings`.
    warnings: Arc<Mutex<Vec<InterpreterWarning>>>,
}

impl<Cache: Default> Interpreter<Cache> {
    fn new() -> Self {
        let warnings = Arc::new(Mutex::new(Vec::new()));
        let sink = Arc::clone(&warnings);
        let settings = InterpreterSettings {
            warning_sink: Arc::new(move |warning| lock(&sink).push(warning)),
            ..InterpreterSettings::default()
        };

        Self { cache: Cache::default(), settings, warnings }
    }
}

/// Maps the pages at `indexes` in order. Each thread has its own `Cache`. `work` also gets the
/// page's place among `indexes`, and settings through which what cannot be read becomes a loss.
pub(crate) fn map_pages<'a, Cache: Default, R: Send>(
    context: &Context,
    pdf: &'a SharedPdf,
    indexes: &[usize],
    work: impl Fn(usize, &'a Page<'a>, &Cache, &InterpreterSettings) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let pages_done = Mutex::new(0_usize);

    pdf.map_pages(indexes, Interpreter::new, |interpreter, place, page| {
        context.checkpoint()?;
        let result = work(place, page, &interpreter.cache, &interpreter.settings)?;

        let warnings = mem::take(&mut *lock(&interpreter.warnings));
        report(context, page, indexes[place] + 1, &warnings);

        let mut pages_done = lock(&pages_done);
        *pages_done += 1;
        context.progress(*pages_done as f64 / indexes.len() as f64, None);
        Ok(result)
    })
}

fn report(context: &Context, page: &Page, number: usize, warnings: &[InterpreterWarning]) {
    if page.raw().contains_key("Contents") && page.page_stream().is_none() {
        context.lose(LossKind::Pages, format_args!("page {number} is damaged"));
    }

    for warning in warnings {
        match warning {
            InterpreterWarning::UnsupportedFont => {
                context.lose(LossKind::Glyphs, "a font cannot be read");
            }
            InterpreterWarning::ImageDecodeFailure => {
                let detail = format!("a picture on page {number} cannot be read");
                context.lose(LossKind::Resource, detail);
            }
        }
    }
}
