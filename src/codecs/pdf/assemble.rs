//! Joining, selecting and splitting pages, with their links, bookmarks and form fields.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use lopdf::{Dictionary, Document, LoadOptions, Object, ObjectId, dictionary};
use memchr::memmem;

use super::navigation::{self, Bookmark};
use super::{objects, open};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::loss::LossKind;
use crate::base::setting::Setting;
use crate::base::source::Source;

/// What a page takes from the nodes above it.
const INHERITED: [&str; 4] = ["Resources", "MediaBox", "CropBox", "Rotate"];
/// Ends a walk up a page tree that has a cycle.
const MAX_TREE_DEPTH: usize = 256;
/// The entries of a catalogue that the pages need.
const CARRIED_OVER: [&str; 4] = ["AcroForm", "OCProperties", "OutputIntents", "Lang"];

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

    fn parse(&self) -> Result<Document> {
        let options = LoadOptions { password: self.password.clone(), ..LoadOptions::default() };

        // The file has been opened already, by a reader that is more forgiving than this one.
        Document::load_mem_with_options(&self.bytes, options).map_err(|error| match error {
            lopdf::Error::InvalidPassword => Error::wrong_password(),
            _ if open::is_cut_off(&self.bytes) => Error::damaged(error),
            _ => Error::unsupported(format_args!("its pages cannot be taken apart ({error})")),
        })
    }
}

/// The objects of all inputs, under numbers that do not clash.
#[derive(Default)]
pub(crate) struct Stock {
    objects: BTreeMap<ObjectId, Object>,
    last_id: u32,
    version: String,
    pages: Vec<ObjectId>,
    /// The inputs' pages, page trees and catalogues, which enter an output only by choice.
    skeleton: HashSet<ObjectId>,
    bookmarks: Vec<Bookmark>,
    /// Entries of the new catalogue, and of its trailer, from the first input that has each.
    catalog: Dictionary,
    info: Option<Object>,
    fields: Vec<Object>,
}

impl Stock {
    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    /// `is_original` tells the user's own file from one made on the way, whose tags nobody misses.
    pub fn add(&mut self, context: &Context, input: &Input, is_original: bool) -> Result<()> {
        let mut document = input.parse()?;
        if document.was_encrypted() {
            context.note("the new PDF is not encrypted");
        }
        document.renumber_objects_with(self.last_id + 1);
        navigation::spell_out_destinations(&mut document);

        let pages: Vec<ObjectId> = document.page_iter().collect();
        if pages.is_empty() {
            return Err(Error::damaged("its pages cannot be found"));
        }
        for &page in &pages {
            inherit(&mut document, page)?;
        }

        let catalog = document.catalog().or_damaged()?;
        report_what_is_left_out(context, &document, catalog, is_original);
        self.take_from_catalog(&document, catalog);
        self.bookmarks.extend(navigation::bookmarks(&document));
        if self.info.is_none() {
            self.info = document.trailer.get(b"Info").ok().cloned();
        }
        if document.version > self.version {
            self.version = document.version;
        }

        for (id @ (number, _), object) in document.objects {
            if matches!(object.type_name(), Ok(b"Page" | b"Pages" | b"Catalog")) {
                self.skeleton.insert(id);
            }
            self.last_id = self.last_id.max(number);
            self.objects.insert(id, object);
        }
        self.pages.extend(pages);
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

        if let Some(form) = objects::dictionary(document, catalog, "AcroForm") {
            self.fields.extend_from_slice(objects::array(document, form, "Fields"));
        }
    }

    /// Copies what the chosen pages reach, and so nothing of the others.
    pub fn write(&self, indexes: &[usize], path: &Path) -> Result<()> {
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
        if let Some(info) = &self.info {
            output.trailer.set("Info", info.clone());
        }

        // The catalogue comes last, since its list of all fields would reach into other pages.
        self.copy_reachable(&mut output);
        if let Ok(form) = catalog.get_mut(b"AcroForm").and_then(Object::as_dict_mut) {
            form.set("Fields", self.fields_in(&output));
        }
        let root = output.add_object(catalog);
        output.trailer.set("Root", root);
        self.copy_reachable(&mut output);

        let mut file = BufWriter::new(File::create(path)?);
        output.save_to(&mut file)?;
        Ok(file.flush()?)
    }

    /// Returns the root of their tree.
    fn add_pages(&self, output: &mut Document, indexes: &[usize]) -> Result<ObjectId> {
        let root = output.new_object_id();

        let mut kids = Vec::new();
        for &index in indexes {
            let mut id = self.pages[index];
            let mut page = self.objects[&id].as_dict().or_damaged()?.clone();
            page.set("Parent", root);

            // A page that is taken twice needs a second number.
            if output.objects.contains_key(&id) {
                id = output.new_object_id();
            }
            output.objects.insert(id, page.into());
            kids.push(Object::from(id));
        }

        let tree = dictionary! { "Type" => "Pages", "Count" => kids.len() as i64, "Kids" => kids };
        output.objects.insert(root, tree.into());
        Ok(root)
    }

    /// A field stays if its widget, or the widget's parent, came with a page.
    fn fields_in(&self, output: &Document) -> Vec<Object> {
        let mut fields = self.fields.clone();
        fields
            .retain(|field| field.as_reference().is_ok_and(|id| output.objects.contains_key(&id)));
        fields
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
        context.lose(LossKind::Metadata, "digital signatures do not hold for a changed PDF");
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

/// Writes into a page what it takes from its ancestors, since it will get a new parent.
fn inherit(document: &mut Document, id: ObjectId) -> Result<()> {
    let mut node = document.get_dictionary(id).or_damaged()?;
    let mut page = node.clone();

    for _ in 0..MAX_TREE_DEPTH {
        let Some(parent) = objects::dictionary(document, node, "Parent") else { break };
        node = parent;

        for key in INHERITED.map(str::as_bytes) {
            if !page.has(key)
                && let Ok(value) = node.get(key)
            {
                page.set(key, value.clone());
            }
        }
    }

    document.set_object(id, page);
    Ok(())
}
