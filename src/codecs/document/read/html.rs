//! A web page's content, as a browser would show it.

use std::collections::{HashMap, HashSet};

use html5ever::tendril::TendrilSink;
use markup5ever_rcdom::{Handle, NodeData, RcDom};

use super::dom::{self, attribute, children, descendants, has_class, tag};
use super::idioms::{
    code_block, figure_label, formula, heading_level, is_decoration, is_hidden, linked_id, picture,
    style_of,
};
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::document::resources;
use crate::content::document as model;
use crate::content::document::{Block, Cell, Document, Inline, Style, Table};
use crate::engine::step::Step;

/// Browsers stop nesting at this depth too.
const MAX_DEPTH: usize = 512;
/// The parser gets this much at a time, so that a job can be stopped in between.
const CHUNK_BYTES: usize = 1 << 14;
const SECTIONS: [&str; 24] = [
    "address", "article", "aside", "body", "caption", "center", "details", "div", "dl", "fieldset",
    "figure", "footer", "form", "header", "hgroup", "legend", "li", "main", "nav", "option", "p",
    "section", "summary", "tr",
];

pub(crate) fn parse(step: &Step, html: &str) -> Result<Document> {
    let mut parser = html5ever::parse_document(RcDom::default(), Default::default()).from_utf8();
    for chunk in html.as_bytes().chunks(CHUNK_BYTES) {
        step.checkpoint()?;
        parser.process(chunk.into());
        check_depth(&parser.inner_sink.tokenizer.sink.sink.document)?;
    }
    let root = parser.finish().document;
    let mut reader = Reader::new(step);
    for (node, depth) in dom::with_depths(&root) {
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        reader.survey(&node);
    }
    reader.document.blocks = reader.blocks(&root);
    Ok(reader.document)
}

/// Follows the open elements, since parsing takes time in the square of their number.
fn check_depth(root: &Handle) -> Result<()> {
    let last_child = |node: &Handle| node.children.borrow().last().cloned();
    let mut open = std::iter::successors(Some(root.clone()), last_child);
    open.nth(MAX_DEPTH + 1).map_or(Ok(()), |_| Err(too_deep()))
}

fn too_deep() -> Error {
    Error::limit(format_args!("it nests more than {MAX_DEPTH} levels deep"), "flatten the document")
}

/// Blocks so far, and the paragraph that is still open.
#[derive(Default)]
struct Flow {
    blocks: Vec<Block>,
    line: Vec<Inline>,
}

impl Flow {
    fn end_paragraph(&mut self) {
        let line = model::tidy(std::mem::take(&mut self.line));
        // Anchors alone wait for something to stand beside.
        match line.iter().all(|inline| matches!(inline, Inline::Anchor(_))) {
            true => self.line = line,
            false => self.blocks.push(Block::Paragraph(line)),
        }
    }

    fn push(&mut self, block: Block) {
        self.end_paragraph();
        self.blocks.push(block);
    }
}

struct Reader<'a> {
    step: &'a Step<'a>,
    document: Document,
    linked_ids: HashSet<String>,
    /// By id: the footnotes not yet referred to, and the numbers of the others.
    unread_notes: HashMap<String, Handle>,
    note_numbers: HashMap<String, usize>,
}

impl<'a> Reader<'a> {
    fn new(step: &'a Step<'a>) -> Self {
        let (linked_ids, unread_notes, note_numbers) = Default::default();
        Self { step, document: Document::default(), linked_ids, unread_notes, note_numbers }
    }

    fn survey(&mut self, node: &Handle) {
        match tag(node) {
            "html" => {
                self.document.language = attribute(node, "lang").filter(|tag| !tag.is_empty())
            }
            "a" if !is_decoration(node) => self.linked_ids.extend(linked_id(node)),
            _ if has_class(node, "footnotes") => {
                let lists = children(node).into_iter().filter(|child| tag(child) == "ol");
                let items = lists.flat_map(|list| children(&list));
                self.unread_notes
                    .extend(items.filter_map(|item| Some((attribute(&item, "id")?, item))));
            }
            _ => {}
        }
    }

    fn blocks(&mut self, node: &Handle) -> Vec<Block> {
        let mut flow = Flow::default();
        self.add_children(node, &mut flow);
        flow.end_paragraph();
        flow.blocks
    }

    fn add_children(&mut self, node: &Handle, flow: &mut Flow) {
        children(node).iter().for_each(|child| self.add(child, flow));
    }

