//! A document as GitHub-flavoured Markdown.

use comrak::Anchorizer;

use super::{PictureFolder, html, indented, list_item, report_letters};
use crate::base::error::Result;
use crate::codecs::document::page::escape_markup;
use crate::content::document as model;
use crate::content::document::{Block, Cell, Document, Inline, Origin, Picture, Style, Table};

pub(crate) fn render(document: &Document, pictures: &mut PictureFolder) -> Result<String> {
    let mut writer = Writer { pictures, heading_ids: Anchorizer::new() };
    let title =
        document.title.iter().map(|title| Block::Heading(1, vec![Inline::Text(title.clone())]));
    let byline =
        document.byline.iter().map(|line| Block::Paragraph(vec![Inline::Text(line.clone())]));
    let mut parts = vec![
        writer.blocks(&title.chain(byline).collect::<Vec<_>>())?,
        writer.blocks(&document.blocks)?,
    ];
    for (index, note) in document.notes.iter().enumerate() {
        parts.push(indented(&writer.blocks(note)?, &format!("[^{}]: ", index + 1), "    "));
    }
    parts.retain(|part| !part.is_empty());
    Ok(parts.into_iter().map(|part| part + "\n").collect::<Vec<_>>().join("\n"))
}

/// Text that stays text anywhere within a line, a table's cell included.
pub(crate) fn escape(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + character.len_utf8()..]);
        let is_special = match character {
            '\\' | '*' | '`' | '[' | ']' | '<' | '>' | '~' | '|' | '$' => true,
            '_' => {
                !(before.ends_with(char::is_alphanumeric)
                    && after.starts_with(char::is_alphanumeric))
            }
            '&' => {
                after.trim_start_matches(|c: char| c.is_alphanumeric() || c == '#').starts_with(';')
            }
            _ => false,
        };
        result.extend(is_special.then_some('\\'));
        result.push(character);
    }
    result
}

/// Keeps the start of a line from being read as a heading, a list or a rule.
fn guard_start(line: &str) -> String {
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &line[..line.len() - rest.len()];
    let is_marker = match digits {
        "" => rest.starts_with(['#', '-', '+', '=']),
        _ => rest.starts_with(['.', ')']) && rest[1..].chars().next().is_none_or(|c| c == ' '),
    };
    if is_marker { format!("{digits}\\{rest}") } else { line.into() }
}

/// One more backtick than the longest run in the text.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat((longest + 1).max(least))
}

fn destination(link: &str) -> String {
    let escapes = [
        (" ", "%20"),
        ("(", "%28"),
        (")", "%29"),
        ("<", "%3C"),
        (">", "%3E"),
        ("\n", ""),
        ("\\", "%5C"),
        ("|", "%7C"),
    ];
    escapes.iter().fold(link.into(), |link: String, (from, to)| link.replace(from, to))
}

struct Writer<'a, 'b> {
    pictures: &'a mut PictureFolder<'b>,
    heading_ids: Anchorizer,
}

impl Writer<'_, '_> {
    fn blocks(&mut self, blocks: &[Block]) -> Result<String> {
        let mut text = String::new();
        for (index, block) in blocks.iter().enumerate() {
            let own = self.block(block)?;
            text += match (index.checked_sub(1).map(|before| &blocks[before]), block) {
                _ if text.is_empty() || own.is_empty() => "",
                // Two lists in a row would become one.
                (Some(Block::List { start: a, .. }), Block::List { start: b, .. })
                    if a.is_some() == b.is_some() =>
                {
                    "\n\n<!-- -->\n\n"
                }
                _ => "\n\n",
            };
            text += &own;
        }
        Ok(text)
    }

    fn block(&mut self, block: &Block) -> Result<String> {
        Ok(match block {
            Block::Heading(level, inlines) => {
                let own_anchor = Inline::Anchor(self.heading_ids.anchorize(&model::words(inlines)));
                let inlines: Vec<Inline> =
                    inlines.iter().filter(|&inline| *inline != own_anchor).cloned().collect();
                let text = self.inlines(&inlines, " ")?;
                let text =
                    text.strip_suffix('#').map_or(text.clone(), |start| format!("{start}\\#"));
                format!("{} {text}", "#".repeat((*level).into()))
            }
            Block::Paragraph(inlines) => self
                .inlines(inlines, "\\\n")?
                .lines()
                .map(guard_start)
                .collect::<Vec<_>>()
                .join("\n"),
            Block::Code { language, text } => {
                format!("{0}{1}\n{text}\n{0}", fence(text, 3), language.replace('`', ""))
            }
            Block::Quote(blocks) => indented(&self.blocks(blocks)?, "> ", "> "),
            Block::List { start, letters, items } => {
                report_letters(self.pictures.step, *letters);
                self.list(*start, items)?
            }
            Block::Table(table) => self.table(block, table)?,
            Block::Rule => "***".into(),
        })
    }

