//! The parts of a document that is a ZIP package, and the links between them.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use percent_encoding::percent_decode_str;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::base::context::Context;
use crate::base::error::{Classify, Error, ErrorKind, Result};
use crate::base::format::HTML;
use crate::base::text;
use crate::base::unpack::{self, Metered};
use crate::base::xml::Tree;

/// A part is held in memory, with several times its size beside it once it is parsed.
const MAX_PART_BYTES: u64 = 1 << 30;
/// A stated size may lie, so no more than this is set aside on its word.
const MAX_RESERVED_BYTES: u64 = 64 << 20;
/// Room for a byte-order mark and an XML declaration.
const DECLARATION_BYTES: u64 = 256;

/// Takes the content of a part as it is unpacked.
type Consumer<'c> = &'c mut dyn FnMut(&mut dyn Read) -> Result<()>;

pub(crate) struct Package<'a> {
    context: &'a Context<'a>,
    archive: RefCell<ZipArchive<BufReader<File>>>,
    /// In the order of the archive, with `/` between folders.
    names: Vec<String>,
    /// By name in lower case, since links between parts ignore case.
    indexes: HashMap<String, usize>,
    /// A part that is linked many times counts each time against `--max-unpacked`.
    unpacked: Cell<u64>,
}

/// The links from one part of an Office file to others, in their order.
#[derive(Default)]
pub(crate) struct Relationships {
    links: Vec<Relationship>,
    by_id: HashMap<String, usize>,
}

pub(crate) struct Relationship {
    /// The last word of its type, such as `image`, `hyperlink` or `styles`.
    pub kind: String,
    /// A part's name, or an address as it is written.
    pub target: String,
    pub is_external: bool,
}

impl<'a> Package<'a> {
    pub fn open(context: &'a Context<'a>, path: &Path) -> Result<Self> {
        let archive = ZipArchive::new(BufReader::new(File::open(path)?)).or_damaged()?;

        let mut names = Vec::with_capacity(archive.len());
        let mut indexes = HashMap::new();
        for (index, name) in archive.file_names().enumerate() {
            // Some programs on Windows write backslashes.
            let name = name.or_damaged()?.replace('\\', "/");
            indexes.insert(name.trim_start_matches('/').to_lowercase(), index);
            names.push(name);
        }
        Ok(Self { context, archive: RefCell::new(archive), names, indexes, unpacked: Cell::new(0) })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub fn has(&self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    /// A part that must be there and may be too long to hold. `consume` cannot open another.
    pub fn stream(&self, name: &str, consume: Consumer) -> Result<()> {
        let Some(index) = self.index_of(name) else { return Err(missing(name)) };
        let mut archive = self.archive.borrow_mut();
        let entry = archive.by_index(index).map_err(|error| in_part(unopened(error), name))?;

        let mut metered = Metered::new(self.context, entry, self.context.limits().max_unpacked);
        metered.unpacked = self.unpacked.get();
        consume(&mut metered).map_err(|error| in_part(error, name))?;
        self.unpacked.set(metered.unpacked);
        Ok(())
    }

    /// Like `stream`, in UTF-8. The rare part in another encoding is held after all.
    pub fn stream_text(&self, name: &str, consume: Consumer) -> Result<()> {
        self.stream(name, &mut |input| {
            let mut head = Vec::new();
            input.take(DECLARATION_BYTES).read_to_end(&mut head)?;
            if text::utf16_variant(&head).or(text::declared_encoding(HTML, &head)).is_none() {
                return consume(&mut head.as_slice().chain(input));
            }

            head.append(&mut unpack::markup(self.context, input)?);
            consume(&mut decoded(head).as_bytes())
        })
    }

    /// `None` if there is no such part. An error names the part.
    pub fn bytes(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(index) = self.index_of(name) else { return Ok(None) };
        self.read(index).map(Some).map_err(|error| in_part(error, name))
    }

    /// A part in UTF-8, or in what its byte-order mark or its declaration says.
    pub fn text(&self, name: &str) -> Result<Option<String>> {
        Ok(self.bytes(name)?.map(decoded))
    }

    pub fn xml(&self, name: &str) -> Result<Option<Tree>> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        Tree::parse(self.context, &text).map(Some).map_err(|error| in_part(error, name))
    }

    /// A part without which there is no document.
    pub fn required_xml(&self, name: &str) -> Result<Tree> {
        self.xml(name)?.ok_or_else(|| missing(name))
    }

    /// Of the part `name`, or with an empty name, of the whole package.
    pub fn relationships(&self, name: &str) -> Result<Relationships> {
        let (folder, file) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
        let mut relationships = Relationships::default();
        let Some(tree) = self.xml(&format!("{folder}_rels/{file}.rels"))? else {
            return Ok(relationships);
        };

        for link in tree.root().children() {
            let [Some(id), Some(kind), Some(target)] =
                ["Id", "Type", "Target"].map(|key| link.attribute(key))
            else {
                continue;
            };
            let is_external = link.attribute("TargetMode") == Some("External");

            relationships.by_id.insert(id.into(), relationships.links.len());
            relationships.links.push(Relationship {
                kind: kind.rsplit('/').next().unwrap_or_default().into(),
                target: if is_external { target.into() } else { resolve(name, target) },
                is_external,
            });
        }
        Ok(relationships)
    }

    /// Links escape some characters, and so do the names in some packages.
    fn index_of(&self, name: &str) -> Option<usize> {
        let unescaped = percent_decode_str(name).decode_utf8_lossy();
        let mut spellings = [name, &unescaped].into_iter();
        spellings.find_map(|spelling| self.indexes.get(&spelling.to_lowercase())).copied()
    }

    fn read(&self, index: usize) -> Result<Vec<u8>> {
        let mut archive = self.archive.borrow_mut();
        let entry = archive.by_index(index).map_err(unopened)?;
        if entry.size() > MAX_PART_BYTES {
            return Err(Error::limit("it is larger than 1 GiB", "split the document"));
        }

        let mut bytes = Vec::with_capacity(entry.size().min(MAX_RESERVED_BYTES) as usize);
        let before = self.unpacked.get();
        let limit = self.context.limits().max_unpacked.min(before + MAX_PART_BYTES);
        let mut metered = Metered::new(self.context, entry, limit);
        metered.unpacked = before;
        metered.read_to_end(&mut bytes)?;
        self.unpacked.set(metered.unpacked);
        Ok(bytes)
    }
}

impl Relationships {
    pub fn get(&self, id: &str) -> Option<&Relationship> {
        self.by_id.get(id).map(|&index| &self.links[index])
    }

