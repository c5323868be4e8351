//! Tables.

use super::super::shared::{GridCell, GridRow, Story, Unshown, table_of};
use super::blocks::{Kind, shown_text};
use super::{Reader, is_on, number, points, value};
use crate::base::error::Result;
use crate::base::xml::Node;
use crate::content::document::Block;

/// The bit of an old `w:tblLook` that gives the first row a header's look.
const FIRST_ROW_LOOK: u16 = 0x0020;

impl Reader<'_> {
    pub(super) fn add_table(&mut self, node: Node, story: &mut Story) -> Result<()> {
        let mut rows = Vec::new();
        for row in self.members(node, "w:tr") {
            if row.at(&["w:trPr", "w:del"]).is_some() {
                Unshown::Deleted.report(self.part.context, &shown_text(row));
            } else {
                rows.push(self.row(row)?);
            }
        }
        if let [first, _, ..] = rows.as_mut_slice() {
            first.is_header |= node.child("w:tblPr").is_some_and(has_header_look);
        }

        let columns =
            node.child("w:tblGrid").into_iter().flat_map(|grid| grid.children_named("w:gridCol"));
        let widths: Vec<f64> = columns.map(|column| points(column, "w:w").unwrap_or(0.0)).collect();
        if let Some(table) = table_of(rows, &widths) {
            story.push_block(Block::Table(table));
        }
        for block in self.attachments.drain(..) {
            story.push_block(block);
        }
        Ok(())
    }

    /// The rows of a table or the cells of a row, which content controls may wrap.
    fn members<'t>(&mut self, parent: Node<'t>, name: &str) -> Vec<Node<'t>> {
        let mut members = Vec::new();
        for node in parent.children() {
            if node.name() == name {
                members.push(node);
                continue;
            }
            match self.kind_of(node) {
                Kind::Wrapper(inner) => members.extend(self.members(inner, name)),
                Kind::Nothing => {}
                Kind::Unknown => {
                    self.attachments.extend(Block::paragraph(Vec::from_iter(self.unknown(node))))
                }
            }
        }
        members
    }

    fn row(&mut self, node: Node) -> Result<GridRow> {
        let properties = node.child("w:trPr");
        let mut cells = Vec::new();

        // A row may begin further right, and its values must stay in their columns.
        if let Some(columns @ 1..) =
            properties.and_then(|properties| number(properties, "w:gridBefore"))
        {
            cells.push(GridCell { columns, ..GridCell::default() });
        }
        for cell in self.members(node, "w:tc") {
            let is_merged_left = cell.at(&["w:tcPr", "w:hMerge"]).is_some_and(continues_merge);
            let mut cell = self.cell(cell)?;
            match cells.last_mut() {
                Some(left) if is_merged_left => {
                    left.columns = left.columns.saturating_add(cell.columns);
                    left.blocks.append(&mut cell.blocks);
                }
                _ => cells.push(cell),
            }
        }

        let is_header =
            properties.and_then(|properties| properties.child("w:tblHeader")).is_some_and(is_on);
        Ok(GridRow { cells, is_header })
    }

    fn cell(&mut self, node: Node) -> Result<GridCell> {
        let properties = node.child("w:tcPr");
        let first_paragraph = node.child("w:p").and_then(|paragraph| paragraph.child("w:pPr"));

        Ok(GridCell {
            blocks: self.story(node, self.part.links)?,
            columns: properties
                .and_then(|properties| number(properties, "w:gridSpan"))
                .unwrap_or(1),
            continues_above: node.at(&["w:tcPr", "w:vMerge"]).is_some_and(continues_merge),
            align: self.definitions.styles.of_paragraph(first_paragraph).paragraph.align,
        })
    }
}

fn continues_merge(merge: Node) -> bool {
    merge.attribute("w:val") != Some("restart")
}

fn has_header_look(properties: Node) -> bool {
    match properties.child("w:tblLook").and_then(|look| look.attribute("w:firstRow")) {
        Some(flag) => matches!(flag, "1" | "true" | "on"),
        None => {
            let bits =
                value(properties, "w:tblLook").and_then(|bits| u16::from_str_radix(bits, 16).ok());
            bits.is_some_and(|bits| bits & FIRST_ROW_LOOK != 0)
        }
    }
}
