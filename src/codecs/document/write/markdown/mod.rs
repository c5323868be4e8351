//! A document as GitHub-flavoured Markdown.

mod syntax;
mod table;

use comrak::Anchorizer;
pub(super) use syntax::destination;
use syntax::escape;

use super::{PictureStore, Settings, checkbox, hanging, indented, joined, text_file};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::document::left_out;
use crate::codecs::document::page::escape_markup;
use crate::content::document::{
    self as model, Aside, AsideKind, Block, Definition, Document, Heading, Inline, Item, List,
    Math, Metadata, Numerals, Origin, Picture, Style,
};

/// A longer number does not begin an item.
const LARGEST_ITEM_NUMBER: i64 = 999_999_999;

pub(super) fn write(
    context: &Context,
    document: &Document,
    settings: &Settings,
) -> Result<Vec<u8>> {
    left_out::headers_and_footers(context, document);

    let mut writer = Writer::new(context, PictureStore::new(&settings.side_folder));
    let mut parts =
        vec![writer.title_block(&document.metadata)?, writer.blocks(document.blocks())?];

    for (index, note) in document.notes.iter().enumerate() {
        let mark = format!("[^{}]: ", index + 1);
        parts.push(indented(&writer.blocks(note)?, &mark, "    "));
    }
    Ok(text_file(parts))
}

pub(super) struct Writer<'a> {
    context: &'a Context<'a>,
    pictures: PictureStore<'a>,
    /// The ids that GitHub will give to the headings.
    heading_ids: Anchorizer,
}

impl<'a> Writer<'a> {
    pub fn new(context: &'a Context<'a>, pictures: PictureStore<'a>) -> Self {
        Self { context, pictures, heading_ids: Anchorizer::new() }
    }

    fn title_block(&mut self, metadata: &Metadata) -> Result<String> {
        let mut blocks = Vec::new();
        if let Some(title) = &metadata.title {
            blocks.push(Block::heading(1, vec![Inline::Text(title.clone())]));
        }
        for line in metadata.byline() {
            blocks.push(Block::Paragraph(vec![Inline::Text(line)]));
        }
        self.blocks(blocks.iter().chain(&metadata.summary))
    }

