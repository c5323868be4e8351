//! A document as plain text.

use super::{Settings, checkbox, hanging, indented, joined, text_file};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::document::left_out;
use crate::content::document::{
    self as model, Block, Definition, Document, Inline, List, PlacedCell, Style, Table,
};

/// Raised endings that read the same on the line: 1st, 2ème.
const ORDINAL_ENDINGS: [&str; 7] = ["st", "nd", "rd", "th", "er", "re", "ème"];
const SUBSCRIPT_ZERO: u32 = '₀' as u32;

pub(super) fn write(context: &Context, document: &Document, _: &Settings) -> Result<Vec<u8>> {
    left_out::headers_and_footers(context, document);

    let writer = Writer { context };
    let metadata = &document.metadata;
    let mut parts = vec![
        joined(metadata.title.clone().into_iter().chain(metadata.byline()), "\n"),
        writer.blocks(&metadata.summary, "\n\n"),
    ];

    for section in &document.sections {
        parts.push(writer.blocks(&section.blocks, "\n\n"));
    }
    for (index, note) in document.notes.iter().enumerate() {
        parts.push(format!("[{}] {}", index + 1, writer.blocks(note, "\n")));
    }
    Ok(text_file(parts))
}

struct Writer<'a> {
    context: &'a Context<'a>,
}

impl Writer<'_> {
    fn blocks(&self, blocks: &[Block], separator: &str) -> String {
        joined(blocks.iter().map(|block| self.block(block)), separator)
    }

    fn block(&self, block: &Block) -> String {
        match block {
            Block::Heading(heading) => self.inlines(&heading.labelled()),
            Block::Paragraph(line) => self.inlines(line),
            Block::Code { text, .. } => text.clone(),
            Block::Quote(blocks) => set_in(&self.blocks(blocks, "\n\n")),
            Block::List(list) => self.list(list),
            Block::Definitions(definitions) => {
                joined(definitions.iter().map(|definition| self.definition(definition)), "\n\n")
            }
            Block::Table(table) => joined([self.inlines(&table.caption), self.rows(table)], "\n\n"),
            Block::Figure(figure) => {
                let content = self.blocks(&figure.content, "\n\n");
                joined([content, self.inlines(&figure.caption)], "\n\n")
            }
            Block::Aside(aside) => {
                let body = self.blocks(&aside.blocks, "\n\n");
                set_in(&joined([aside.kind.title(), body], "\n"))
            }
            Block::Rule => "----".into(),
            // Text has no pages.
            Block::PageBreak => String::new(),
        }
    }

    fn list(&self, list: &List) -> String {
        let mut items = Vec::new();
        for item in &list.items {
            let marker = item.label.as_ref().map_or("-", |label| &label.text);
            items.push(hanging(marker, &self.blocks(&item.blocks, "\n")));
        }
        items.join("\n")
    }

    fn definition(&self, definition: &Definition) -> String {
        let term = self.inlines(&definition.term);
        joined([term, set_in(&self.blocks(&definition.details, "\n\n"))], "\n\n")
    }

    /// A line for each row, with tabs between the columns.
    fn rows(&self, table: &Table) -> String {
        let grid = table.grid();

        let mut lines = Vec::new();
        for row in grid.rows {
            let mut cells = vec![String::new(); grid.column_count];
            for PlacedCell { column, cell } in row {
                cells[column] = self.blocks(&cell.blocks, " ").replace(['\n', '\t'], " ");
            }
            lines.push(cells.join("\t"));
        }
        lines.join("\n")
    }

    fn inlines(&self, inlines: &[Inline]) -> String {
        let mut text = String::new();
        for (index, inline) in inlines.iter().enumerate() {
            text += &self.inline(inline, inlines.get(index + 1));
        }
        text
    }

    fn inline(&self, inline: &Inline, next: Option<&Inline>) -> String {
        match inline {
            Inline::Text(text) | Inline::Code(text) | Inline::Field(_, text) => text.clone(),
            Inline::Math(math) => format!("${}$", math.tex),
            Inline::Styled(style, inner) => styled(*style, self.inlines(inner), next),
            Inline::Link(to, inner) => linked(to, self.inlines(inner)),
            Inline::Picture(picture) => {
                let detail = "text holds no pictures, only their descriptions";
                self.context.lose(LossKind::Resource, detail);
                picture.description.clone()
            }
            Inline::Note(index) => format!("[{}]", index + 1),
            Inline::Checkbox(is_ticked) => checkbox(*is_ticked).into(),
            Inline::Anchor(_) => String::new(),
            Inline::Break => "\n".into(),
            Inline::Unsupported(node) => left_out::text_of(self.context, node).into(),
        }
    }
}

fn set_in(text: &str) -> String {
    indented(text, "  ", "  ")
}

/// A style stays visible where it changes the meaning.
fn styled(style: Style, text: String, next: Option<&Inline>) -> String {
    match style {
        Style::Struck => format!("~~{text}~~"),
        Style::Superscript if is_mere_mark(&text) => text,
        Style::Superscript => script('^', &text, next),
        Style::Subscript => lowered_digits(&text).unwrap_or_else(|| script('_', &text, next)),
        Style::Emphasis | Style::Strong | Style::Underline => text,
    }
}

/// An ordinal's ending, a citation such as `[3]`, or a sign such as †.
fn is_mere_mark(text: &str) -> bool {
    ORDINAL_ENDINGS.contains(&text)
        || text.starts_with('[')
        || !text
            .contains(|character: char| character.is_alphanumeric() || "+-−".contains(character))
}

/// `x^n`, with parentheses wherever its end would not be clear: `x^(n+1)`, `x^(2)y`.
fn script(sign: char, text: &str, next: Option<&Inline>) -> String {
    let is_one_word = text.chars().all(char::is_alphanumeric) || text.parse::<f64>().is_ok();
    let following = next.map(|next| model::words(std::slice::from_ref(next))).unwrap_or_default();

    if is_one_word && !following.starts_with(char::is_alphanumeric) {
        return format!("{sign}{text}");
    }
    format!("{sign}({text})")
}

/// As in H₂O. `None` unless it is all digits.
fn lowered_digits(text: &str) -> Option<String> {
    text.chars().map(|digit| char::from_u32(SUBSCRIPT_ZERO + digit.to_digit(10)?)).collect()
}

/// The address follows the words, unless they spell it already.
fn linked(to: &str, words: String) -> String {
    if words.is_empty() || to.starts_with('#') || bare_address(to) == bare_address(&words) {
        return words;
    }
    format!("{words} ({to})")
}

/// Without what people leave out when they write an address down.
fn bare_address(address: &str) -> &str {
    let mut bare = address.trim_end_matches('/');
    for start in ["https://", "http://", "mailto:", "tel:", "www."] {
        bare = bare.strip_prefix(start).unwrap_or(bare);
    }
    bare
}
