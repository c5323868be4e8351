//! From the structure tree to passages.

use std::collections::{HashMap, HashSet};

use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Dict, Name, Object, ObjectIdentifier};

use super::super::strings::text_entry;
use super::{CellPlace, CellShape, Kind, Passage, TableShape, Tags};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::document::MAX_HEADING_LEVEL;

const MAX_DEPTH: usize = 128;
/// How often a file's own name for a tag may lead to another such name.
const MAX_RENAMINGS: usize = 8;
const MAX_LIST_DEPTH: u8 = 8;
const MAX_SPAN: usize = 1000;

/// They go on with the text around them.
const INLINE_TAGS: [&str; 21] = [
    "Span",
    "Link",
    "Quote",
    "Reference",
    "Em",
    "Strong",
    "Sub",
    "Lbl",
    "LBody",
    "Annot",
    "Form",
    "NonStruct",
    "Private",
    "Ruby",
    "RB",
    "RT",
    "RP",
    "Warichu",
    "WT",
    "WP",
    "Artifact",
];

/// What an element inherits from those around it.
#[derive(Clone, Copy, Default)]
struct Surroundings {
    /// Counted from 1.
    page: Option<usize>,
    passage: Passage,
    is_in_text: bool,
    is_label: bool,
    table: Option<u32>,
    sections: u8,
    depth: usize,
}

struct Walk<'a> {
    context: &'a Context<'a>,
    role_map: Dict<'a>,
    page_numbers: HashMap<ObjectIdentifier, usize>,
    visited: HashSet<ObjectIdentifier>,
    tags: Tags,
    /// The passage that further content goes on with.
    open: Option<u32>,
    /// That passage has only an item's label so far, so the item's first paragraph joins it.
    awaits_text: bool,
    is_item_due: bool,
}

/// Empty for a file without tags, and for one that doubts its own.
pub(in super::super) fn read(context: &Context, pdf: &Pdf) -> Result<Tags> {
    let catalog = pdf.xref().get::<Dict>(pdf.xref().root_id()).unwrap_or_default();
    let is_suspect = catalog.get::<Dict>("MarkInfo").and_then(|info| info.get("Suspects"));
    let root = catalog.get::<Dict>("StructTreeRoot").filter(|_| is_suspect != Some(true));
    let Some(root) = root else { return Ok(Tags::default()) };

    let pages = pdf.pages().iter().zip(1..);
    let mut walk = Walk {
        context,
        role_map: root.get("RoleMap").unwrap_or_default(),
        page_numbers: pages.filter_map(|(page, at)| Some((page.raw().obj_id()?, at))).collect(),
        visited: HashSet::new(),
        tags: Tags::default(),
        open: None,
        awaits_text: false,
        is_item_due: false,
    };
    walk.kids(&root, Surroundings::default())?;
    Ok(walk.tags)
}

