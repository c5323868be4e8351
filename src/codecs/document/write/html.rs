//! A document as HTML.

use super::{PictureStore, Settings, ballot_box, markdown};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::UNKNOWN;
use crate::base::loss::LossKind;
use crate::codecs::document::math::tex;
use crate::codecs::document::page::{self, escape_markup};
use crate::codecs::document::{left_out, resources};
use crate::content::document::{
    Aside, AsideKind, Block, Cell, Definition, Document, Figure, Heading, Inline, Label, List,
    Math, Metadata, Numerals, Origin, Picture, Style, Table,
};

pub(super) const DATA_CELL: &str = "td";
const HEADER_CELL: &str = "th";
pub(super) const TABLE_END: &str = "</tbody>\n</table>";
const POINTS_PER_PIXEL: f64 = 0.75;

pub(super) fn write(
    context: &Context,
    document: &Document,
    settings: &Settings,
) -> Result<Vec<u8>> {
    left_out::headers_and_footers(context, document);

    let mut writer = Writer::new(context, Host::Page { keeps_design: settings.keeps_design });
    writer.html = title_block(context, &document.metadata)?;
    for section in &document.sections {
        writer.blocks(&section.blocks)?;
    }
    writer.notes(&document.notes)?;

    if settings.is_fragment.get() {
        return Ok(writer.html.into_bytes());
    }
    let opening = page::opening(&settings.title_of(document), &document.metadata, "");
    let body = page::with_resources(context, settings.links, &writer.html);
    Ok((opening + &body + page::CLOSING).into_bytes())
}

/// Marked up as pandoc does it, so that pandoc and our own reader both know it for what it is.
/// Empty when there is nothing to show.
pub(crate) fn title_block(context: &Context, metadata: &Metadata) -> Result<String> {
    let mut writer = Writer::new(context, Host::Page { keeps_design: false });

    let lines = [
        ("h1", "title", &metadata.title),
        ("p", "subtitle", &metadata.subtitle),
        ("p", "author", &metadata.author_line()),
        ("p", "date", &metadata.date),
    ];
    for (tag, class, text) in lines {
        if let Some(text) = text {
            writer.html += &format!("<{tag} class=\"{class}\">{}</{tag}>\n", escape_markup(text));
        }
    }

    if !metadata.summary.is_empty() {
        writer.html += "<div class=\"abstract\">\n";
        writer.blocks(&metadata.summary)?;
        writer.html += "</div>\n";
    }

    if writer.html.is_empty() {
        return Ok(writer.html);
    }
    Ok(format!("<header id=\"title-block-header\">\n{}</header>\n", writer.html))
}

pub(super) fn tag_of(style: Style) -> &'static str {
    match style {
        Style::Emphasis => "em",
        Style::Strong => "strong",
        Style::Struck => "del",
        Style::Underline => "u",
        Style::Superscript => "sup",
        Style::Subscript => "sub",
    }
}

/// What the HTML goes into.
pub(super) enum Host<'a, 'b> {
    /// A page of its own, which holds its pictures.
    Page { keeps_design: bool },
    /// A Markdown file, whose pictures lie beside it.
    Markdown(&'a mut PictureStore<'b>),
}

pub(super) struct Writer<'a, 'b> {
    pub html: String,
    context: &'a Context<'a>,
    host: Host<'a, 'b>,
    line_break: &'static str,
}

impl<'a, 'b> Writer<'a, 'b> {
    pub fn new(context: &'a Context<'a>, host: Host<'a, 'b>) -> Self {
        Self { html: String::new(), context, host, line_break: "<br>\n" }
    }

    fn keeps_design(&self) -> bool {
        matches!(self.host, Host::Page { keeps_design: true })
    }

