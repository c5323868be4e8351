//! Copying objects from the reader that opens a file to the model that writes one.
//!
//! That reader mends wrong offsets and lengths, forgives stray words and decrypts. So whatever can
//! be drawn also arrives in a new file.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use hayro::hayro_syntax::object::{self as read, Dict, MaybeRef, ObjectIdentifier};
use hayro::hayro_syntax::page::{Page, Resources, Rotation};
use hayro::hayro_syntax::xref::XRef;
use hayro::hayro_syntax::{Pdf, PdfVersion};
use lopdf::{Dictionary, Document, LoadOptions, Object, ObjectId, Stream, StringFormat};
use memchr::memmem;

use super::objects;
use crate::base::context::Context;
use crate::base::error::Result;

/// Ends a walk up a tree that has a cycle.
const MAX_TREE_DEPTH: usize = 256;
/// Holds two numbers and the letter R, with the spaces between them.
const REFERENCE_BYTES: usize = 32;

/// All that a file's catalogue and its document information reach, decrypted.
pub(crate) struct Imported {
    pub document: Document,
    /// Each has what it inherits written into it.
    pub pages: Vec<ObjectId>,
    pub was_encrypted: bool,
}

/// The objects get numbers above `last_number`.
pub(crate) fn whole(
    context: &Context,
    pdf: &Pdf,
    password: Option<&str>,
    last_number: u32,
) -> Result<Imported> {
    let mut importer = Importer::new(pdf.xref());
    importer.document.max_id = last_number;
    importer.document.version = version(pdf.version()).into();

    let root = importer.reference(pdf.xref().root_id());
    importer.document.trailer.set("Root", root);
    if let Some(info) = information(pdf) {
        let info = importer.reference(info);
        importer.document.trailer.set("Info", info);
    }

    let pages = pdf.pages().iter().map(|page| importer.page(page)).collect();
    importer.copy_pending(context)?;

    // The stricter reader gets a turn at what the forgiving one may have got wrong.
    if !importer.missing.is_empty() || importer.has_line_ends {
        let options =
            LoadOptions { password: password.map(String::from), ..LoadOptions::default() };
        if let Ok(mut strict) = Document::load_mem_with_options(pdf.data().as_ref(), options) {
            importer.restore_line_ends(&mut strict);
            importer.recover_missing(context, &mut strict)?;
        }
    }

    Ok(Imported { document: importer.document, pages, was_encrypted: importer.has_decrypted })
}

/// A page's own resources, and then those of the nodes above it, each as a table of every kind.
pub(super) fn levels<'a, 'b>(
    resources: &'b Resources<'a>,
) -> impl Iterator<Item = [(&'static str, &'b Dict<'a>); 7]> {
    std::iter::successors(Some(resources), |level| level.parent()).map(|level| {
        [
            ("Font", &level.fonts),
            ("XObject", &level.x_objects),
            ("ExtGState", &level.ext_g_states),
            ("ColorSpace", &level.color_spaces),
            ("Pattern", &level.patterns),
            ("Shading", &level.shadings),
            ("Properties", &level.properties),
        ]
    })
}

/// Writes a page's size and turn into its copy, unless that has them.
pub(super) fn set_geometry(page: &Page, copy: &mut Dictionary) {
    if !copy.has(b"MediaBox") {
        copy.set("MediaBox", corners(page.media_box()));
    }
    if !copy.has(b"CropBox") && corners(page.crop_box()) != corners(page.media_box()) {
        copy.set("CropBox", corners(page.crop_box()));
    }

    match page.rotation() {
        Rotation::None => {}
        Rotation::Horizontal => copy.set("Rotate", 90),
        Rotation::Flipped => copy.set("Rotate", 180),
        Rotation::FlippedHorizontal => copy.set("Rotate", 270),
    }
}

pub(super) fn corners(area: read::Rect) -> Vec<Object> {
    // The reader has had them as short floats, whose shortest digits are those of the file.
    let as_written = |value: f64| (value as f32).to_string().parse().unwrap_or(value);
    [area.x0, area.y0, area.x1, area.y1].map(as_written).map(number).into()
}

/// Sorted by key, and without those whose value is missing.
pub(super) fn entries<'a>(source: &Dict<'a>) -> Vec<(read::Name<'a>, MaybeRef<read::Object<'a>>)> {
    let mut keys: Vec<read::Name> = source.keys().collect();
    keys.sort();

    keys.into_iter().filter_map(|key| Some((key.clone(), source.get_raw(key)?))).collect()
}

/// Copies objects under new numbers. What they refer to follows with `copy_pending`.
pub(super) struct Importer<'a> {
    pub document: Document,
    /// Dictionaries to put in the place of those whose source has these bytes.
    pub replacements: HashMap<&'a [u8], Dictionary>,
    xref: &'a XRef,
    numbers: HashMap<ObjectIdentifier, ObjectId>,
    pending: Vec<ObjectIdentifier>,
    missing: Vec<ObjectIdentifier>,
    has_decrypted: bool,
    /// In any string.
    has_line_ends: bool,
}

