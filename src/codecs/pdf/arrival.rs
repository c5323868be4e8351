//! Whether a copied page has arrived whole.
//!
//! A page's size, its content and all that its resources reach are summed up in a fingerprint, once in the
//! source and once in the finished file. Object numbers are no part of it.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};

use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Dict, MaybeRef, Object, ObjectIdentifier};
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::xref::XRef;

use super::import;
use super::survey::Survey;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;

/// So many references are followed in a row. Resources may hold themselves.
const MAX_DEPTH: u8 = 12;
/// What says how a stream is stored, or leads away from what is drawn.
const IGNORED_KEYS: [&[u8]; 7] =
    [b"Length", b"Filter", b"DecodeParms", b"Parent", b"P", b"Metadata", b"PieceInfo"];

/// `None` for a page that refers to something that cannot be found.
pub(super) type Fingerprint = Option<u64>;

pub(super) fn fingerprints(context: &Context, pdf: &Pdf) -> Result<Vec<Fingerprint>> {
    let mut summary = Summary { xref: pdf.xref(), known: HashMap::new() };

    let mut fingerprints = Vec::new();
    for page in pdf.pages().iter() {
        context.checkpoint()?;
        fingerprints.push(summary.page(page));
    }
    Ok(fingerprints)
}

/// A page that was copied.
pub(super) struct Sent {
    /// Among the pages of all inputs.
    pub number: usize,
    pub fingerprint: Fingerprint,
}

/// Reports each page of a new file that lacks something.
pub(super) fn check(context: &Context, file: Vec<u8>, sent: &[Sent]) -> Result<()> {
    let pdf = Pdf::new(file).ok().filter(|pdf| pdf.pages().len() == sent.len());
    let pdf = pdf.ok_or_else(|| Error::failed("the PDF that was written cannot be read"))?;
    let arrived = fingerprints(context, &pdf)?;

    for ((page, arrived), sent) in pdf.pages().iter().zip(arrived).zip(sent) {
        if sent.fingerprint.is_none() {
            // Only what the page really uses is missed.
            Survey::of(context, page)?.report_missing(context, sent.number);
        } else if arrived != sent.fingerprint {
            let detail = format!("page {} could not be copied whole", sent.number);
            context.lose(LossKind::Pages, detail);
        }
    }
    Ok(())
}

struct Summary<'a> {
    xref: &'a XRef,
    /// By object and depth.
    known: HashMap<(ObjectIdentifier, u8), Fingerprint>,
}

impl<'a> Summary<'a> {
    fn page(&mut self, page: &Page<'a>) -> Fingerprint {
        let content =
            page.raw().get_raw("Contents").map_or(Some(0), |parts| self.value(parts, 0))?;

        let mut resources = BTreeMap::new();
        for (kind, table) in import::levels(page.resources()).flatten() {
            for (name, resource) in import::entries(table) {
                if let Entry::Vacant(place) = resources.entry((kind, name)) {
                    place.insert(self.value(resource, 0)?);
                }
            }
        }

        let (width, height) = page.render_dimensions();
        Some(hash((content, resources, width.to_bits(), height.to_bits())))
    }

    fn value(&mut self, value: MaybeRef<Object<'a>>, depth: u8) -> Fingerprint {
        let id = match value {
            MaybeRef::NotRef(object) => return self.object(object, depth),
            MaybeRef::Ref(_) if depth == MAX_DEPTH => return Some(0),
            MaybeRef::Ref(target) => target.into(),
        };
        if let Some(&known) = self.known.get(&(id, depth)) {
            return known;
        }

        let fingerprint = self.xref.get(id).and_then(|object| self.object(object, depth + 1));
        self.known.insert((id, depth), fingerprint);
        fingerprint
    }

    fn object(&mut self, object: Object<'a>, depth: u8) -> Fingerprint {
        Some(match object {
            Object::Null(_) => 0,
            Object::Boolean(value) => hash(value),
            // Adding zero takes the sign from a negative zero.
            Object::Number(value) => hash((value.as_f32() + 0.0).to_bits()),
            Object::String(text) => hash(import::without_line_ends(&text)),
            Object::Name(name) => hash(name),
            Object::Dict(entries) => self.dictionary(&entries, depth)?,
            Object::Array(items) => {
                let items = items.raw_iter().map(|item| self.value(item, depth));
                hash(items.collect::<Option<Vec<u64>>>()?)
            }
            Object::Stream(stream) => {
                hash((self.dictionary(stream.dict(), depth)?, crc32fast::hash(&stream.raw_data())))
            }
        })
    }

    fn dictionary(&mut self, entries: &Dict<'a>, depth: u8) -> Fingerprint {
        let mut hasher = DefaultHasher::new();

        for (key, value) in import::entries(entries) {
            if !IGNORED_KEYS.contains(&&*key) {
                (key, self.value(value, depth)?).hash(&mut hasher);
            }
        }
        Some(hasher.finish())
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