    fn notes(&mut self, notes: &[Vec<Block>]) -> Result<()> {
        if notes.is_empty() {
            return Ok(());
        }

        self.html += "<section class=\"footnotes\" role=\"doc-endnotes\">\n<hr>\n<ol>\n";
        for (index, note) in notes.iter().enumerate() {
            self.html += &format!("<li id=\"fn{}\" role=\"doc-endnote\">", index + 1);
            self.compact(note)?;
            self.html += "</li>\n";
        }
        self.html += "</ol>\n</section>\n";
        Ok(())
    }

    fn blocks(&mut self, blocks: &[Block]) -> Result<()> {
        blocks.iter().try_for_each(|block| self.block(block))
    }

    /// A lone paragraph in an item or a cell needs no element of its own.
    fn compact(&mut self, blocks: &[Block]) -> Result<()> {
        match blocks {
            [Block::Paragraph(line), rest @ ..] if matches!(rest, [] | [Block::List(_)]) => {
                self.inlines(line)?;
                self.blocks(rest)
            }
            _ => self.blocks(blocks),
        }
    }

    fn element(
        &mut self,
        tag: &str,
        attributes: &str,
        content: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.html.extend(["<", tag, attributes, ">"]);
        content(self)?;
        self.html.extend(["</", tag, ">"]);
        Ok(())
    }

    /// An element that holds a line, and is left out if that is empty.
    fn line(&mut self, tag: &str, line: &[Inline]) -> Result<()> {
        if !line.is_empty() {
            self.element(tag, "", |writer| writer.inlines(line))?;
            self.html.push('\n');
        }
        Ok(())
    }

    pub fn block(&mut self, block: &Block) -> Result<()> {
        match block {
            Block::Heading(heading) => self.heading(heading)?,
            Block::Paragraph(line) => self.element("p", "", |writer| writer.inlines(line))?,
            Block::Code { language, text } => self.code_block(language, text),
            Block::Quote(blocks) => {
                self.element("blockquote", "", |writer| writer.blocks(blocks))?
            }
            Block::List(list) => self.list(list)?,
            Block::Definitions(definitions) => self.definitions(definitions)?,
            Block::Table(table) => self.table(table)?,
            Block::Figure(figure) => self.figure(figure)?,
            Block::Aside(aside) => self.aside(aside)?,
            Block::Rule => self.html += "<hr>",
            Block::PageBreak if self.keeps_design() => {
                self.html += "<div style=\"break-after: page\"></div>"
            }
            Block::PageBreak => return Ok(()),
        }

        self.html.push('\n');
        Ok(())
    }

    fn heading(&mut self, heading: &Heading) -> Result<()> {
        self.element(&format!("h{}", heading.level), "", |writer| {
            if let Some(label) = &heading.label {
                let label = escape_markup(label);
                writer.html += &format!("<span class=\"header-section-number\">{label}</span> ");
            }
            writer.inlines(&heading.content)
        })
    }

    fn code_block(&mut self, language: &str, text: &str) {
        let class = match language {
            "" => String::new(),
            _ => attribute("class", format!("language-{language}")),
        };
        self.html += &format!("<pre><code{class}>{}</code></pre>", escape_markup(text));
    }

    fn list(&mut self, list: &List) -> Result<()> {
        let first = list.first_label();
        let mut attributes = String::new();
        if let Some(first) = first {
            if first.number != 1 {
                attributes += &attribute("start", first.number);
            }
            if first.numerals != Numerals::Decimal {
                attributes += &attribute("type", first.numerals.symbol());
            }
        }

        let mut next_number = first.map_or(1, |first| first.number);
        self.element(if first.is_some() { "ol" } else { "ul" }, &attributes, |writer| {
            for item in &list.items {
                let mut attributes = String::new();
                if let Some(label) = &item.label {
                    attributes = writer.label_attributes(label, next_number);
                    next_number = label.number.saturating_add(1);
                }
                writer.element("li", &attributes, |writer| writer.compact(&item.blocks))?;
            }
            Ok(())
        })
    }

