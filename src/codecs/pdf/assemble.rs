//! Joining, selecting and splitting pages, with their links, bookmarks and form fields.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::Path;

use hayro::hayro_syntax::Pdf;
use lopdf::{Dictionary, Document, Object, ObjectId, dictionary};
use memchr::memmem;

use super::arrival::{self, Fingerprint, Sent};
use super::import::{self, Imported};
use super::joined_form::JoinedForm;
use super::labels::{self, Label};
use super::layers::Layers;
use super::navigation::{self, Bookmark};
use super::{objects, open};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::loss::{BROKEN_SIGNATURES, LossKind};
use crate::base::setting::Setting;
use crate::base::source::Source;

/// The entries of a catalogue that the pages need, and that are taken as they are.
const CARRIED_OVER: [&str; 2] = ["OutputIntents", "Lang"];

/// A PDF file that gives pages.
pub(crate) struct Input {
    pub bytes: Vec<u8>,
    /// Only for a file that is encrypted.
    pub password: Option<String>,
}

impl Input {
    /// A file that has just been written.
    pub fn made(bytes: Vec<u8>) -> Self {
        Self { bytes, password: None }
    }

    pub fn read(
        context: &Context,
        source: &Source,
        password: &Setting<Option<String>>,
    ) -> Result<Self> {
        let bytes = open::file(context, source, password)?.data().as_ref().to_vec();

        // A file that opens without a password may still have one for its owner. The trailer, which
        // would name it, is never compressed.
        let is_encrypted = memmem::rfind(&bytes, b"/Encrypt").is_some();
        let password = if is_encrypted { password.get() } else { None };
        Ok(Self { bytes, password })
    }

    fn open(&self) -> Result<Pdf> {
        let with = |password| Pdf::new_with_password(self.bytes.clone(), password);
        let password = self.password.as_deref().unwrap_or_default();

        with("").or_else(|_| with(password)).map_err(open::classify)
    }
}

/// The objects of all inputs, under numbers that do not clash.
#[derive(Default)]
pub(crate) struct Stock {
    objects: BTreeMap<ObjectId, Object>,
    last_id: u32,
    version: String,
    pages: Vec<StockPage>,
    /// The inputs' pages, annotations, page trees and catalogues, which enter an output only by choice.
    skeleton: HashSet<ObjectId>,
    bookmarks: Vec<Bookmark>,
    form: JoinedForm,
    layers: Layers,
    /// Entries of the new catalogue, and of its trailer, from the first input that has each.
    catalog: Dictionary,
    info: Option<Object>,
}

struct StockPage {
    id: ObjectId,
    annotations: Vec<ObjectId>,
    label: Option<Label>,
    fingerprint: Fingerprint,
}

impl Stock {
    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    /// `is_original` tells the user's own file from one made on the way, whose tags nobody misses.
    pub fn add(&mut self, context: &Context, input: &Input, is_original: bool) -> Result<()> {
        let pdf = input.open()?;
        let Imported { mut document, pages, was_encrypted } =
            import::whole(context, &pdf, input.password.as_deref(), self.last_id)?;
        if was_encrypted {
            context.note("the new PDF is not encrypted");
        }

        navigation::spell_out_destinations(&mut document);
        self.bookmarks.extend(navigation::bookmarks(&document));
        self.form.add(context, &mut document, &pages);
        self.take_pages(&document, &pages, arrival::fingerprints(context, &pdf)?)?;

        if let Ok(catalog) = document.catalog() {
            report_what_is_left_out(context, &document, catalog, is_original);
            self.take_from_catalog(&document, catalog);
        }
        if self.info.is_none() {
            self.info = document.trailer.get(b"Info").ok().cloned();
        }
        if document.version > self.version {
            self.version = document.version;
        }

        self.last_id = document.max_id;
        for (id, object) in document.objects {
            if matches!(object.type_name(), Ok(b"Page" | b"Pages" | b"Catalog")) {
                self.skeleton.insert(id);
            }
            self.objects.insert(id, object);
        }
        Ok(())
    }

    fn take_pages(
        &mut self,
        document: &Document,
        pages: &[ObjectId],
        fingerprints: Vec<Fingerprint>,
    ) -> Result<()> {
        let labels = labels::of_pages(document, pages.len());

        for ((&id, label), fingerprint) in pages.iter().zip(labels).zip(fingerprints) {
            let page = document.get_dictionary(id).or_damaged()?;
            let annotations =
                Vec::from_iter(objects::references(objects::array(document, page, "Annots")));

            self.skeleton.extend(&annotations);
            self.pages.push(StockPage { id, annotations, label, fingerprint });
        }
        Ok(())
    }

    fn take_from_catalog(&mut self, document: &Document, catalog: &Dictionary) {
        for key in CARRIED_OVER {
            if !self.catalog.has(key.as_bytes())
                && let Some(value) = objects::entry(document, catalog, key)
            {
                self.catalog.set(key, value.clone());
            }
        }
        self.layers.add(document, catalog);
    }