    fn blocks<'b>(&mut self, blocks: impl IntoIterator<Item = &'b Block>) -> Result<String> {
        let mut text = String::new();
        let mut before = None;

        for block in blocks {
            let own = self.block(block)?;
            if own.is_empty() {
                continue;
            }
            if let Some(before) = before.replace(block) {
                text += if would_merge(before, block) { "\n\n<!-- -->\n\n" } else { "\n\n" };
            }
            text += &own;
        }
        Ok(text)
    }

    pub fn block(&mut self, block: &Block) -> Result<String> {
        Ok(match block {
            Block::Heading(heading) => self.heading(heading)?,
            Block::Paragraph(line) => self.paragraph(line)?,
            Block::Code { language, text } => syntax::code_block(language, text),
            Block::Quote(blocks) => quoted(&self.blocks(blocks)?),
            Block::List(list) => self.list(list)?,
            Block::Definitions(definitions) => self.definitions(definitions)?,
            Block::Table(table) => self.table(block, table)?,
            Block::Figure(figure) => {
                let content = self.blocks(&figure.content)?;
                joined([content, self.all_styled(Style::Emphasis, &figure.caption)?], "\n\n")
            }
            Block::Aside(aside) => self.aside(aside)?,
            Block::Rule => "***".into(),
            // Markdown has no pages.
            Block::PageBreak => String::new(),
        })
    }

    fn heading(&mut self, heading: &Heading) -> Result<String> {
        let mut line = heading.labelled();
        let own_anchor = Inline::Anchor(self.heading_ids.anchorize(&model::words(&line)));
        line.retain(|inline| *inline != own_anchor);

        let mut text = self.inlines(&line, " ")?;
        // It would be taken for the heading's closing mark.
        if text.ends_with('#') {
            text.insert(text.len() - 1, '\\');
        }
        Ok(format!("{} {text}", "#".repeat(heading.level.into())))
    }

    fn paragraph(&mut self, line: &[Inline]) -> Result<String> {
        let text = self.inlines(line, "\\\n")?;
        Ok(text.lines().map(syntax::guard_start).collect::<Vec<_>>().join("\n"))
    }

    /// A paragraph in one style, for a caption or a term, which Markdown has no marks for.
    fn all_styled(&mut self, style: Style, line: &[Inline]) -> Result<String> {
        let line = model::unstyled(line.to_vec(), style);
        self.paragraph(&model::tidy(vec![Inline::Styled(style, line)]))
    }

    fn list(&mut self, list: &List) -> Result<String> {
        let is_counted = own_start(list).is_some();
        let is_tight = list.items.iter().all(is_compact);

        let mut items = Vec::new();
        for item in &list.items {
            let text =
                if is_tight { self.tight(&item.blocks)? } else { self.blocks(&item.blocks)? };

            items.push(match &item.label {
                None => hanging("-", &text),
                Some(label) if is_counted => hanging(&label.text, &text),
                // Markdown would count anew, so any other label is written out after a bullet.
                Some(label) => {
                    let label = syntax::guard_start(&escape(&label.text));
                    let gap = match item.blocks.first() {
                        Some(Block::Paragraph(_)) => " ",
                        _ => "\n\n",
                    };
                    hanging("-", &joined([label, text], gap))
                }
            });
        }
        Ok(items.join(if is_tight { "\n" } else { "\n\n" }))
    }

    fn tight(&mut self, blocks: &[Block]) -> Result<String> {
        let texts: Vec<_> = blocks.iter().map(|block| self.block(block)).collect::<Result<_>>()?;
        Ok(texts.join("\n"))
    }

    /// GitHub shows no definition lists, so the term is bold and its details are set in.
    fn definitions(&mut self, definitions: &[Definition]) -> Result<String> {
        let mut parts = Vec::new();
        for definition in definitions {
            parts.push(self.all_styled(Style::Strong, &definition.term)?);
            if !definition.details.is_empty() {
                parts.push(quoted(&self.blocks(&definition.details)?));
            }
        }
        Ok(joined(parts, "\n\n"))
    }

    fn aside(&mut self, aside: &Aside) -> Result<String> {
        let title = self.all_styled(Style::Strong, &[Inline::Text(aside.kind.title())])?;
        let body = self.blocks(&aside.blocks)?;

        Ok(quoted(&match &aside.kind {
            AsideKind::Alert { severity, title: own_title } => {
                let mark = format!("[!{}]", severity.name().to_uppercase());
                let body = if own_title.is_some() { joined([title, body], "\n\n") } else { body };
                joined([mark, body], "\n")
            }
            AsideKind::Comment { .. } | AsideKind::SpeakerNotes => joined([title, body], "\n\n"),
        }))
    }

    fn inlines(&mut self, inlines: &[Inline], line_break: &str) -> Result<String> {
        // Most cells of a long table are just this.
        if let [Inline::Text(text)] = inlines {
            return Ok(escape(text));
        }

        let mut text = String::new();
        for (index, inline) in inlines.iter().enumerate() {
            let piece = match inline {
                Inline::Text(words) | Inline::Field(_, words) => escape(words),
                Inline::Code(code) => syntax::code_span(code),
                Inline::Styled(style, inner) => {
                    let next = inlines.get(index + 1..=index + 1).unwrap_or_default();
                    let inner = self.inlines(inner, line_break)?;
                    syntax::styled(*style, &inner, &text, &model::words(next))
                }
                Inline::Link(to, inner) if is_autolink(to, inner) => format!("<{to}>"),
                Inline::Link(to, inner) => {
                    // It would make the link a picture.
                    if text.ends_with('!') {
                        text.insert(text.len() - 1, '\\');
                    }
                    format!("[{}]({})", self.inlines(inner, line_break)?, destination(to))
                }
                Inline::Picture(picture) => self.picture(picture)?,
                Inline::Math(math) => formula(math),
                Inline::Note(index) => format!("[^{}]", index + 1),
                Inline::Checkbox(is_ticked) => checkbox(*is_ticked).into(),
                Inline::Anchor(id) => format!("<a id=\"{}\"></a>", escape_markup(id)),
                Inline::Break => line_break.into(),
                Inline::Unsupported(node) => escape(left_out::text_of(self.context, node)),
            };

            // A dollar sign or a digit right after a formula would keep it from ending.
            let follows_formula = matches!(inlines[..index].last(), Some(Inline::Math(_)));
            if follows_formula && piece.starts_with(|c: char| c == '$' || c.is_ascii_digit()) {
                text.push(' ');
            }
            text += &piece;
        }
        Ok(text)
    }

    fn picture(&mut self, picture: &Picture) -> Result<String> {
        let link = match &picture.origin {
            Origin::Link(link) => Some(link.clone()),
            Origin::Embedded(bytes) => self.pictures.store(self.context, bytes)?,
        };

        let description = escape(&picture.description);
        Ok(match link {
            Some(link) => format!("![{description}]({})", destination(&link)),
            None => description,
        })
    }
}

fn quoted(text: &str) -> String {
    indented(text, "> ", "> ")
}

fn formula(math: &Math) -> String {
    let dollars = if math.is_display { "$$" } else { "$" };
    format!("{dollars}{}{dollars}", math.tex.replace('\n', " "))
}

fn is_autolink(to: &str, shown: &[Inline]) -> bool {
    to.contains("://") && !to.contains([' ', '<', '>']) && model::words(shown) == to
}

/// The first number, if Markdown's own counting gives the list's labels.
fn own_start(list: &List) -> Option<i64> {
    let first = list.regular_start()?;
    let last_number = first.number.saturating_add(list.items.len() as i64 - 1);

    let is_countable = first.numerals == Numerals::Decimal && last_number <= LARGEST_ITEM_NUMBER;
    is_countable.then_some(first.number)
}

/// Whether the item needs no blank line inside it.
fn is_compact(item: &Item) -> bool {
    match item.blocks.as_slice() {
        [] | [_] => true,
        // Only these lists may follow a paragraph directly.
        [Block::Paragraph(_), Block::List(list)] => matches!(own_start(list), None | Some(1)),
        _ => false,
    }
}

/// Two lists of one kind in a row would be read as one.
fn would_merge(before: &Block, after: &Block) -> bool {
    let (Block::List(first), Block::List(second)) = (before, after) else { return false };
    own_start(first).is_some() == own_start(second).is_some()
}