    /// What makes an item show its label, where a browser would count `expected_number`.
    fn label_attributes(&self, label: &Label, expected_number: i64) -> String {
        let mut attributes = String::new();
        if label.number != expected_number {
            attributes += &attribute("value", label.number);
        }
        if label.delimiter() == Some(".") {
            return attributes;
        }

        // These would end the string or the rule.
        let is_plain = !label.text.contains(['\'', '\\', ';', '\n', '\r', '\x0C']);
        if is_plain && self.keeps_design() {
            attributes += &attribute("style", format!("list-style-type: '{} '", label.text));
        } else {
            let detail = "list labels such as (a) or 1.2 became plain ones such as a. or 2.";
            self.context.lose(LossKind::Structure, detail);
        }
        attributes
    }

    fn definitions(&mut self, definitions: &[Definition]) -> Result<()> {
        self.html += "<dl>\n";
        for definition in definitions {
            self.line("dt", &definition.term)?;
            if !definition.details.is_empty() {
                self.element("dd", "", |writer| writer.compact(&definition.details))?;
                self.html.push('\n');
            }
        }
        self.html += "</dl>";
        Ok(())
    }

    fn figure(&mut self, figure: &Figure) -> Result<()> {
        self.html += "<figure>\n";
        self.blocks(&figure.content)?;
        self.line("figcaption", &figure.caption)?;
        self.html += "</figure>";
        Ok(())
    }

    fn aside(&mut self, aside: &Aside) -> Result<()> {
        let title = escape_markup(&aside.kind.title());

        let tag = match &aside.kind {
            // GitHub's markup, which the direct path from Markdown writes too.
            AsideKind::Alert { severity, .. } => {
                let name = severity.name().to_lowercase();
                self.html += &format!("<div class=\"markdown-alert markdown-alert-{name}\">\n");
                self.html += &format!("<p class=\"markdown-alert-title\">{title}</p>\n");
                "div"
            }
            // Unlike `<aside>`, this is set off in every browser and by every converter.
            AsideKind::Comment { .. } | AsideKind::SpeakerNotes => {
                self.html += &format!("<blockquote><p><strong>{title}</strong></p>\n");
                "blockquote"
            }
        };

        self.blocks(&aside.blocks)?;
        self.html += &format!("</{tag}>");
        Ok(())
    }

    fn table(&mut self, table: &Table) -> Result<()> {
        self.html += "<table>\n";
        self.line("caption", &table.caption)?;
        if self.keeps_design() && !table.column_widths.is_empty() {
            self.html += "<colgroup>";
            for share in &table.column_widths {
                self.html += &format!("<col style=\"width: {:.1}%\">", share * 100.0);
            }
            self.html += "</colgroup>\n";
        }

        // A cell cannot reach from the head of a table into its body.
        let head_rows = if header_stands_alone(table) { table.header_rows } else { 0 };
        self.open_body(&table.rows[..head_rows])?;

        for (index, row) in table.rows.iter().enumerate().skip(head_rows) {
            self.row(if index < table.header_rows { HEADER_CELL } else { DATA_CELL }, row)?;
            self.html.push('\n');
        }
        self.html += TABLE_END;
        Ok(())
    }

    /// Writes a table's head, if it has one, and begins its body.
    pub fn open_body(&mut self, head: &[Vec<Cell>]) -> Result<()> {
        if !head.is_empty() {
            self.html += "<thead>";
            for row in head {
                self.row(HEADER_CELL, row)?;
            }
            self.html += "</thead>\n";
        }
        self.html += "<tbody>\n";
        Ok(())
    }

    pub fn row(&mut self, cell_tag: &str, cells: &[Cell]) -> Result<()> {
        // A row of simple cells stays on one line.
        let outer_break = std::mem::replace(&mut self.line_break, "<br>");

        self.html += "<tr>";
        for cell in cells {
            self.html.extend(["<", cell_tag]);
            for (name, span) in [("colspan", cell.columns), ("rowspan", cell.rows)] {
                if span > 1 {
                    self.html += &attribute(name, span);
                }
            }
            if let Some(align) = cell.align {
                self.html.extend([" align=\"", align.name(), "\""]);
            }
            self.html.push('>');

            self.compact(&cell.blocks)?;
            self.html.extend(["</", cell_tag, ">"]);
        }
        self.html += "</tr>";

        self.line_break = outer_break;
        Ok(())
    }