    /// The names of the linked parts of one kind.
    pub fn parts_of_kind<'r>(&'r self, kind: &'r str) -> impl Iterator<Item = &'r str> {
        let links = self.links.iter().filter(move |link| link.kind == kind && !link.is_external);
        links.map(|link| link.target.as_str())
    }
}

/// The name of the part that `link` leads to from the part `base`. It cannot leave the package.
pub(crate) fn resolve(base: &str, link: &str) -> String {
    let mut path: Vec<&str> =
        if link.starts_with('/') { Vec::new() } else { base.split('/').collect() };
    path.pop();

    for step in link.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." => drop(path.pop()),
            name => path.push(name),
        }
    }
    path.join("/")
}

fn decoded(bytes: Vec<u8>) -> String {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    if let Some(encoding) = marked.or_else(|| text::utf16_variant(&bytes)) {
        return encoding.decode(&bytes).0.into_owned();
    }

    String::from_utf8(bytes).unwrap_or_else(|error| {
        let bytes = error.as_bytes();
        let declared = text::declared_encoding(HTML, bytes);
        declared.unwrap_or(UTF_8).decode(bytes).0.into_owned()
    })
}

fn missing(name: &str) -> Error {
    Error::damaged(format_args!("the part {name} is missing"))
}

fn unopened(error: ZipError) -> Error {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            Error::unsupported(error)
        }
        _ => Error::damaged(error),
    }
}

/// Names the part in an error about its content.
fn in_part(error: Error, name: &str) -> Error {
    match error.kind() {
        ErrorKind::Damaged => {
            let (_, cause) = error.cause().split_once(": ").unwrap_or(("", error.cause()));
            Error::damaged(format_args!("in {name}: {cause}"))
        }
        _ => error,
    }
}

#[cfg(test)]
mod tests {
    use super::resolve;

    #[test]
    fn links_resolve_inside_the_package() {
        assert_eq!(resolve("word/document.xml", "media/a.png"), "word/media/a.png");
        assert_eq!(resolve("ppt/slides/slide1.xml", "../charts/./c.xml"), "ppt/charts/c.xml");
        assert_eq!(resolve("word/document.xml", "/docProps/core.xml"), "docProps/core.xml");
        assert_eq!(resolve("", "../../word/document.xml"), "word/document.xml");
    }
}
