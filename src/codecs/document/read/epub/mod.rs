//! EPUB e-books, whose pages are joined into one web page and read as that.

mod pages;
mod style_sheets;

use std::collections::{HashMap, HashSet};

use pages::Joiner;
use percent_encoding::percent_decode_str;
use style_sheets::ClassStyles;

use super::shared::embed_pictures;
use super::{Settings, html};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::parts::{self, Package};
use crate::base::source::Source;
use crate::base::xml::Node;
use crate::content::document::{Direction, Document, Metadata};

const CONTAINER: &str = "META-INF/container.xml";
const ENCRYPTION: &str = "META-INF/encryption.xml";
/// The length of `2024-03-01`, after which a time may follow.
const DATE_LENGTH: usize = 10;

/// A file of the book, as its manifest lists it.
struct Item<'t> {
    id: &'t str,
    /// The part's name, with no escapes.
    name: String,
    media_type: &'t str,
    properties: &'t str,
    /// The id of what to show in its place.
    fallback: Option<&'t str>,
}

pub(super) fn read(context: &Context, source: &Source, _: &Settings) -> Result<Document> {
    let package = Package::open(context, &source.path)?;
    let index_name = index_name(&package)?;
    let index = package.required_xml(&index_name)?;
    let items = manifest(index.root(), &index_name);
    let pages = reading_order(index.root(), &items);
    refuse_locked(&package, &pages)?;

    let mut styles = ClassStyles::default();
    for sheet in items.iter().filter(|item| item.media_type == "text/css") {
        styles.add(&package.text(&sheet.name)?.unwrap_or_default());
    }

    let mut joiner = Joiner::new(pages.iter().map(|page| page.name.as_str()), styles);
    for page in pages {
        context.checkpoint()?;
        if page.media_type.starts_with("image/") {
            joiner.add_picture(&page.name);
        } else if let Some(markup) = package.text(&page.name)?.filter(|_| page.is_page()) {
            joiner.add_page(&page.name, &markup);
        } else {
            let detail =
                format_args!("the page {} is missing, or is of an unknown kind", page.name);
            context.lose(LossKind::Content, detail);
        }
    }

    let cover = cover(index.root(), &items).map(|cover| cover.name.as_str());
    let mut document = html::of_markup(context, &joiner.finish(cover))?;
    embed_pictures(context, &mut document, &mut |name| package.bytes(name))?;
    document.metadata = metadata(index.root());
    Ok(document)
}

/// Of the package document. A book that lacks its container file can be read all the same.
fn index_name(package: &Package) -> Result<String> {
    let container = package.xml(CONTAINER)?;
    let stated = container
        .as_ref()
        .and_then(|tree| tree.root().descendant("rootfile")?.attribute("full-path"));
    let name = stated.or_else(|| package.names().find(|name| name.ends_with(".opf")));
    name.map(String::from)
        .ok_or_else(|| Error::damaged(format_args!("the part {CONTAINER} is missing")))
}

fn manifest<'t>(index: Node<'t>, index_name: &str) -> Vec<Item<'t>> {
    let mut items = Vec::new();
    for node in index.child("manifest").into_iter().flat_map(Node::children) {
        let (Some(id), Some(link)) = (node.attribute("id"), node.attribute("href")) else {
            continue;
        };
        items.push(Item {
            id,
            name: part_name(index_name, link),
            media_type: node.attribute("media-type").unwrap_or_default(),
            properties: node.attribute("properties").unwrap_or_default(),
            fallback: node.attribute("fallback"),
        });
    }
    items
}

/// The part that a link in the part `base` leads to.
fn part_name(base: &str, link: &str) -> String {
    parts::resolve(base, &percent_decode_str(link).decode_utf8_lossy())
}

impl Item<'_> {
    fn is_page(&self) -> bool {
        self.media_type.contains("html") || self.media_type == "text/x-oeb1-document"
    }

    fn has_property(&self, name: &str) -> bool {
        self.properties.split_whitespace().any(|property| property == name)
    }
}

/// The spine, its pages outside the straight order included, and then those that it forgot.
fn reading_order<'i, 't>(index: Node, items: &'i [Item<'t>]) -> Vec<&'i Item<'t>> {
    let by_id: HashMap<&str, &Item> = items.iter().map(|item| (item.id, item)).collect();
    let mut pages = Vec::new();
    for reference in index.child("spine").into_iter().flat_map(Node::children) {
        let Some(&item) = reference.attribute("idref").and_then(|id| by_id.get(id)) else {
            continue;
        };
        let fallback = item.fallback.and_then(|id| by_id.get(id)).filter(|_| !item.is_page());
        pages.push(fallback.copied().unwrap_or(item));
    }
    pages.extend(items.iter().filter(|item| item.is_page() && !item.has_property("nav")));

    let mut seen = HashSet::new();
    pages.retain(|page| seen.insert(&page.name));
    pages
}

/// Fonts are often obfuscated in a book that is not locked.
fn refuse_locked(package: &Package, pages: &[&Item]) -> Result<()> {
    let Some(encryption) = package.xml(ENCRYPTION)? else { return Ok(()) };
    let locked = encryption.root().descendants().filter_map(|node| node.attribute("URI"));
    let locked: HashSet<String> = locked.map(|link| part_name("", link)).collect();

    if pages.iter().any(|page| locked.contains(&page.name)) {
        return Err(Error::failed("the book is locked with DRM").with_hint("get a copy without it"));
    }
    Ok(())
}

fn cover<'i, 't>(index: Node, items: &'i [Item<'t>]) -> Option<&'i Item<'t>> {
    let statement = index.descendants().find(|node| node.attribute("name") == Some("cover"));
    let id = statement.and_then(|node| node.attribute("content"));
    let mut pictures = items.iter().filter(|item| item.media_type.starts_with("image/"));
    pictures.find(|item| item.has_property("cover-image") || Some(item.id) == id)
}

fn metadata(index: Node) -> Metadata {
    let mut metadata = Metadata::default();
    for node in index.child("metadata").into_iter().flat_map(Node::descendants) {
        let text = node.text().split_whitespace().collect::<Vec<_>>().join(" ");
        match node.name() {
            _ if text.is_empty() => {}
            "dc:title" if metadata.title.is_none() => metadata.title = Some(text),
            "dc:title" if metadata.subtitle.is_none() => metadata.subtitle = Some(text),
            "dc:creator" => metadata.authors.push(text),
            "dc:date" if metadata.date.is_none() => {
                let has_time = text.as_bytes().get(DATE_LENGTH) == Some(&b'T');
                metadata.date = Some(if has_time { text[..DATE_LENGTH].into() } else { text });
            }
            "dc:language" if metadata.language.is_none() => metadata.language = Some(text),
            // The rest is for catalogues: identifiers, subjects, rights.
            _ => {}
        }
    }

    // Japanese pages turn from right to left too, and their lines do not run so.
    let turns =
        index.child("spine").and_then(|spine| spine.attribute("page-progression-direction"));
    let is_vertical = metadata
        .language
        .as_deref()
        .is_some_and(|tag| tag.starts_with("ja") || tag.starts_with("zh"));
    metadata.direction = turns.and_then(Direction::named).filter(|_| !is_vertical);
    metadata
}