    fn inlines(&mut self, inlines: &[Inline]) -> Result<()> {
        inlines.iter().try_for_each(|inline| self.inline(inline))
    }

    fn inline(&mut self, inline: &Inline) -> Result<()> {
        match inline {
            Inline::Text(text) | Inline::Field(_, text) => page::push_escaped(&mut self.html, text),
            Inline::Code(text) => self.html += &format!("<code>{}</code>", escape_markup(text)),
            Inline::Styled(style, inner) => {
                self.element(tag_of(*style), "", |writer| writer.inlines(inner))?
            }
            Inline::Link(to, inner) => {
                self.element("a", &attribute("href", to), |writer| writer.inlines(inner))?
            }
            Inline::Picture(picture) => self.picture(picture)?,
            Inline::Math(math) => self.math(math),
            Inline::Note(index) => {
                let number = index + 1;
                let role = "class=\"footnote-ref\" role=\"doc-noteref\"";
                self.html += &format!("<a href=\"#fn{number}\" {role}><sup>{number}</sup></a>");
            }
            Inline::Checkbox(is_ticked) => self.html += ballot_box(*is_ticked),
            Inline::Anchor(id) => self.html += &format!("<a{}></a>", attribute("id", id)),
            Inline::Break => self.html += self.line_break,
            Inline::Unsupported(node) => {
                page::push_escaped(&mut self.html, left_out::text_of(self.context, node))
            }
        }
        Ok(())
    }

    /// As MathML in a page, which needs no script to show it.
    fn math(&mut self, math: &Math) {
        let source = escape_markup(&math.tex);

        if matches!(self.host, Host::Page { .. }) {
            match tex::to_mathml(&math.tex, math.is_display, Some(&source)) {
                Some(markup) => return self.html += &markup,
                None => tex::report_unread(self.context, &math.tex),
            }
        }

        self.html += &match math.is_display {
            true => format!("<span class=\"math display\">\\[{source}\\]</span>"),
            false => format!("<span class=\"math inline\">\\({source}\\)</span>"),
        };
    }

    fn picture(&mut self, picture: &Picture) -> Result<()> {
        let Some(link) = self.link_to(&picture.origin)? else {
            page::push_escaped(&mut self.html, &picture.description);
            return Ok(());
        };

        self.html += "<img";
        self.html += &attribute("src", link);
        self.html += &attribute("alt", &picture.description);
        if let Some(points) = picture.width {
            self.html += &attribute("width", (points / POINTS_PER_PIXEL).round());
        }
        self.html.push('>');
        Ok(())
    }

    /// `None` after a loss has been reported.
    fn link_to(&mut self, origin: &Origin) -> Result<Option<String>> {
        let bytes = match origin {
            Origin::Link(link) => return Ok(Some(link.clone())),
            Origin::Embedded(bytes) => bytes,
        };

        if let Host::Markdown(pictures) = &mut self.host {
            let link = pictures.store(self.context, bytes)?;
            return Ok(link.as_deref().map(markdown::destination));
        }

        let format = resources::picture_format(bytes);
        if format == UNKNOWN {
            let detail = "a picture in a format that pages do not show is left out";
            self.context.lose(LossKind::Resource, detail);
            return Ok(None);
        }
        Ok(Some(resources::data_uri(format.mime(), bytes)))
    }
}

/// Whether no cell of the header reaches into the rows below it.
fn header_stands_alone(table: &Table) -> bool {
    let mut header = table.rows.iter().take(table.header_rows).enumerate();
    header.all(|(index, row)| row.iter().all(|cell| index + cell.rows <= table.header_rows))
}

fn attribute(name: &str, value: impl ToString) -> String {
    format!(" {name}=\"{}\"", escape_markup(&value.to_string()))
}
