//! From comrak's tree to the model.

use std::collections::HashMap;

use comrak::nodes::{
    AlertType, AstNode, ListType, NodeAlert, NodeCodeBlock, NodeLink, NodeList, NodeTable,
    NodeValue, TableAlignment,
};
use comrak::{Anchorizer, Node, Options};

use super::Parsed;
use super::raw_html::{self, Mixture, Part};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::document::read::check_depth;
use crate::codecs::document::read::html::{self, Draft, Slot, collapsed};
use crate::codecs::document::{left_out, page, resources};
use crate::content::document::{
    self as model, Align, Aside, AsideKind, Block, Cell, Definition, Document, Inline, List, Math,
    Picture, Severity, Style, Table,
};

pub(super) fn document(context: &Context, source: &Source, parsed: Parsed) -> Result<Document> {
    let mut reader = Reader {
        context,
        options: &parsed.options,
        draft: Draft::new(source),
        heading_ids: HashMap::new(),
        note_count: 0,
        depth: 0,
    };
    reader.draft.metadata = parsed.front.metadata;
    let notes = reader.survey(parsed.root)?;

    // Raw HTML may add notes of its own, after these.
    reader.note_count = notes.len();
    reader.draft.notes.resize(notes.len(), Vec::new());

    let blocks = reader.blocks_in(parsed.root)?;
    for (index, note) in notes.into_iter().enumerate() {
        reader.draft.notes[index] = reader.blocks_in(note)?;
    }
    Ok(reader.draft.finish(blocks))
}

struct Reader<'a> {
    context: &'a Context<'a>,
    options: &'a Options<'static>,
    draft: Draft,
    /// The ids that GitHub gives to the headings, by the address of their node.
    heading_ids: HashMap<usize, String>,
    note_count: usize,
    depth: usize,
}