    fn add(&mut self, node: &Handle, flow: &mut Flow) {
        if let NodeData::Text { contents } = &node.data {
            return flow.line.push(Inline::Text(dom::collapsed(&contents.borrow())));
        }
        let name = tag(node);
        let id = attribute(node, "id").or_else(|| attribute(node, "name"));
        let is_read_note = id.as_ref().is_some_and(|id| self.note_numbers.contains_key(id));
        if name.is_empty() || is_hidden(node) || is_read_note {
            return;
        }
        let is_section = SECTIONS.contains(&name);
        if is_section || heading_level(name).is_some() {
            flow.end_paragraph();
        }
        flow.line.extend(id.filter(|id| self.linked_ids.remove(id)).map(Inline::Anchor));
        if let Some(formula) = formula(node) {
            return flow.line.push(formula);
        }
        match name {
            "header" if attribute(node, "id").as_deref() == Some("title-block-header") => {
                self.add_title_block(node, flow)
            }
            _ if has_class(node, "footnotes")
                && self.unread_notes.is_empty()
                && !self.note_numbers.is_empty() => {}
            "pre" => flow.push(code_block(node)),
            "hr" => flow.push(Block::Rule),
            "blockquote" | "dd" => flow.push(Block::Quote(self.blocks(node))),
            "ul" | "ol" | "menu" => self.add_list(node, flow),
            "table" => self.add_table(node, flow),
            "dt" | "figcaption" => {
                flow.end_paragraph();
                let label = flow.blocks.last().and_then(|picture| figure_label(picture, node));
                flow.line.extend(
                    label.map(|label| Inline::Styled(Style::Emphasis, vec![Inline::Text(label)])),
                );
                let style = if name == "dt" { Style::Strong } else { Style::Emphasis };
                self.add_wrapped(node, flow, &|inner| Inline::Styled(style, inner));
                flow.end_paragraph();
            }
            _ if is_section => {
                self.add_children(node, flow);
                flow.end_paragraph();
            }
            _ => match heading_level(name) {
                Some(level) => self.add_heading(level, node, flow),
                None => self.add_inline(node, flow),
            },
        }
    }

    fn add_title_block(&mut self, header: &Handle, flow: &mut Flow) {
        for part in children(header) {
            let text = dom::collapsed(&dom::text(&part)).trim().to_owned();
            match tag(&part) {
                "h1" => self.document.title = Some(text),
                "p" => self.document.byline.push(text),
                _ => self.add(&part, flow),
            }
        }
    }

    fn add_heading(&mut self, level: u8, node: &Handle, flow: &mut Flow) {
        let mut content = std::mem::take(&mut flow.line);
        let mut others = Vec::new();
        for block in self.blocks(node) {
            match block {
                Block::Paragraph(inlines) => {
                    content.extend([vec![Inline::Text(" ".into())], inlines].concat())
                }
                other => others.push(other),
            }
        }
        let content = model::tidy(content);
        match model::words(&content).trim().is_empty() {
            true => flow.line = content,
            false => flow.push(Block::Heading(level, content)),
        }
        others.into_iter().for_each(|block| flow.push(block));
    }

    fn add_list(&mut self, list: &Handle, flow: &mut Flow) {
        let mut items: Vec<Vec<Block>> = Vec::new();
        for child in children(list) {
            let mut item = Flow::default();
            self.add(&child, &mut item);
            item.end_paragraph();
            match items.last_mut() {
                // A list directly inside a list belongs to the item before it.
                Some(last) if tag(&child) != "li" => last.extend(item.blocks),
                _ if item.blocks.is_empty() && (tag(list) != "ol" || tag(&child) != "li") => {}
                _ => items.push(item.blocks),
            }
        }
        let first = || attribute(list, "start").and_then(|start| start.parse::<u32>().ok());
        let start = (tag(list) == "ol").then(|| first().map_or(1, u64::from));
        if items.iter().any(|item| !item.is_empty()) {
            let letters = attribute(list, "type")
                .and_then(|kind| kind.parse().ok())
                .filter(|kind| "aAiI".contains(*kind));
            flow.push(Block::List { start, letters, items });
        }
    }

    fn add_table(&mut self, node: &Handle, flow: &mut Flow) {
        let mut table = Table::default();
        for group in children(node) {
            if tag(&group) == "caption" {
                self.add(&group, flow);
            }
            let rows: Vec<Handle> = children(&group)
                .into_iter()
                .filter(|row| tag(row) == "tr" && !is_hidden(row))
                .collect();
            for (index, row) in rows.iter().enumerate() {
                let cells: Vec<Handle> = children(row)
                    .into_iter()
                    .filter(|cell| matches!(tag(cell), "td" | "th"))
                    .collect();
                let is_header = tag(&group) == "thead"
                    || (table.rows.is_empty() && cells.iter().all(|cell| tag(cell) == "th"));
                if is_header && table.header_rows == table.rows.len() {
                    table.header_rows += 1;
                }
                table
                    .rows
                    .push(cells.iter().map(|cell| self.cell(cell, rows.len() - index)).collect());
            }
        }
        // Spans that cover far more than the table has cells would make its grid huge.
        let covered: usize = table.rows.iter().flatten().map(|cell| cell.columns * cell.rows).sum();
        if covered > 10_000 + 50 * table.rows.iter().map(Vec::len).sum::<usize>() {
            self.step
                .lose(LossKind::Structure, "a table's merged cells are too large and were split");
            table.rows.iter_mut().flatten().for_each(|cell| (cell.columns, cell.rows) = (1, 1));
        }
        let is_structure = |block: &Block| matches!(block, Block::Heading(..) | Block::Table(_));
        let cells = || table.rows.iter().flatten();
        // A table that only arranges the page is no table to a reader.
        let is_layout = table.header_rows == 0
            && (cells().count() < 2 || cells().any(|cell| cell.blocks.iter().any(is_structure)));
        if is_layout || attribute(node, "role").as_deref() == Some("presentation") {
            table
                .rows
                .into_iter()
                .flatten()
                .flat_map(|cell| cell.blocks)
                .for_each(|block| flow.push(block));
        } else if cells().count() > 0 {
            flow.push(Block::Table(table));
        }
    }

