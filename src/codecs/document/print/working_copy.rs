//! An Office file in memory, as an engine will get it.
//!
//! Every part has been unpacked under the job's limit, and every XML part parsed under the limit on
//! nesting, since the engines recurse.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::edits::Edits;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::parts::{Package, Relationships};
use crate::base::source::Source;
use crate::base::xml::{Node, Tree};

/// No page shows what is in these folders, and it may be a package of any size itself.
const UNSHOWN_FOLDERS: [&str; 3] = ["/embeddings/", "/printersettings/", "customxml/"];
const RECORDINGS: [&str; 11] =
    ["avi", "m4a", "m4v", "mov", "mp3", "mp4", "mpeg", "mpg", "wav", "wma", "wmv"];
/// An engine holds about this many times a part's size.
const WORKING_BYTES_PER_BYTE: u64 = 8;

pub(super) struct WorkingCopy<'a> {
    context: &'a Context<'a>,
    original: Package<'a>,
    /// By name in lower case, since links between parts ignore case.
    parts: BTreeMap<String, Part>,
}

struct Part {
    name: String,
    bytes: Vec<u8>,
    tree: Option<Tree>,
}

impl<'a> WorkingCopy<'a> {
    pub fn open(context: &'a Context<'a>, source: &Source) -> Result<Self> {
        let original = Package::open(context, &source.path)?;
        let names: Vec<String> = original.names().map(String::from).collect();
        let mut copy = Self { context, original, parts: BTreeMap::new() };

        for name in names.iter().filter(|name| !name.ends_with('/')) {
            let lowercase = name.to_lowercase();
            let extension = lowercase.rsplit('.').next().unwrap_or_default();
            let is_unshown = UNSHOWN_FOLDERS.iter().any(|folder| lowercase.contains(folder));

            if is_unshown || RECORDINGS.contains(&extension) {
                copy.set_bytes(name, Vec::new());
            } else if matches!(extension, "xml" | "rels") {
                copy.set_xml(name, copy.original.text(name)?.unwrap_or_default())?;
            } else {
                copy.set_bytes(name, copy.original.bytes(name)?.unwrap_or_default());
            }
        }

        let size: usize = copy.parts.values().map(|part| part.bytes.len()).sum();
        context.reserve_memory(size as u64 * WORKING_BYTES_PER_BYTE);
        Ok(copy)
    }

    /// The name of the document, the presentation or the workbook.
    pub fn main_part(&self) -> Result<String> {
        let links = self.links("")?;
        let main = links.parts_of_kind("officeDocument").find(|name| self.root(name).is_some());
        main.map(String::from).ok_or_else(|| Error::damaged("it has no main part"))
    }

    pub fn links(&self, name: &str) -> Result<Relationships> {
        self.original.relationships(name)
    }

    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        self.part(name).map(|part| part.bytes.as_slice())
    }

    pub fn root(&self, name: &str) -> Option<Node<'_>> {
        self.part(name)?.tree.as_ref().map(Tree::root)
    }

    /// The first part of this kind that the part `from` links to.
    pub fn linked_root(&self, from: &str, kind: &str) -> Result<Option<(String, Node<'_>)>> {
        let links = self.links(from)?;
        let mut names = links.parts_of_kind(kind);
        Ok(names.find_map(|name| Some((name.to_owned(), self.root(name)?))))
    }

    /// Each XML part's name and root.
    pub fn roots(&self) -> impl Iterator<Item = (&str, Node<'_>)> {
        let parts = self.parts.values();
        parts.filter_map(|part| Some((part.name.as_str(), part.tree.as_ref()?.root())))
    }

    /// The name and the content of each part that is not XML.
    pub fn binaries(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let parts = self.parts.values().filter(|part| part.tree.is_none());
        parts.map(|part| (part.name.as_str(), part.bytes.as_slice()))
    }

    pub fn has_embedded_fonts(&self) -> bool {
        self.parts.keys().any(|name| name.contains("/fonts/"))
    }

    pub fn set_bytes(&mut self, name: &str, bytes: Vec<u8>) {
        self.parts.insert(name.to_lowercase(), Part { name: name.into(), bytes, tree: None });
    }

    pub fn set_xml(&mut self, name: &str, xml: String) -> Result<()> {
        // Some programs write an empty part for what they do not use.
        let tree =
            if xml.trim().is_empty() { None } else { Some(Tree::parse(self.context, &xml)?) };

        let part = Part { name: name.into(), bytes: xml.into_bytes(), tree };
        self.parts.insert(name.to_lowercase(), part);
        Ok(())
    }

    pub fn apply(&mut self, name: &str, edits: Edits) -> Result<()> {
        let Some(Part { name, bytes, tree: Some(tree) }) = self.part(name) else { return Ok(()) };
        if edits.is_empty() {
            return Ok(());
        }

        let edited = edits.applied_to(tree, &String::from_utf8_lossy(bytes))?;
        self.set_xml(&name.clone(), edited)
    }

    pub fn into_zip(self) -> Result<Vec<u8>> {
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);

        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for part in self.parts.into_values() {
            zip.start_file(part.name, stored).or_failed("copying the file")?;
            zip.write_all(&part.bytes)?;
        }
        Ok(zip.finish().or_failed("copying the file")?.into_inner())
    }

    fn part(&self, name: &str) -> Option<&Part> {
        self.parts.get(&name.to_lowercase())
    }
}