impl<'a> Importer<'a> {
    pub fn new(xref: &'a XRef) -> Self {
        Self {
            document: Document::new(),
            replacements: HashMap::new(),
            xref,
            numbers: HashMap::new(),
            pending: Vec::new(),
            missing: Vec::new(),
            has_decrypted: false,
            has_line_ends: false,
        }
    }

    pub fn entry(&mut self, source: &Dict<'a>, key: impl AsRef<[u8]>) -> Option<Object> {
        Some(self.value(source.get_raw(key)?))
    }

    pub fn copy_entries(&mut self, source: &Dict<'a>, keys: &[&str], copy: &mut Dictionary) {
        for &key in keys {
            if let Some(value) = self.entry(source, key) {
                copy.set(key, value);
            }
        }
    }

    /// The appearance of an annotation need not say that it is a form.
    pub fn form(&mut self, source: &read::Stream<'a>) -> ObjectId {
        let mut form = self.stream(source);
        form.dict.set("Subtype", "Form");

        let id = self.reference(source.obj_id());
        self.document.objects.insert(id, form.into());
        id
    }

    fn reference(&mut self, source: ObjectIdentifier) -> ObjectId {
        *self.numbers.entry(source).or_insert_with(|| {
            self.pending.push(source);
            self.document.new_object_id()
        })
    }

    pub fn copy_pending(&mut self, context: &Context) -> Result<()> {
        while let Some(source) = self.pending.pop() {
            context.checkpoint()?;
            let id = self.numbers[&source];
            if self.document.objects.contains_key(&id) {
                continue;
            }

            match self.xref.get(source) {
                Some(object) => {
                    let copy = self.object(object);
                    self.document.objects.insert(id, copy);
                }
                None => self.missing.push(source),
            }
        }
        Ok(())
    }

    /// The reader makes one line end of several in a row, even where the string is a palette.
    fn restore_line_ends(&mut self, strict: &mut Document) {
        // A page's copy also has what it inherits.
        let nodes =
            strict.objects.values_mut().filter(|node| matches!(node.type_name(), Ok(b"Pages")));
        let inherited: HashMap<_, _> = nodes.flat_map(strings_with_line_ends).collect();

        for (source, id) in &self.numbers {
            let Some(object) = strict.objects.get_mut(&strict_id(*source)) else { continue };
            let Some(copy) = self.document.objects.get_mut(id) else { continue };
            let own = strings_with_line_ends(object);

            objects::for_each_leaf(copy, |leaf| {
                if let Object::String(text, StringFormat::Hexadecimal) = leaf
                    && let key = without_line_ends(text)
                    && let Some(whole) = own.get(&key).or(inherited.get(&key))
                {
                    text.clone_from(whole);
                }
            });
        }
    }

    fn recover_missing(&mut self, context: &Context, strict: &mut Document) -> Result<()> {
        while let Some(source) = self.missing.pop() {
            let Some(mut object) = strict.objects.remove(&strict_id(source)) else { continue };

            objects::for_each_reference(&mut object, |id| {
                *id = self.reference(ObjectIdentifier::new(id.0 as i32, id.1.into()));
            });
            self.document.objects.insert(self.numbers[&source], object);
            self.copy_pending(context)?;
        }
        Ok(())
    }

    fn page(&mut self, page: &Page<'a>) -> ObjectId {
        let source = page.raw();
        let mut copy = self.dictionary(source);
        copy.set("Type", "Page");
        set_geometry(page, &mut copy);

        // Resources that lie on one level stay one object, which many pages may share.
        let filled = levels(page.resources())
            .filter(|level| level.iter().any(|(_, table)| !table.is_empty()));
        match self.holder_of_resources(source) {
            Some(holder) if filled.count() <= 1 => {
                self.copy_entries(&holder, &["Resources"], &mut copy);
            }
            _ => copy.set("Resources", self.resources(page.resources(), |_, _| true)),
        }

        // A page that is written out inside its parent has no number of its own.
        let id = match source.obj_id() {
            Some(id) if self.xref.get::<Dict>(id).as_ref() == Some(source) => self.reference(id),
            _ => self.document.new_object_id(),
        };
        self.document.objects.insert(id, copy.into());
        id
    }

