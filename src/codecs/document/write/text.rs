//! A document as plain text.

use super::{indented, list_item, report_letters};
use crate::base::loss::LossKind;
use crate::content::document::{Block, Document, Inline, Style, Table};
use crate::engine::step::Step;

pub(crate) fn render(step: &Step, document: &Document) -> String {
    let writer = Writer { step };
    let heading: Vec<&str> =
        document.title.iter().chain(&document.byline).map(String::as_str).collect();
    let notes = document.notes.iter().enumerate();
    let notes = notes.map(|(index, note)| format!("[{}] {}", index + 1, writer.blocks(note, "\n")));
    let parts =
        [heading.join("\n"), writer.blocks(&document.blocks, "\n\n")].into_iter().chain(notes);
    parts.filter(|part| !part.is_empty()).map(|part| part + "\n").collect::<Vec<_>>().join("\n")
}

struct Writer<'a> {
    step: &'a Step<'a>,
}

impl Writer<'_> {
    fn blocks(&self, blocks: &[Block], separator: &str) -> String {
        let texts = blocks.iter().map(|block| self.block(block)).filter(|text| !text.is_empty());
        texts.collect::<Vec<_>>().join(separator)
    }

    fn block(&self, block: &Block) -> String {
        match block {
            Block::Heading(_, inlines) | Block::Paragraph(inlines) => self.inlines(inlines),
            Block::Code { text, .. } => text.clone(),
            Block::Quote(blocks) => indented(&self.blocks(blocks, "\n\n"), "  ", "  "),
            Block::List { start, letters, items } => {
                report_letters(self.step, *letters);
                let item = |(index, item): (usize, &Vec<Block>)| {
                    list_item(*start, index, &self.blocks(item, "\n"))
                };
                items.iter().enumerate().map(item).collect::<Vec<_>>().join("\n")
            }
            Block::Table(table) => self.table(table),
            Block::Rule => "----".into(),
        }
    }

    /// A line for each row, with tabs between the columns.
    fn table(&self, table: &Table) -> String {
        let (rows, width) = table.grid();
        let mut lines = Vec::new();
        for row in rows {
            let mut cells = vec![String::new(); width];
            for (column, cell) in row {
                cells[column] = self.blocks(&cell.blocks, " ").replace(['\n', '\t'], " ");
            }
            lines.push(cells.join("\t"));
        }
        lines.join("\n")
    }

    fn inlines(&self, inlines: &[Inline]) -> String {
        inlines.iter().map(|inline| self.inline(inline)).collect()
    }

    fn inline(&self, inline: &Inline) -> String {
        match inline {
            Inline::Text(text) | Inline::Code(text) => text.clone(),
            Inline::Math { tex, .. } => format!("${tex}$"),
            // These change the meaning, so they stay visible.
            Inline::Styled(Style::Struck, inner) => format!("~~{}~~", self.inlines(inner)),
            Inline::Styled(Style::Superscript, inner) => match self.inlines(inner) {
                number if number.parse::<f64>().is_ok() => format!("^{number}"),
                other => other,
            },
            Inline::Styled(_, inner) => self.inlines(inner),
            Inline::Link(to, inner) => match self.inlines(inner) {
                words if to.starts_with('#') || to.trim_end_matches('/').ends_with(&words) => words,
                words => format!("{words} ({to})"),
            },
            Inline::Picture(picture) => {
                self.step
                    .lose(LossKind::Resource, "text holds no pictures, only their descriptions");
                picture.description.clone()
            }
            Inline::Note(index) => format!("[{}]", index + 1),
            Inline::Checkbox(is_done) => if *is_done { "[x]" } else { "[ ]" }.into(),
            Inline::Anchor(_) => String::new(),
            Inline::Break => "\n".into(),
        }
    }
}