impl Walk<'_> {
    fn kids(&mut self, element: &Dict, around: Surroundings) -> Result<()> {
        let Some(Object::Array(kids)) = element.get::<Object>("K") else {
            return self.kid(element.get("K"), element.get_ref("K").map(Into::into), around);
        };

        self.context.checkpoint()?;
        for (kid, raw) in kids.iter::<Object>().zip(kids.raw_iter()) {
            self.kid(Some(kid), raw.as_obj_ref().map(Into::into), around)?;
        }
        Ok(())
    }

    fn kid(
        &mut self,
        kid: Option<Object>,
        id: Option<ObjectIdentifier>,
        mut around: Surroundings,
    ) -> Result<()> {
        if around.depth > MAX_DEPTH || id.is_some_and(|id| !self.visited.insert(id)) {
            return Ok(());
        }

        match kid {
            Some(Object::Number(mcid)) => self.add_content(mcid.as_i64() as u32, around),
            Some(Object::Dict(kid)) => {
                if let Some(page) = kid.get_ref("Pg") {
                    around.page = self.page_numbers.get(&page.into()).copied();
                }
                around.depth += 1;

                if let Some(tag) = kid.get::<Name>("S") {
                    self.element(&kid, &self.standard_name(&tag), around)?;
                } else if let Some(mcid) = kid.get("MCID").filter(|_| !kid.contains_key("Stm")) {
                    self.add_content(mcid, around);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn standard_name(&self, tag: &Name) -> String {
        let mut name = tag.as_str().to_owned();
        for _ in 0..MAX_RENAMINGS {
            match self.role_map.get::<Name>(&name) {
                Some(mapped) if kind_of(&name, 1).is_none() => name = mapped.as_str().to_owned(),
                _ => break,
            }
        }
        name
    }

    fn element(&mut self, element: &Dict, tag: &str, mut around: Surroundings) -> Result<()> {
        if is_inline(element, tag, around) {
            around.is_label |= tag == "Lbl";
            return self.kids(element, around);
        }

        let kind = kind_of(tag, around.sections);
        let is_aside = matches!(kind, Some(Kind::Note | Kind::Figure));
        let interrupted = (self.open, self.awaits_text);
        if is_aside || !self.awaits_text || matches!(tag, "L" | "LI" | "Table") {
            self.close();
        }

        around.passage.kind = kind.unwrap_or(around.passage.kind);
        around.is_in_text = kind.is_some() || matches!(tag, "P" | "LI" | "TD" | "TH" | "Caption");
        around.is_label = false;
        self.enter(element, tag, &mut around);

        let first = self.tags.passages.len() as u32;
        self.kids(element, around)?;
        self.leave(element, tag, around, first);

        // A note or a figure stands in the middle of its paragraph.
        self.close();
        if is_aside {
            (self.open, self.awaits_text) = interrupted;
        }
        Ok(())
    }

    fn enter(&mut self, element: &Dict, tag: &str, around: &mut Surroundings) {
        let tables = &mut self.tags.tables;
        match (tag, around.table) {
            ("Sect", _) => around.sections = around.sections.saturating_add(1),
            ("L", _) => around.passage.depth = MAX_LIST_DEPTH.min(around.passage.depth + 1),
            ("LI", _) => {
                around.passage.depth = around.passage.depth.max(1);
                self.is_item_due = true;
            }
            ("Table", outer) => {
                if let Some(outer) = outer {
                    tables[outer as usize].is_layout = true;
                }
                around.table = Some(tables.len() as u32);
                tables.push(TableShape::default());
            }
            ("TR", Some(table)) => tables[table as usize].rows.push(Vec::new()),
            ("TD" | "TH", Some(table)) => {
                let shape = CellShape {
                    columns: span(element, "ColSpan"),
                    rows: span(element, "RowSpan"),
                    is_header: tag == "TH",
                };
                around.passage.cell = tables[table as usize].add(table, shape);
                around.passage.depth = 0;
            }
            _ => {}
        }
    }

    /// `first` is the index of the element's first passage.
    fn leave(&mut self, element: &Dict, tag: &str, around: Surroundings, first: u32) {
        match (tag, around.table) {
            ("LI", _) => self.is_item_due = false,
            ("Table", Some(table)) => self.tags.tables[table as usize].judge(),
            ("Figure", _) if self.tags.passages.len() as u32 > first => {
                self.tags.descriptions.extend(text_entry(element, "Alt").map(|text| (first, text)));
            }
            _ => {}
        }
    }

    fn close(&mut self) {
        self.open = None;
        self.awaits_text = false;
    }

    fn add_content(&mut self, mcid: u32, around: Surroundings) {
        let Some(page) = around.page else { return };
        let Surroundings { mut passage, is_label, .. } = around;
        let passages = &mut self.tags.passages;

        let index = match self.open {
            Some(open) => open,
            None => {
                passage.begins_item =
                    passage.kind != Kind::Figure && std::mem::take(&mut self.is_item_due);
                self.awaits_text = passage.begins_item;
                passages.push(passage);
                passages.len() as u32 - 1
            }
        };
        if self.awaits_text && !is_label {
            passages[index as usize].kind = passage.kind;
            self.awaits_text = false;
        }

        self.open = Some(index);
        self.tags.has_headings |= matches!(passage.kind, Kind::Heading(_));
        self.tags.owners.entry(page).or_default().insert(mcid, index);
    }
}

fn is_inline(element: &Dict, tag: &str, around: Surroundings) -> bool {
    let is_one_piece = matches!(around.passage.kind, Kind::Heading(_) | Kind::Code);
    match tag {
        "Code" | "Formula" => around.is_in_text,
        "P" | "Div" => is_one_piece,
        _ if !INLINE_TAGS.contains(&tag) => false,
        _ if around.is_in_text => true,
        _ => {
            attribute(element, "Placement").and_then(Object::into_name).as_deref() != Some(b"Block")
        }
    }
}

/// `None` where the tag leaves that to those around it.
fn kind_of(tag: &str, sections: u8) -> Option<Kind> {
    let heading = |level: u8| Kind::Heading(level.clamp(1, MAX_HEADING_LEVEL));
    Some(match tag {
        "Title" => heading(1),
        "H" => heading(sections),
        "BlockQuote" => Kind::Quotation,
        "Code" => Kind::Code,
        "TOCI" | "Formula" => Kind::Spread,
        "Note" | "FENote" => Kind::Note,
        "Figure" => Kind::Figure,
        _ => heading(tag.strip_prefix('H')?.parse().ok()?),
    })
}

fn span(cell: &Dict, key: &str) -> usize {
    let stated = attribute(cell, key).and_then(Object::into_i32);
    (stated.unwrap_or(1).max(1) as usize).min(MAX_SPAN)
}

/// An element has one dictionary of attributes, or several.
fn attribute<'a>(element: &Dict<'a>, key: &str) -> Option<Object<'a>> {
    match element.get::<Object>("A")? {
        Object::Dict(attributes) => attributes.get(key),
        Object::Array(several) => {
            several.iter::<Object>().find_map(|one| one.into_dict()?.get(key))
        }
        _ => None,
    }
}

impl TableShape {
    /// `None` for a cell that is in no row.
    fn add(&mut self, table: u32, shape: CellShape) -> Option<CellPlace> {
        let row = self.rows.len().checked_sub(1)?;
        self.rows[row].push(shape);

        Some(CellPlace { table, row: row as u32, index: self.rows[row].len() as u32 - 1 })
    }

    fn judge(&mut self) {
        let mut widths = vec![0; self.rows.len()];
        for (row, cells) in self.rows.iter().enumerate() {
            for cell in cells {
                for width in widths[row..].iter_mut().take(cell.rows) {
                    *width += cell.columns;
                }
            }
        }

        self.is_layout |= widths.len() < 2 || widths.iter().all(|&width| width < 2);
        self.is_ragged = widths.iter().any(|&width| width != widths[0]);
    }
}