impl Reader<'_> {
    /// Finds the headings' ids and those that are linked to, and gives the notes in their order.
    fn survey<'n>(&mut self, root: Node<'n>) -> Result<Vec<Node<'n>>> {
        let mut notes = Vec::new();
        let mut anchorizer = Anchorizer::new();

        for node in root.descendants() {
            match &node.data().value {
                NodeValue::FootnoteDefinition(_) => notes.push(node),
                NodeValue::Heading(_) => {
                    self.heading_ids
                        .insert(address_of(node), anchorizer.anchorize(&node.collect_text()));
                }
                NodeValue::Link(link) => {
                    self.draft.linked_ids.extend(resources::anchor_of(&link.url))
                }
                other => {
                    if let Some(markup) = raw_html::markup_of(other)
                        && markup.contains('#')
                        && self.reads_raw_html()
                    {
                        self.draft
                            .linked_ids
                            .extend(html::Tree::parse(self.context, markup)?.linked_ids());
                    }
                }
            }
        }
        Ok(notes)
    }

    fn reads_raw_html(&self) -> bool {
        !self.context.limits().safe
    }

    /// Runs `read` this many levels further down, within the limit on nesting.
    fn deeper<T>(&mut self, levels: usize, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += levels;
        check_depth(self.depth)?;

        let result = read(self);
        self.depth -= levels;
        result
    }

    fn blocks_in(&mut self, parent: Node) -> Result<Vec<Block>> {
        let nodes: Vec<Node> = parent.children().collect();

        if self.reads_raw_html() && nodes.iter().any(|node| raw_html::is_in(node)) {
            return self.mixed_blocks(&nodes);
        }
        self.deeper(1, |reader| reader.pure_blocks(&nodes))
    }

    /// Raw HTML goes through the HTML reader, with the Markdown around it in slots.
    fn mixed_blocks(&mut self, nodes: &[Node]) -> Result<Vec<Block>> {
        let mixture = Mixture::of(nodes, self.options, |node| self.heading_id(node))?;
        let tree = html::Tree::parse(self.context, &mixture.html)?;

        let slots = self.deeper(tree.depth, |reader| {
            mixture.parts.iter().map(|part| reader.slot(part)).collect()
        })?;
        Ok(tree.blocks(self.context, &mut self.draft, slots))
    }

    fn slot(&mut self, part: &Part) -> Result<Slot> {
        Ok(match part {
            Part::Blocks(nodes) => Slot::Blocks(self.pure_blocks(nodes)?),
            Part::NoteMark(number) => Slot::Inline(self.note_mark(*number)),
        })
    }

    fn pure_blocks(&mut self, nodes: &[Node]) -> Result<Vec<Block>> {
        let mut blocks = Vec::with_capacity(nodes.len());
        for node in nodes {
            self.context.checkpoint()?;
            blocks.extend(self.block(node)?);
        }
        Ok(blocks)
    }

    fn block(&mut self, node: Node) -> Result<Option<Block>> {
        Ok(match &node.data().value {
            NodeValue::Paragraph => Block::paragraph(self.inlines_in(node)?),
            NodeValue::Heading(heading) => self.heading(heading.level, node)?,
            NodeValue::CodeBlock(code) => Some(self.code_block(code)),
            NodeValue::BlockQuote => Some(Block::Quote(self.blocks_in(node)?)),
            NodeValue::Alert(alert) => Some(aside(alert, self.blocks_in(node)?)),
            NodeValue::List(list) => self.list(list, node)?.into_block(),
            NodeValue::DescriptionList => Some(Block::Definitions(self.definitions(node)?)),
            NodeValue::Table(table) => Some(Block::Table(self.table(table, node)?)),
            NodeValue::ThematicBreak(_) => Some(Block::Rule),
            // Notes are read by themselves, and the links have their addresses already.
            NodeValue::FootnoteDefinition(_) | NodeValue::LinkReferenceDefinition(_) => None,
            // Only under `--safe`, and reported when the text was parsed.
            NodeValue::HtmlBlock(_) => None,
            _ => Block::paragraph(Vec::from_iter(self.unknown(node))),
        })
    }

    fn heading_id(&self, node: Node) -> Option<String> {
        self.heading_ids.get(&address_of(node)).cloned()
    }

    fn heading(&mut self, level: u8, node: Node) -> Result<Option<Block>> {
        let mut line = Vec::from_iter(self.heading_id(node).and_then(|id| self.draft.anchor(id)));
        line.extend(self.inlines_in(node)?);

        // A logo is no entry for a table of contents.
        if model::words(&line).trim().is_empty() {
            return Ok(Block::paragraph(line));
        }
        Ok(Some(Block::heading(level, model::tidy(line))))
    }

    fn code_block(&self, code: &NodeCodeBlock) -> Block {
        let language = code.info.split_whitespace().next().unwrap_or_default();

        if language == "math" && self.options.extension.math_code {
            return Block::Paragraph(vec![Inline::Math(Math::new(&code.literal, true))]);
        }
        Block::Code { language: language.into(), text: code.literal.trim_end_matches('\n').into() }
    }

    fn list(&mut self, list: &NodeList, node: Node) -> Result<List> {
        let mut items = Vec::new();
        for item in node.children() {
            let mut blocks = self.deeper(1, |reader| reader.blocks_in(item))?;
            if let NodeValue::TaskItem(task) = &item.data().value {
                add_checkbox(&mut blocks, task.symbol.is_some());
            }
            items.push(blocks);
        }

        let start = (list.list_type == ListType::Ordered).then_some(list.start as i64);
        Ok(List::new(start, items))
    }

    fn definitions(&mut self, list: Node) -> Result<Vec<Definition>> {
        let mut definitions: Vec<Definition> = Vec::new();

        for part in list.children().flat_map(|item| item.children()) {
            let mut blocks = self.deeper(1, |reader| reader.blocks_in(part))?;

            let is_term = matches!(part.data().value, NodeValue::DescriptionTerm);
            let mut term = Vec::new();
            if is_term && let Some(Block::Paragraph(line)) = blocks.first_mut() {
                term = std::mem::take(line);
                blocks.remove(0);
            }

            match definitions.last_mut() {
                Some(last) if !is_term => last.details.extend(blocks),
                _ => definitions.push(Definition { term, details: blocks }),
            }
        }
        Ok(definitions)
    }

    fn table(&mut self, table: &NodeTable, node: Node) -> Result<Table> {
        let mut rows = Vec::new();
        for row in node.children() {
            let mut cells = Vec::with_capacity(table.alignments.len());
            for (cell, &alignment) in row.children().zip(&table.alignments) {
                cells.push(Cell { align: align_of(alignment), ..Cell::new(self.cell(cell)?) });
            }
            rows.push(cells);
        }
        Ok(Table { rows, header_rows: 1, ..Table::default() })
    }

    /// A cell holds one line, unless raw HTML makes more of it.
    fn cell(&mut self, cell: Node) -> Result<Vec<Block>> {
        if self.reads_raw_html() && cell.children().any(raw_html::is_in) {
            return self.mixed_blocks(&Vec::from_iter(cell.children()));
        }
        Ok(Vec::from_iter(Block::paragraph(self.inlines_in(cell)?)))
    }

    fn inlines_in(&mut self, parent: Node) -> Result<Vec<Inline>> {
        self.deeper(1, |reader| {
            let mut line = Vec::new();
            for node in parent.children() {
                reader.add_inline(node, &mut line)?;
            }
            Ok(line)
        })
    }

    fn add_inline(&mut self, node: Node, line: &mut Vec<Inline>) -> Result<()> {
        let inline = match &node.data().value {
            NodeValue::Text(text) => Inline::Text(collapsed(text)),
            NodeValue::SoftBreak => Inline::Text(" ".into()),
            NodeValue::LineBreak => Inline::Break,
            NodeValue::Code(code) => Inline::Code(collapsed(&code.literal)),
            NodeValue::Emph(_) => Inline::Styled(Style::Emphasis, self.inlines_in(node)?),
            NodeValue::Strong(_) => Inline::Styled(Style::Strong, self.inlines_in(node)?),
            NodeValue::Strikethrough(_) => Inline::Styled(Style::Struck, self.inlines_in(node)?),
            NodeValue::Math(math) => Inline::Math(Math::new(&math.literal, math.display_math)),
            NodeValue::FootnoteReference(mark) => self.note_mark(mark.ix),
            NodeValue::Image(link) => self.picture(link, node)?,
            NodeValue::Link(link) => return self.add_link(link, node, line),
            // Only under `--safe`, and reported when the text was parsed.
            NodeValue::HtmlInline(_) => return Ok(()),
            // Marks that turned out to be mere characters.
            NodeValue::Escaped | NodeValue::EscapedTag(_) => Inline::Text(node.collect_text()),
            _ => {
                line.extend(self.unknown(node));
                return Ok(());
            }
        };

        line.push(inline);
        Ok(())
    }

    /// A link that would run code leaves only its words.
    fn add_link(&mut self, link: &NodeLink, node: Node, line: &mut Vec<Inline>) -> Result<()> {
        let shown = self.inlines_in(node)?;

        match self.address(link)?.and_then(|to| self.draft.address(to)) {
            Some(to) => line.push(Inline::Link(to, shown)),
            None => line.extend(shown),
        }
        Ok(())
    }

    fn picture(&self, link: &NodeLink, node: Node) -> Result<Inline> {
        let description = collapsed(&node.collect_text());

        let Some(address) = self.address(link)? else {
            let detail = "a picture without an address that may be read is left out";
            self.context.lose(LossKind::Resource, detail);
            return Ok(Inline::Text(description));
        };
        Ok(Inline::Picture(Picture {
            origin: self.draft.picture_origin(address),
            description,
            width: None,
        }))
    }

    /// Percent-encoded, as it would stand in a page.
    fn address(&self, link: &NodeLink) -> Result<Option<String>> {
        let is_refused = self.context.limits().safe && comrak::html::dangerous_url(&link.url);
        if link.url.is_empty() || is_refused {
            return Ok(None);
        }

        let mut escaped = String::new();
        comrak::html::escape_href(&mut escaped, &link.url, false).or_failed("reading a link")?;
        Ok(Some(page::unescape_link(&escaped)))
    }

    fn note_mark(&self, number: u32) -> Inline {
        match (number as usize).checked_sub(1) {
            Some(index) if index < self.note_count => Inline::Note(index),
            _ => Inline::Text(format!("[{number}]")),
        }
    }

    /// A node of an extension that is not switched on here.
    fn unknown(&self, node: Node) -> Option<Inline> {
        let what = format!("Markdown's {}", node.data().value.xml_node_name());
        left_out::unsupported(self.context, LossKind::Structure, &what, &node.collect_text())
    }
}

fn address_of(node: &AstNode) -> usize {
    std::ptr::from_ref(node).addr()
}

fn add_checkbox(item: &mut Vec<Block>, is_ticked: bool) {
    let checkbox = Inline::Checkbox(is_ticked);

    match item.first_mut() {
        Some(Block::Paragraph(line)) => {
            *line = model::tidy([&[checkbox, Inline::Text(" ".into())], line.as_slice()].concat())
        }
        _ => item.insert(0, Block::Paragraph(vec![checkbox])),
    }
}

fn aside(alert: &NodeAlert, blocks: Vec<Block>) -> Block {
    let severity = match alert.alert_type {
        AlertType::Tip => Severity::Tip,
        AlertType::Important => Severity::Important,
        AlertType::Warning => Severity::Warning,
        AlertType::Caution => Severity::Caution,
        _ => Severity::Note,
    };
    Block::Aside(Aside { kind: AsideKind::Alert { severity, title: alert.title.clone() }, blocks })
}

fn align_of(alignment: TableAlignment) -> Option<Align> {
    match alignment {
        TableAlignment::None => None,
        TableAlignment::Left => Some(Align::Left),
        TableAlignment::Center => Some(Align::Center),
        TableAlignment::Right => Some(Align::Right),
    }
}