    /// Copies what the chosen pages reach, and so nothing of the others. A page that does not
    /// arrive whole is a loss.
    pub fn write(&self, context: &Context, indexes: &[usize], path: &Path) -> Result<()> {
        let mut file = Vec::new();
        self.document_of(indexes)?.save_to(&mut file)?;
        fs::write(path, &file)?;

        let sent = indexes
            .iter()
            .map(|&index| Sent { number: index + 1, fingerprint: self.pages[index].fingerprint });
        arrival::check(context, file, &Vec::from_iter(sent))
    }

    fn document_of(&self, indexes: &[usize]) -> Result<Document> {
        let mut output = Document::with_version(self.version.clone());
        output.max_id = self.last_id;

        let page_tree = self.add_pages(&mut output, indexes)?;
        let mut catalog = self.catalog.clone();
        catalog.extend(&dictionary! { "Type" => "Catalog", "Pages" => page_tree });

        let mut bookmarks: Vec<&Bookmark> = self.bookmarks.iter().collect();
        bookmarks.retain(|bookmark| output.objects.contains_key(&bookmark.page));
        if let Some(outline) = navigation::add_outline(&mut output, &bookmarks) {
            catalog.set("Outlines", outline);
        }

        let labels = Vec::from_iter(indexes.iter().map(|&index| self.pages[index].label.as_ref()));
        if let Some(tree) = labels::tree(&labels) {
            catalog.set("PageLabels", tree);
        }
        if let Some(properties) = self.layers.properties() {
            catalog.set("OCProperties", properties);
        }
        if let Some(info) = &self.info {
            output.trailer.set("Info", info.clone());
        }

        // The form comes last, since it keeps the fields that the pages have brought.
        self.copy_reachable(&mut output);
        if let Some(form) = self.form.finish(&mut output) {
            catalog.set("AcroForm", form);
        }
        let root = output.add_object(catalog);
        output.trailer.set("Root", root);
        self.copy_reachable(&mut output);
        Ok(output)
    }

    /// Returns the root of their tree.
    fn add_pages(&self, output: &mut Document, indexes: &[usize]) -> Result<ObjectId> {
        let root = output.new_object_id();

        let mut kids = Vec::new();
        for &index in indexes {
            let StockPage { id, annotations, .. } = &self.pages[index];
            let mut page = self.objects[id].as_dict().or_damaged()?.clone();
            page.set("Parent", root);

            // A page that is taken twice needs a second number.
            let id = if output.objects.contains_key(id) { output.new_object_id() } else { *id };
            output.objects.insert(id, page.into());
            kids.push(Object::from(id));

            for (id, annotation) in annotations.iter().flat_map(|id| self.objects.get_key_value(id))
            {
                output.objects.entry(*id).or_insert_with(|| annotation.clone());
            }
        }

        let tree = dictionary! { "Type" => "Pages", "Count" => kids.len() as i64, "Kids" => kids };
        output.objects.insert(root, tree.into());
        Ok(root)
    }

    /// Adds the objects that those of `output`, and its trailer's `Info`, refer to.
    fn copy_reachable(&self, output: &mut Document) {
        let mut pending: Vec<&Object> = output.objects.values().chain(&self.info).collect();
        let mut reached = BTreeMap::new();

        while let Some(object) = pending.pop() {
            match object {
                Object::Array(items) => pending.extend(items),
                Object::Dictionary(entries) => pending.extend(values(entries)),
                Object::Stream(stream) => pending.extend(values(&stream.dict)),
                Object::Reference(id) => {
                    let is_wanted = !self.skeleton.contains(id) && !output.objects.contains_key(id);
                    if is_wanted
                        && let Some(target) = self.objects.get(id)
                        && reached.insert(*id, target).is_none()
                    {
                        pending.push(target);
                    }
                }
                _ => {}
            }
        }

        output.objects.extend(reached.into_iter().map(|(id, object)| (id, object.clone())));
    }
}

fn values(dictionary: &Dictionary) -> impl Iterator<Item = &Object> {
    dictionary.iter().map(|(_, value)| value)
}

fn report_what_is_left_out(
    context: &Context,
    document: &Document,
    catalog: &Dictionary,
    is_original: bool,
) {
    if let Some(form) = objects::dictionary(document, catalog, "AcroForm")
        && form.get(b"SigFlags").and_then(Object::as_i64).is_ok_and(|flags| flags > 0)
    {
        context.lose(LossKind::Metadata, BROKEN_SIGNATURES);
    }
    if objects::entry(document, catalog, "NeedsRendering") == Some(&true.into()) {
        context.lose(LossKind::Pages, "the XFA form, which only its viewer lays out, is left out");
    }
    if let Some(names) = objects::dictionary(document, catalog, "Names")
        && names.has(b"EmbeddedFiles")
    {
        context.lose(LossKind::Resource, "attached files are left out");
    }
    if is_original && catalog.has(b"StructTreeRoot") {
        context.lose(LossKind::Structure, "the tags for screen readers are left out");
    }
}
