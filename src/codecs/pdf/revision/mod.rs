//! Changes to a whole PDF file that leave the rest of it as it is, tags and attachments included:
//! turning its pages, making scans searchable, making it small, and encrypting it.

mod blank_font;
mod encryption;
mod optimize;
mod text_layer;
mod writer;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use encryption::Key;
use lopdf::{Document, Object, ObjectId, dictionary};
pub(crate) use optimize::{Compression, fit};

use super::assemble::Input;
use super::import::{self, Imported};
use super::objects;
use super::scans::RecognizedPage;
use super::shared::SharedPdf;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};

const RIGHT_ANGLE: i64 = 90;
const FULL_TURN: i64 = 360;

/// A clockwise turn that a page can state, in degrees.
#[derive(Clone, Copy)]
pub(crate) struct Turn(i64);

impl Turn {
    pub fn of(degrees: f64) -> Result<Self> {
        if degrees % RIGHT_ANGLE as f64 == 0.0 {
            return Ok(Self(degrees as i64));
        }
        Err(Error::usage(format_args!("the pages of a PDF cannot be turned by {degrees} degrees"))
            .with_hint("give --rotate 90, 180 or 270"))
    }
}

/// The objects of a file, decrypted.
#[derive(Clone)]
pub(crate) struct Revision {
    document: Document,
    /// Each has all of its entries itself, and inherits none.
    pages: Vec<ObjectId>,
    was_encrypted: bool,
}

impl Revision {
    pub fn of(context: &Context, input: &Input) -> Result<Self> {
        let bytes = Arc::new(input.bytes.clone());
        let password = input.password.as_deref();
        let pdf = SharedPdf::new(context, &bytes, "")
            .or_else(|_| SharedPdf::new(context, &bytes, password.unwrap_or_default()))
            .map_err(|_| Error::damaged("its pages cannot be found"))?;

        let Imported { document, pages, was_encrypted } =
            import::whole(context, &pdf, password, 0)?;

        let mut revision = Self { document, pages, was_encrypted };
        if !revision.document.page_iter().eq(revision.pages.iter().copied()) {
            revision.rebuild_page_tree()?;
        }
        Ok(revision)
    }

    /// For a damaged file, whose pages the reader has found in another way.
    fn rebuild_page_tree(&mut self) -> Result<()> {
        let kids: Vec<Object> = self.pages.iter().map(|&page| page.into()).collect();
        let tree = dictionary! { "Type" => "Pages", "Count" => kids.len() as i64, "Kids" => kids };
        let root = self.document.add_object(tree);

        for &page in &self.pages {
            self.document.get_dictionary_mut(page).or_damaged()?.set("Parent", root);
        }
        self.document.catalog_mut().or_damaged()?.set("Pages", root);
        Ok(())
    }

    pub fn was_encrypted(&self) -> bool {
        self.was_encrypted
    }

    /// A signature covers the file's bytes, so any change breaks it.
    pub fn is_signed(&self) -> bool {
        self.document.objects.values().any(holds_signature)
    }

    pub fn turn(&mut self, turn: Turn) -> Result<()> {
        // A tree may name one page twice.
        for &id in BTreeSet::from_iter(&self.pages) {
            let page = self.document.get_dictionary(id).or_damaged()?;
            let stated = objects::entry(&self.document, page, "Rotate").map(Object::as_float);
            let before = stated.and_then(Result::ok).unwrap_or(0.0) as i64 % FULL_TURN;

            let page = self.document.get_dictionary_mut(id).or_damaged()?;
            page.set("Rotate", (before + turn.0).rem_euclid(FULL_TURN));
        }
        Ok(())
    }

    /// Lays the words invisibly over their pages.
    pub fn add_text(&mut self, pages: &[RecognizedPage]) -> Result<()> {
        text_layer::add(&mut self.document, &self.pages, pages)
    }

    pub fn optimize(&mut self, context: &Context, compression: Compression) -> Result<()> {
        optimize::optimize(context, self, compression)
    }

    /// The file, with only the objects that are in use.
    pub fn to_bytes(&self, context: &Context, key: Option<&Key>) -> Result<Vec<u8>> {
        writer::write(context, &self.document, key)
    }
}

fn holds_signature(object: &Object) -> bool {
    match object {
        Object::Array(items) => items.iter().any(holds_signature),
        Object::Dictionary(entries) => {
            let is_signature = entries.has(b"ByteRange") && entries.has(b"Contents");
            is_signature || entries.iter().any(|(_, value)| holds_signature(value))
        }
        _ => false,
    }
}

/// A zlib stream.
fn deflate(data: &[u8]) -> Result<Vec<u8>> {
    use libdeflater::{CompressionLvl, Compressor};

    /// It searches for the best parse, which gains a few percent at a tenth of the speed.
    const THOROUGH_LEVEL: i32 = 10;
    const QUICK_LEVEL: i32 = 7;
    const MOST_BYTES_DONE_THOROUGHLY: usize = 1 << 20;

    let level = if data.len() <= MOST_BYTES_DONE_THOROUGHLY { THOROUGH_LEVEL } else { QUICK_LEVEL };
    let mut compressor = Compressor::new(CompressionLvl::new(level).unwrap_or_default());

    let mut packed = vec![0; compressor.zlib_compress_bound(data.len())];
    let length = compressor.zlib_compress(data, &mut packed).or_failed("compressing")?;
    packed.truncate(length);
    packed.shrink_to_fit();
    Ok(packed)
}