    fn cell(&mut self, node: &Handle, rows_left: usize) -> Cell {
        let span = |name, most| {
            attribute(node, name).and_then(|n| n.parse().ok()).unwrap_or(1).clamp(1, most)
        };
        let stated = attribute(node, "align").or_else(|| dom::style(node, "text-align"));
        let align =
            ["left", "center", "right"].into_iter().find(|&side| stated.as_deref() == Some(side));
        Cell {
            blocks: self.blocks(node),
            columns: span("colspan", 1000),
            rows: span("rowspan", rows_left),
            align,
        }
    }

    fn add_inline(&mut self, node: &Handle, flow: &mut Flow) {
        match tag(node) {
            "br" => flow.line.push(Inline::Break),
            "code" | "kbd" | "samp" | "tt"
                if descendants(node).all(|inner| attribute(&inner, "href").is_none()) =>
            {
                flow.line.push(Inline::Code(dom::collapsed(&dom::text(node))))
            }
            "img" => flow.line.extend(picture(node)),
            "input" if attribute(node, "type").as_deref() == Some("checkbox") => {
                flow.line.push(Inline::Checkbox(attribute(node, "checked").is_some()))
            }
            "svg" | "canvas" => {
                self.step.lose(LossKind::Resource, "drawings inside the page are left out")
            }
            "video" | "audio" | "iframe" | "embed" => {
                let address = descendants(node).find_map(|source| attribute(&source, "src"));
                let address = address.filter(|address| !resources::is_script(address));
                flow.line
                    .extend(address.map(|to| Inline::Link(to.clone(), vec![Inline::Text(to)])));
            }
            "q" => {
                flow.line.push(Inline::Text("“".into()));
                self.add_children(node, flow);
                flow.line.push(Inline::Text("”".into()));
            }
            "a" => self.add_link(node, flow),
            _ => match style_of(node) {
                Some(style) => self.add_wrapped(node, flow, &|inner| match inner.as_slice() {
                    [Inline::Note(number)] | [Inline::Anchor(_), Inline::Note(number)] => {
                        Inline::Note(*number)
                    }
                    _ => Inline::Styled(style, inner),
                }),
                None => self.add_children(node, flow),
            },
        }
    }

    fn add_link(&mut self, node: &Handle, flow: &mut Flow) {
        if let Some(number) = linked_id(node).and_then(|id| self.note_number(id)) {
            return flow.line.push(Inline::Note(number));
        }
        match attribute(node, "href").filter(|to| !to.is_empty() && !resources::is_script(to)) {
            _ if is_decoration(node) => {}
            Some(to) => self.add_wrapped(node, flow, &|inner| Inline::Link(to.clone(), inner)),
            None => self.add_children(node, flow),
        }
    }

    fn note_number(&mut self, id: String) -> Option<usize> {
        let Some(item) = self.unread_notes.remove(&id) else {
            return self.note_numbers.get(&id).copied();
        };
        let number = self.document.notes.len();
        self.document.notes.push(Vec::new());
        // A note's own references stay links, so that notes never nest.
        let others = std::mem::take(&mut self.unread_notes);
        let known = std::mem::take(&mut self.note_numbers);
        self.document.notes[number] = self.blocks(&item);
        (self.unread_notes, self.note_numbers) = (others, known);
        self.note_numbers.insert(id, number);
        Some(number)
    }

    /// An inline element may hold blocks; then each of their lines is wrapped.
    fn add_wrapped(
        &mut self,
        node: &Handle,
        flow: &mut Flow,
        wrap: &dyn Fn(Vec<Inline>) -> Inline,
    ) {
        let mut inner = Flow::default();
        self.add_children(node, &mut inner);
        for block in inner.blocks {
            flow.push(match block {
                Block::Paragraph(line) => Block::Paragraph(vec![wrap(line)]),
                Block::Heading(level, line) => Block::Heading(level, vec![wrap(line)]),
                other => other,
            });
        }
        match inner.line.iter().all(|inline| matches!(inline, Inline::Anchor(_))) {
            true => flow.line.extend(inner.line),
            false => flow.line.push(wrap(inner.line)),
        }
    }
}