    fn list(&mut self, start: Option<u64>, items: &[Vec<Block>]) -> Result<String> {
        let is_compact = |item: &Vec<Block>| {
            matches!(
                item.as_slice(),
                [] | [_] | [Block::Paragraph(_), Block::List { start: None | Some(1), .. }]
            )
        };
        let is_tight = items.iter().all(is_compact);
        let mut texts = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let text = match is_tight {
                true => item
                    .iter()
                    .map(|block| self.block(block))
                    .collect::<Result<Vec<_>>>()?
                    .join("\n"),
                false => self.blocks(item)?,
            };
            texts.push(list_item(start, index, &text));
        }
        Ok(texts.join(if is_tight { "\n" } else { "\n\n" }))
    }

    /// With pipes where they can say it, and else as HTML, which GitHub shows too.
    fn table(&mut self, block: &Block, table: &Table) -> Result<String> {
        let is_simple = |cell: &Cell| {
            cell.columns * cell.rows == 1
                && cell.blocks.iter().all(|block| matches!(block, Block::Paragraph(_)))
        };
        if !table.rows.iter().flatten().all(is_simple) {
            let mut link_to =
                |bytes: &[u8]| Ok(self.pictures.store(bytes)?.map(|link| destination(&link)));
            let mut writer = html::Writer { html: String::new(), link_to: &mut link_to };
            writer.block(block)?;
            // A blank line would end the HTML.
            return Ok(writer.html.trim_end().replace("\n\n", "\n&#10;"));
        }
        let width = table.rows.iter().map(Vec::len).max().unwrap_or(1);
        let line = |mut cells: Vec<String>| {
            cells.resize(width, String::new());
            format!("| {} |", cells.join(" | "))
        };
        let mut lines = Vec::from_iter((table.header_rows == 0).then(|| line(Vec::new())));
        for row in &table.rows {
            lines.push(line(row.iter().map(|cell| self.cell(cell)).collect::<Result<_>>()?));
        }
        let rule = |column: usize| match table.rows[0].get(column).and_then(|cell| cell.align) {
            Some("center") => ":-:".into(),
            Some("right") => "--:".into(),
            _ => "---".into(),
        };
        lines.insert(1, line((0..width).map(rule).collect()));
        Ok(lines.join("\n"))
    }

    fn cell(&mut self, cell: &Cell) -> Result<String> {
        let mut lines = Vec::new();
        for block in &cell.blocks {
            if let Block::Paragraph(inlines) = block {
                lines.push(self.inlines(inlines, "<br>")?);
            }
        }
        // A pipe ends the cell even inside code.
        Ok(lines.join("<br>").replace("\\|", "|").replace('|', "\\|"))
    }

    fn inlines(&mut self, inlines: &[Inline], line_break: &str) -> Result<String> {
        let mut text = String::new();
        for (index, inline) in inlines.iter().enumerate() {
            let piece = match inline {
                Inline::Text(words) => escape(words),
                Inline::Code(code) => {
                    let padding =
                        if code.starts_with('`') || code.ends_with('`') { " " } else { "" };
                    format!("{0}{padding}{code}{padding}{0}", fence(code, 1))
                }
                Inline::Styled(style, inner) => {
                    let after =
                        inlines.get(index + 1..=index + 1).map(model::words).unwrap_or_default();
                    styled(*style, &self.inlines(inner, line_break)?, &text, &after)
                }
                Inline::Link(to, inner)
                    if to.contains("://")
                        && model::words(inner) == *to
                        && !to.contains([' ', '<', '>']) =>
                {
                    format!("<{to}>")
                }
                Inline::Link(to, inner) => {
                    if text.ends_with('!') {
                        text.insert(text.len() - 1, '\\');
                    }
                    format!("[{}]({})", self.inlines(inner, line_break)?, destination(to))
                }
                Inline::Picture(picture) => self.picture(picture)?,
                Inline::Math { tex, is_display } => {
                    format!(
                        "{0}{1}{0}",
                        if *is_display { "$$" } else { "$" },
                        tex.replace('\n', " ")
                    )
                }
                Inline::Note(index) => format!("[^{}]", index + 1),
                Inline::Checkbox(is_done) => if *is_done { "[x]" } else { "[ ]" }.into(),
                Inline::Anchor(id) => format!("<a id=\"{}\"></a>", escape_markup(id)),
                Inline::Break => line_break.into(),
            };
            text += &piece;
        }
        Ok(text)
    }

    fn picture(&mut self, picture: &Picture) -> Result<String> {
        let link = match &picture.origin {
            Origin::Link(link) => Some(link.clone()),
            Origin::Embedded(bytes) => self.pictures.store(bytes)?,
        };
        let description = escape(&picture.description);
        Ok(link.map_or(description.clone(), |link| {
            format!("![{description}]({})", destination(&link))
        }))
    }
}

/// Markdown's marks work only where punctuation inside them does not touch a letter outside.
fn styled(style: Style, inner: &str, before: &str, after: &str) -> String {
    let is_word = char::is_alphanumeric;
    let opens =
        !before.ends_with(['*', '~']) && (inner.starts_with(is_word) || !before.ends_with(is_word));
    let closes = inner.ends_with(is_word) || !after.starts_with(is_word);
    let is_padded = inner.starts_with(char::is_whitespace) || inner.ends_with(char::is_whitespace);
    match style {
        _ if !opens || !closes || is_padded => format!("<{0}>{inner}</{0}>", style.html_tag()),
        Style::Emphasis => format!("*{inner}*"),
        Style::Strong => format!("**{inner}**"),
        Style::Struck => format!("~~{inner}~~"),
        _ => format!("<{0}>{inner}</{0}>", style.html_tag()),
    }
}
