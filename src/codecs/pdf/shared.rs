//! An open PDF file whose pages several threads go through.
//!
//! hayro's `Pdf` may be shared, but not safely: while one thread unpacks a stream of objects, another
//! is told that those objects do not exist, and draws its page without their fonts. So each further
//! thread opens the same bytes for itself.

use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{LoadPdfError, Pdf};

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::sync::map_with_state;

pub(crate) struct SharedPdf {
    bytes: Arc<Vec<u8>>,
    password: String,
    first: Pdf,
    others: Vec<OnceLock<Option<Pdf>>>,
}

/// For work on one thread.
impl Deref for SharedPdf {
    type Target = Pdf;

    fn deref(&self) -> &Pdf {
        &self.first
    }
}

impl SharedPdf {
    /// For as many threads as the context has. The password is empty if there is none.
    pub fn new(
        context: &Context,
        bytes: &Arc<Vec<u8>>,
        password: &str,
    ) -> Result<Self, LoadPdfError> {
        Ok(Self {
            bytes: Arc::clone(bytes),
            password: password.to_owned(),
            first: Pdf::new_with_password(Arc::clone(bytes), password)?,
            others: (1..context.threads).map(|_| OnceLock::new()).collect(),
        })
    }

    /// Maps the pages at `indexes` in order. `work` also gets its thread's own state, and the page's
    /// place among `indexes`.
    pub fn map_pages<'a, S, R: Send>(
        &'a self,
        indexes: &[usize],
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&S, usize, &'a Page<'a>) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let threads_begun = AtomicUsize::new(0);
        let begin = || (self.copy(threads_begun.fetch_add(1, Ordering::Relaxed)), new_state());

        map_with_state(indexes, 1 + self.others.len(), begin, |(pdf, state), place, &index| {
            let page = pdf.and_then(|pdf| pdf.pages().get(index));
            work(state, place, page.ok_or_else(|| Error::damaged("its pages cannot be found"))?)
        })
    }

    fn copy(&self, thread: usize) -> Option<&Pdf> {
        let Some(other) = thread.checked_sub(1) else { return Some(&self.first) };

        let open = || Pdf::new_with_password(Arc::clone(&self.bytes), &self.password).ok();
        self.others.get(other)?.get_or_init(open).as_ref()
    }
}
