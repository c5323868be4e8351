//! Blocks as XHTML, which a book must hold to the letter of HTML's content model.

use super::Writer;
use crate::base::error::Result;
use crate::content::document::{
    Aside, AsideKind, Block, Cell, Definition, Figure, Heading, Inline, List, Numerals, Table,
};

impl Writer<'_> {
    pub(super) fn blocks(&mut self, blocks: &[Block]) -> Result<()> {
        blocks.iter().try_for_each(|block| self.block(block))
    }

    pub(super) fn block(&mut self, block: &Block) -> Result<()> {
        self.context.checkpoint()?;

        match block {
            Block::Heading(heading) => return self.heading(heading, None),
            Block::Paragraph(line) => self.line("p", line)?,
            Block::Code { language, text } => self.code(language, text),
            Block::Quote(blocks) => {
                self.xml.raw("<blockquote>\n");
                self.blocks(blocks)?;
                self.xml.raw("</blockquote>");
            }
            Block::List(list) => self.list(list)?,
            Block::Definitions(definitions) => self.definitions(definitions)?,
            Block::Table(table) => self.table(table)?,
            Block::Figure(figure) => self.figure(figure)?,
            Block::Aside(aside) => self.aside(aside)?,
            Block::Rule => self.xml.raw("<hr/>"),
            // The reader makes its own pages.
            Block::PageBreak => return Ok(()),
        }

        self.xml.raw("\n");
        Ok(())
    }

    fn line(&mut self, tag: &str, line: &[Inline]) -> Result<()> {
        self.xml.open(tag, &[]);
        self.inlines(line)?;
        self.xml.close(tag);
        Ok(())
    }

    /// Ends a begun tag, and gives the element its content. A lone paragraph needs no `p`.
    fn fill(&mut self, tag: &str, blocks: &[Block]) -> Result<()> {
        self.xml.raw(">");
        match blocks {
            [Block::Paragraph(line), rest @ ..] if matches!(rest, [] | [Block::List(_)]) => {
                self.inlines(line)?;
                self.blocks(rest)?;
            }
            _ => self.blocks(blocks)?,
        }
        self.xml.close(tag);
        Ok(())
    }

    pub(super) fn heading(&mut self, heading: &Heading, id: Option<&str>) -> Result<()> {
        let tag = format!("h{}", heading.level);
        match id {
            Some(id) => self.xml.open(&tag, &[("id", &id)]),
            None => self.xml.open(&tag, &[]),
        }

        if let Some(label) = &heading.label {
            self.xml.leaf("span", &[("class", &"header-section-number")], label);
            self.xml.raw(" ");
        }
        self.inlines(&heading.content)?;
        self.xml.raw(&format!("</{tag}>\n"));
        Ok(())
    }

    fn code(&mut self, language: &str, text: &str) {
        self.xml.raw("<pre>");
        match language {
            "" => self.xml.leaf("code", &[], text),
            _ => self.xml.leaf("code", &[("class", &format!("language-{language}"))], text),
        }
        self.xml.raw("</pre>");
    }

    fn list(&mut self, list: &List) -> Result<()> {
        let first = list.first_label();
        let tag = if first.is_some() { "ol" } else { "ul" };
        let numerals = first.map_or(Numerals::Decimal, |first| first.numerals);
        let mut next_number = first.map_or(1, |first| first.number);

        self.xml.begin_tag(tag, &[]);
        if next_number != 1 {
            self.xml.attribute("start", next_number);
        }
        if numerals != Numerals::Decimal {
            self.xml.attribute("type", numerals.symbol());
        }
        self.xml.raw(">\n");

        for item in &list.items {
            self.xml.begin_tag("li", &[]);
            if let Some(label) = &item.label {
                if label.number != next_number && first.is_some() {
                    self.xml.attribute("value", label.number);
                }
                if first.is_none() || label.text != numerals.spell(label.number) + "." {
                    self.xml.attribute("style", marker_style(&label.text));
                }
                next_number = label.number.saturating_add(1);
            }
            self.fill("li", &item.blocks)?;
            self.xml.raw("\n");
        }
        self.xml.close(tag);
        Ok(())
    }

    /// The list must begin with a term, and end with details.
    fn definitions(&mut self, definitions: &[Definition]) -> Result<()> {
        self.xml.raw("<dl>\n");

        for (index, definition) in definitions.iter().enumerate() {
            if !definition.term.is_empty() || index == 0 {
                self.line("dt", &definition.term)?;
            }
            if !definition.details.is_empty() || index + 1 == definitions.len() {
                self.xml.begin_tag("dd", &[]);
                self.fill("dd", &definition.details)?;
            }
            self.xml.raw("\n");
        }
        self.xml.raw("</dl>");
        Ok(())
    }

    fn figure(&mut self, figure: &Figure) -> Result<()> {
        self.xml.raw("<figure>\n");
        self.blocks(&figure.content)?;
        if !figure.caption.is_empty() {
            self.line("figcaption", &figure.caption)?;
        }
        self.xml.raw("</figure>");
        Ok(())
    }

    /// Marked up as in a web page, so that the same reader knows it.
    fn aside(&mut self, aside: &Aside) -> Result<()> {
        let title = aside.kind.title();

        let tag = match &aside.kind {
            AsideKind::Alert { severity, .. } => {
                let class = format!("markdown-alert markdown-alert-{}", severity.name());
                self.xml.open("div", &[("class", &class.to_lowercase())]);
                self.xml.leaf("p", &[("class", &"markdown-alert-title")], &title);
                "div"
            }
            AsideKind::Comment { .. } | AsideKind::SpeakerNotes => {
                self.xml.raw("<blockquote><p>");
                self.xml.leaf("strong", &[], &title);
                self.xml.raw("</p>");
                "blockquote"
            }
        };

        self.blocks(&aside.blocks)?;
        self.xml.close(tag);
        Ok(())
    }

    pub(super) fn table(&mut self, table: &Table) -> Result<()> {
        self.xml.raw("<table>\n");
        if !table.caption.is_empty() {
            self.line("caption", &table.caption)?;
        }
        if !table.column_widths.is_empty() {
            self.xml.raw("<colgroup>");
            for share in &table.column_widths {
                self.xml.empty("col", &[("style", &format!("width: {:.1}%", share * 100.0))]);
            }
            self.xml.raw("</colgroup>\n");
        }

        // A cell cannot reach from the head of a table into its body.
        let mut header = table.rows.iter().take(table.header_rows).enumerate();
        let has_head = table.header_rows > 0
            && header.all(|(at, row)| row.iter().all(|cell| at + cell.rows <= table.header_rows));

        let mut group = if has_head { "thead" } else { "tbody" };
        self.xml.open(group, &[]);
        for (index, row) in table.rows.iter().enumerate() {
            if has_head && index == table.header_rows {
                self.xml.raw("</thead><tbody>");
                group = "tbody";
            }
            self.row(if index < table.header_rows { "th" } else { "td" }, row)?;
        }
        self.xml.close(group);
        self.xml.raw("</table>");
        Ok(())
    }

    fn row(&mut self, tag: &str, cells: &[Cell]) -> Result<()> {
        self.context.checkpoint()?;
        self.xml.raw("<tr>");

        for cell in cells {
            self.xml.begin_tag(tag, &[]);
            if cell.columns > 1 {
                self.xml.attribute("colspan", cell.columns);
            }
            if cell.rows > 1 {
                self.xml.attribute("rowspan", cell.rows);
            }
            if let Some(align) = cell.align {
                self.xml.attribute("style", format_args!("text-align: {}", align.name()));
            }
            self.fill(tag, &cell.blocks)?;
        }

        self.xml.raw("</tr>\n");
        Ok(())
    }
}

/// The CSS that makes an item show this label.
fn marker_style(label: &str) -> String {
    let mut string = String::new();
    for character in label.chars() {
        if matches!(character, '\'' | '\\' | ';') || character.is_control() {
            string += &format!("\\{:06x}", u32::from(character));
        } else {
            string.push(character);
        }
    }
    format!("list-style-type: '{string} '")
}
