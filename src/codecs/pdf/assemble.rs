//! Joining, selecting and splitting pages, with their links, bookmarks and form fields.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use lopdf::{Dictionary, Document, LoadOptions, Object, ObjectId, dictionary};

use super::navigation::{self, Bookmark, entry};
use super::{open, picture_pages};
use crate::base::error::{Classify, Error, Result};
use crate::base::format::PDF;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::sync::map_in_parallel;
use crate::engine::step::{Part, Step};

/// What a page takes from the nodes above it.
const INHERITED: [&str; 4] = ["Resources", "MediaBox", "CropBox", "Rotate"];

/// The step's inputs, PDF files or pictures, as one PDF.
pub(crate) fn join(step: &Step) -> Result<()> {
    let files = map_in_parallel(step.inputs, step.threads, |source, _| {
        load(step, source).map_err(|error| error.in_file(&source.origin))
    })?;
    match <[_; 1]>::try_from(files) {
        Ok([(bytes, None)]) => write_output(step, &bytes),
        Ok(single) => write_pages(step, single.into()),
        Err(files) => write_pages(step, files),
    }
}

/// Writes a finished PDF as the step's output, or those of its pages that were asked for.
pub(crate) fn write_output(step: &Step, pdf: &[u8]) -> Result<()> {
    if step.is_last && (step.every_frame || step.options.pages().is_some()) {
        return write_pages(step, vec![(pdf.to_vec(), None)]);
    }
    Ok(fs::write(step.output()?, pdf)?)
}

/// The bytes of a PDF file, and the password that it needs.
type Loaded = (Vec<u8>, Option<String>);

fn load(step: &Step, source: &Source) -> Result<Loaded> {
    if source.format != PDF {
        return Ok((picture_pages::pdf_of(step, source)?, None));
    }
    Ok((open::read(step, source)?.data().as_ref().to_vec(), step.options.password()))
}

fn write_pages(step: &Step, files: Vec<Loaded>) -> Result<()> {
    let mut stock = Stock::default();
    for (file, source) in files.into_iter().zip(step.inputs) {
        step.checkpoint()?;
        stock.add(step, file).map_err(|error| error.in_file(&source.origin))?;
    }
    let indexes = open::chosen_pages(step, stock.pages.len())?;
    if !step.every_frame {
        return stock.write(&indexes, &step.output()?);
    }
    for index in indexes {
        step.checkpoint()?;
        stock.write(&[index], &step.part(Part::Number(index + 1))?)?;
    }
    Ok(())
}

/// The objects of all inputs, under numbers that do not clash.
#[derive(Default)]
struct Stock {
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
    fn add(&mut self, step: &Step, (bytes, password): Loaded) -> Result<()> {
        let options = LoadOptions { password, ..LoadOptions::default() };
        let mut document = Document::load_mem_with_options(&bytes, options).or_damaged()?;
        if document.was_encrypted() {
            step.note("the new PDF is not encrypted");
        }
        document.renumber_objects_with(self.last_id + 1);
        navigation::spell_out_destinations(&mut document);
        let pages: Vec<ObjectId> = document.page_iter().collect();
        if pages.is_empty() {
            return Err(Error::damaged("its pages cannot be found"));
        }
        pages.iter().try_for_each(|&page| inherit(&mut document, page))?;
        self.take_catalog(step, &document, document.catalog().or_damaged()?);
        self.bookmarks.extend(navigation::bookmarks(&document));
        self.info = self.info.take().or(document.trailer.get(b"Info").ok().cloned());
        let is_skeleton =
            |object: &Object| matches!(object.type_name(), Ok(b"Page" | b"Pages" | b"Catalog"));
        self.skeleton.extend(
            document.objects.iter().filter(|(_, object)| is_skeleton(object)).map(|(id, _)| id),
        );
        self.last_id = document.objects.keys().map(|id| id.0).fold(self.last_id, u32::max);
        self.version = document.version.max(std::mem::take(&mut self.version));
        self.pages.extend(pages);
        self.objects.extend(document.objects);
        Ok(())
    }

