//! What a sheet holds beside the values of its cells, which calamine passes over.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::BufReader;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::Placed;
use crate::base::context::Context;
use crate::base::format::{ODS, XLSX};
use crate::base::loss::LossKind;
use crate::base::source::Source;

const WORKBOOK_PART: &str = "xl/workbook.xml";

#[derive(Default)]
pub(super) struct Annexes {
    has_comments: bool,
    /// Pictures, charts or text boxes.
    has_drawings: bool,
    /// The addresses that its cells link to.
    links: Vec<String>,
}

impl Annexes {
    pub fn report(&self, context: &Context, sheet: &str, cells: &[Placed]) {
        if self.has_comments {
            context.lose(LossKind::Metadata, format_args!("the comments in {sheet} are left out"));
        }
        if self.has_drawings {
            let detail = format!("the pictures, charts or text boxes in {sheet} are left out");
            context.lose(LossKind::Resource, detail);
        }
        if self.has_hidden_address(cells) {
            let detail = format!("the links in {sheet} keep their text, but not their addresses");
            context.lose(LossKind::Structure, detail);
        }
    }

    /// Most links were made from an address that was typed, and the cell still shows it.
    fn has_hidden_address(&self, cells: &[Placed]) -> bool {
        let mut hidden: HashSet<&str> = self.links.iter().map(|link| as_typed(link)).collect();
        for cell in cells {
            if hidden.is_empty() {
                break;
            }
            hidden.remove(as_typed(&cell.text));
        }
        !hidden.is_empty()
    }
}

/// Without what a spreadsheet program adds to an address.
fn as_typed(address: &str) -> &str {
    let address = address.trim().trim_end_matches('/');
    let mut schemes = ["mailto:", "http://", "https://"].into_iter();
    schemes.find_map(|scheme| address.strip_prefix(scheme)).unwrap_or(address)
}

/// By the sheet's name. The binary formats are not looked into.
pub(super) fn by_sheet(context: &Context, source: &Source) -> HashMap<String, Annexes> {
    let find = match source.format {
        XLSX => Package::spreadsheet_ml_annexes,
        ODS => Package::open_document_annexes,
        _ => return HashMap::new(),
    };

    let archive = File::open(&source.path).map(BufReader::new).map(ZipArchive::new);
    match archive {
        Ok(Ok(archive)) => find(&mut Package { context, archive }),
        _ => HashMap::new(),
    }
}

/// A part's link to another part, or to an address.
struct Relationship {
    id: String,
    /// The last segment of its type.
    kind: String,
    target: String,
}

struct Package<'a> {
    context: &'a Context<'a>,
    archive: ZipArchive<BufReader<File>>,
}

impl Package<'_> {
    fn spreadsheet_ml_annexes(&mut self) -> HashMap<String, Annexes> {
        let mut names_by_id = HashMap::new();
        self.each_tag(WORKBOOK_PART, |tag| {
            if tag.local_name().as_ref() == "sheet" {
                names_by_id.insert(attribute(tag, "id"), attribute(tag, "name"));
            }
        });

        let mut found = HashMap::new();
        for relationship in self.relationships(WORKBOOK_PART) {
            if let Some(name) = names_by_id.remove(&relationship.id) {
                found.insert(name, self.of_sheet(&resolved(WORKBOOK_PART, &relationship.target)));
            }
        }
        found
    }

    fn of_sheet(&mut self, part: &str) -> Annexes {
        let mut annexes = Annexes::default();
        for Relationship { kind, target, .. } in self.relationships(part) {
            // Some programs write an empty part of comments or of drawings for every sheet.
            match kind.as_str() {
                "comments" => {
                    annexes.has_comments |= self.has_tag(&resolved(part, &target), &["comment"]);
                }
                "drawing" => {
                    let shown = ["pic", "graphicFrame", "t"];
                    annexes.has_drawings |= self.has_tag(&resolved(part, &target), &shown);
                }
                "hyperlink" => annexes.links.push(target),
                _ => {}
            }
        }
        annexes
    }

    fn open_document_annexes(&mut self) -> HashMap<String, Annexes> {
        let mut sheets: Vec<(String, Annexes)> = Vec::new();
        self.each_tag("content.xml", |tag| {
            if tag.name().0 == "table:table" {
                sheets.push((attribute(tag, "name"), Annexes::default()));
            }

            let Some((_, annexes)) = sheets.last_mut() else { return };
            match tag.name().0 {
                "office:annotation" => annexes.has_comments = true,
                "draw:frame" => annexes.has_drawings = true,
                "text:a" => annexes.links.push(attribute(tag, "href")),
                _ => {}
            }
        });
        sheets.into_iter().collect()
    }

    fn relationships(&mut self, part: &str) -> Vec<Relationship> {
        let (folder, name) = part.rsplit_once('/').unwrap_or(("", part));

        let mut found = Vec::new();
        self.each_tag(&format!("{folder}/_rels/{name}.rels"), |tag| {
            if tag.local_name().as_ref() == "Relationship" {
                found.push(Relationship {
                    id: attribute(tag, "Id"),
                    kind: attribute(tag, "Type").rsplit('/').next().unwrap_or_default().into(),
                    target: attribute(tag, "Target"),
                });
            }
        });
        found
    }

    fn has_tag(&mut self, part: &str, local_names: &[&str]) -> bool {
        let mut is_found = false;
        self.each_tag(part, |tag| is_found |= local_names.contains(&tag.local_name().as_ref()));
        is_found
    }

    /// A part that is missing or broken has no more tags: the values can be read without it.
    fn each_tag(&mut self, part: &str, mut visit: impl FnMut(&BytesStart)) {
        let Ok(input) = self.archive.by_name(part) else { return };
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(input));
        let mut buffer = Vec::new();

        while self.context.checkpoint().is_ok() {
            match reader.read_event_into(&mut buffer) {
                Ok(Event::Start(tag) | Event::Empty(tag)) => visit(&tag),
                Ok(Event::Eof) | Err(_) => return,
                Ok(_) => {}
            }
            buffer.clear();
        }
    }
}

/// Empty if the tag lacks it.
fn attribute(tag: &BytesStart, local_name: &str) -> String {
    let mut attributes = tag.attributes().flatten();
    let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == local_name);
    let value = found.and_then(|found| found.normalized_value(XmlVersion::Implicit1_0).ok());
    value.unwrap_or_default().into_owned()
}

/// The name of the part that `target` means within `part`.
fn resolved(part: &str, target: &str) -> String {
    if let Some(absolute) = target.strip_prefix('/') {
        return absolute.into();
    }

    let mut segments: Vec<&str> = part.split('/').collect();
    segments.pop();
    for segment in target.split('/') {
        if segment == ".." {
            segments.pop();
        } else {
            segments.push(segment);
        }
    }
    segments.join("/")
}