    /// The nearest of a page and its ancestors that has any.
    fn holder_of_resources(&self, page: &Dict<'a>) -> Option<Dict<'a>> {
        // The reader takes the way back up to a parent for a cycle, unless it starts afresh.
        let parent = |node: &Dict| self.xref.get(node.get_ref("Parent")?.into());
        let mut ancestry = std::iter::successors(Some(page.clone()), parent).take(MAX_TREE_DEPTH);

        ancestry.find(|node| node.get::<Dict>("Resources").is_some_and(|own| !own.is_empty()))
    }

    /// Those of all levels in one dictionary. `is_wanted` gets the kind and the name of each.
    pub fn resources(
        &mut self,
        source: &Resources<'a>,
        is_wanted: impl Fn(&str, &[u8]) -> bool,
    ) -> Dictionary {
        let mut tables: BTreeMap<&str, Dictionary> = BTreeMap::new();

        for (kind, table) in levels(source).flatten() {
            for (name, resource) in entries(table) {
                let copy = tables.entry(kind).or_default();
                if is_wanted(kind, &name) && !copy.has(&name) {
                    copy.set(name.to_vec(), self.value(resource));
                }
            }
        }
        tables.into_iter().map(|(kind, table)| (kind, table.into())).collect()
    }

    fn value(&mut self, source: MaybeRef<read::Object<'a>>) -> Object {
        match source {
            MaybeRef::Ref(target) => self.reference(target.into()).into(),
            MaybeRef::NotRef(object) => self.object(object),
        }
    }

    fn object(&mut self, source: read::Object<'a>) -> Object {
        match source {
            read::Object::Null(_) => Object::Null,
            read::Object::Boolean(value) => value.into(),
            read::Object::Number(value) => number(value.as_f64()),
            read::Object::String(text) if text.iter().any(is_line_end) => {
                self.has_line_ends = true;
                Object::String(text.to_vec(), StringFormat::Hexadecimal)
            }
            read::Object::String(text) => Object::string_literal(text.as_bytes()),
            read::Object::Name(name) => Object::Name(name.to_vec()),
            read::Object::Dict(entries) => self.dictionary(&entries).into(),
            read::Object::Array(items) => {
                Object::Array(items.raw_iter().map(|item| self.value(item)).collect())
            }
            read::Object::Stream(stream) => self.stream(&stream).into(),
        }
    }

    fn dictionary(&mut self, source: &Dict<'a>) -> Dictionary {
        if let Some(replacement) = self.replacements.get(source.data()) {
            return replacement.clone();
        }

        let mut copy = Dictionary::new();
        for (key, value) in entries(source) {
            copy.set(key.to_vec(), self.value(value));
        }
        copy
    }

    fn stream(&mut self, source: &read::Stream<'a>) -> Stream {
        let data = source.raw_data();
        // Only decrypting makes a copy.
        self.has_decrypted |= matches!(data, Cow::Owned(_));

        let mut dictionary = self.dictionary(source.dict());
        remove_crypt_filter(&mut dictionary);
        Stream::new(dictionary, data.into_owned())
    }
}

fn strict_id(id: ObjectIdentifier) -> ObjectId {
    (id.obj_number as u32, id.gen_number as u16)
}

/// By what they are without them.
fn strings_with_line_ends(object: &mut Object) -> HashMap<Vec<u8>, Vec<u8>> {
    let mut strings = HashMap::new();

    objects::for_each_leaf(object, |leaf| {
        if let Object::String(text, _) = leaf
            && text.iter().any(is_line_end)
        {
            strings.insert(without_line_ends(text), text.clone());
        }
    });
    strings
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub(super) fn without_line_ends(text: &[u8]) -> Vec<u8> {
    text.iter().copied().filter(|byte| !is_line_end(byte)).collect()
}

fn number(value: f64) -> Object {
    let whole = value as i64;
    if whole as f64 == value { Object::Integer(whole) } else { Object::Real(value) }
}

/// That filter is the first of a stream's, and means nothing once the stream is decrypted.
fn remove_crypt_filter(stream: &mut Dictionary) {
    match stream.get_mut(b"Filter") {
        Ok(Object::Name(filter)) if filter == b"Crypt" => {
            stream.remove(b"Filter");
            stream.remove(b"DecodeParms");
        }
        Ok(Object::Array(filters)) if filters.first() == Some(&"Crypt".into()) => {
            filters.remove(0);
            if let Ok(Object::Array(parameters)) = stream.get_mut(b"DecodeParms")
                && !parameters.is_empty()
            {
                parameters.remove(0);
            }
        }
        _ => {}
    }
}

/// The reader keeps the trailer to itself, but that is never compressed. Of the dictionaries that
/// any trailer names, the current one is that from which the reader has its metadata.
fn information(pdf: &Pdf) -> Option<ObjectIdentifier> {
    const KEY: &[u8] = b"/Info";
    let file = pdf.data().as_ref();
    let metadata = pdf.metadata();

    let is_current = |&id: &ObjectIdentifier| {
        let Some(info) = pdf.xref().get::<Dict>(id) else { return false };
        let text = |key: &str| info.get::<read::String>(key).map(|text| text.to_vec());
        text("Title") == metadata.title && text("Producer") == metadata.producer
    };
    let named = memmem::rfind_iter(file, KEY).map(|start| &file[start + KEY.len()..]);
    named.filter_map(leading_reference).find(is_current)
}

fn leading_reference(bytes: &[u8]) -> Option<ObjectIdentifier> {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(REFERENCE_BYTES)]);
    let mut words = text.split_ascii_whitespace();

    let number = words.next()?.parse().ok()?;
    let generation = words.next()?.parse().ok()?;
    words.next()?.starts_with('R').then(|| ObjectIdentifier::new(number, generation))
}

fn version(version: PdfVersion) -> &'static str {
    match version {
        PdfVersion::Pdf20 => "2.0",
        PdfVersion::Pdf17 => "1.7",
        PdfVersion::Pdf16 => "1.6",
        PdfVersion::Pdf15 => "1.5",
        _ => "1.4",
    }
}