    fn take_catalog(&mut self, step: &Step, document: &Document, catalog: &Dictionary) {
        let dictionary = |key| entry(document, catalog, key).and_then(|found| found.as_dict().ok());
        for key in ["AcroForm", "OCProperties", "OutputIntents", "Lang"] {
            if let Some(value) =
                entry(document, catalog, key).filter(|_| !self.catalog.has(key.as_bytes()))
            {
                self.catalog.set(key, value.clone());
            }
        }
        if let Some(form) = dictionary("AcroForm") {
            let fields = entry(document, form, "Fields").and_then(|fields| fields.as_array().ok());
            self.fields.extend(fields.into_iter().flatten().cloned());
            if form.get(b"SigFlags").and_then(Object::as_i64).is_ok_and(|flags| flags > 0) {
                step.lose(LossKind::Metadata, "digital signatures do not hold for a changed PDF");
            }
        }
        if dictionary("Names").is_some_and(|names| names.has(b"EmbeddedFiles")) {
            step.lose(LossKind::Resource, "attached files are left out");
        }
        if catalog.has(b"StructTreeRoot")
            && step.inputs.iter().any(|input| input.is_original && input.format == PDF)
        {
            step.lose(LossKind::Structure, "the tags for screen readers are left out");
        }
    }

    /// Copies what the chosen pages reach, and so nothing of the others.
    fn write(&self, indexes: &[usize], path: &Path) -> Result<()> {
        let mut output = Document::with_version(self.version.clone());
        output.max_id = self.last_id;
        let tree = output.new_object_id();
        let mut kids = Vec::new();
        for &index in indexes {
            let mut page = self.objects[&self.pages[index]].as_dict().or_damaged()?.clone();
            page.set("Parent", tree);
            // A page that is taken twice needs a second number.
            let id = Some(self.pages[index]).filter(|id| !output.objects.contains_key(id));
            let id = id.unwrap_or_else(|| output.new_object_id());
            output.objects.insert(id, page.into());
            kids.push(Object::from(id));
        }
        let pages = dictionary! { "Type" => "Pages", "Count" => kids.len() as i64, "Kids" => kids };
        output.objects.insert(tree, pages.into());
        let kept: Vec<&Bookmark> =
            self.bookmarks.iter().filter(|mark| output.objects.contains_key(&mark.page)).collect();
        let mut catalog = self.catalog.clone();
        catalog.extend(&dictionary! { "Type" => "Catalog", "Pages" => tree });
        if let Some(outline) = navigation::add_outline(&mut output, &kept) {
            catalog.set("Outlines", outline);
        }
        output.trailer.extend(&self.info.iter().map(|info| ("Info", info.clone())).collect());
        self.copy_reachable(&mut output, self.info.iter().collect());

        // A field stays if its widget, or the widget's parent, came with a page.
        let is_kept =
            |field: &&Object| field.as_reference().is_ok_and(|id| output.objects.contains_key(&id));
        if let Ok(form) = catalog.get_mut(b"AcroForm").and_then(Object::as_dict_mut) {
            form.set("Fields", self.fields.iter().filter(is_kept).cloned().collect::<Vec<_>>());
        }
        let root = output.add_object(catalog);
        output.trailer.set("Root", root);
        self.copy_reachable(&mut output, Vec::new());

        let mut file = BufWriter::new(File::create(path)?);
        output.save_to(&mut file)?;
        Ok(file.flush()?)
    }

    fn copy_reachable(&self, output: &mut Document, more_roots: Vec<&Object>) {
        let mut pending: Vec<&Object> = output.objects.values().chain(more_roots).collect();
        let mut found = BTreeMap::new();
        while let Some(object) = pending.pop() {
            match object {
                Object::Array(items) => pending.extend(items),
                Object::Dictionary(entries) => {
                    pending.extend(entries.iter().map(|(_, value)| value))
                }
                Object::Stream(stream) => {
                    pending.extend(stream.dict.iter().map(|(_, value)| value))
                }
                Object::Reference(id)
                    if !self.skeleton.contains(id) && !output.objects.contains_key(id) =>
                {
                    pending.extend(
                        self.objects.get(id).filter(|&target| found.insert(*id, target).is_none()),
                    );
                }
                _ => {}
            }
        }
        output.objects.extend(found.into_iter().map(|(id, object)| (id, object.clone())));
    }
}

fn inherit(document: &mut Document, page: ObjectId) -> Result<()> {
    const MAX_TREE_DEPTH: usize = 256;
    let mut own = document.get_dictionary(page).or_damaged()?.clone();
    let parent = |node: &&Dictionary| {
        document.get_dictionary(node.get(b"Parent").ok()?.as_reference().ok()?).ok()
    };
    for node in
        std::iter::successors(document.get_dictionary(page).ok(), parent).take(MAX_TREE_DEPTH)
    {
        for key in INHERITED {
            if let Some(value) = node.get(key.as_bytes()).ok().filter(|_| !own.has(key.as_bytes()))
            {
                own.set(key, value.clone());
            }
        }
    }
    document.set_object(page, own);
    Ok(())
}
