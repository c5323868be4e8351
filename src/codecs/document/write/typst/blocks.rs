//! Headings, lists and the other blocks, in Typst.

use super::syntax::{escape, string, string_or_none};
use super::{Writer, longest_word};
use crate::base::error::Result;
use crate::codecs::document::write::joined;
use crate::content::document::{
    self as model, Aside, AsideKind, Block, Definition, Figure, Heading, Inline, Item, List,
    Picture, Severity, Style,
};

impl Writer<'_> {
    pub(super) fn blocks(&mut self, blocks: &[Block]) -> Result<String> {
        let mut sources = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            sources.push(match lone_picture(block, blocks.get(index + 1)) {
                Some(picture) => self.described(picture)?,
                None => self.block(block)?,
            });
        }
        Ok(sources.join("\n\n"))
    }

    fn block(&mut self, block: &Block) -> Result<String> {
        self.context.checkpoint()?;

        Ok(match block {
            Block::Heading(heading) => self.heading(heading)?,
            Block::Paragraph(line) => self.inlines(line)?,
            Block::Code { language, text } => {
                self.longest_word = self.longest_word.max(longest_word(text));
                let text = string(&text.replace('\u{c}', ""));
                format!("#raw(block: true, lang: {}, {text})", string_or_none(language))
            }
            Block::Quote(blocks) => format!("#quote(block: true)[{}]", self.blocks(blocks)?),
            Block::List(list) => self.list(list)?,
            Block::Definitions(definitions) => self.definitions(definitions)?,
            Block::Table(table) => self.table(table)?,
            Block::Figure(figure) => self.figure(figure)?,
            Block::Aside(aside) => self.aside(aside)?,
            Block::Rule => "#line(length: 100%, stroke: 0.5pt + luma(170))".into(),
            // Inside a list, a table or a quotation, which Typst keeps on their pages.
            Block::PageBreak => String::new(),
        })
    }

    /// Without captions for lone pictures.
    fn plain_blocks(&mut self, blocks: &[Block], separator: &str) -> Result<String> {
        let sources: Vec<_> =
            blocks.iter().map(|block| self.block(block)).collect::<Result<_>>()?;
        Ok(sources.join(separator))
    }

    fn heading(&mut self, heading: &Heading) -> Result<String> {
        // A table of contents repeats the heading, and must not repeat its anchors.
        let (anchors, line): (Vec<_>, Vec<_>) =
            heading.labelled().into_iter().partition(Inline::is_anchor);
        let anchors = self.inlines(&anchors)?;
        let line = self.inlines(&model::tidy(line))?;

        if line.contains('\n') || !anchors.is_empty() {
            return Ok(format!("#heading(level: {})[{line}]{anchors}", heading.level));
        }
        Ok(format!("{} {line}", "=".repeat(heading.level.into())))
    }

    fn list(&mut self, list: &List) -> Result<String> {
        let is_tight = list.items.iter().all(is_compact);

        let mut source = list_opening(list);
        if !is_tight {
            source += "tight: false,";
        }
        for item in &list.items {
            let blocks = self.plain_blocks(&item.blocks, if is_tight { "\n" } else { "\n\n" })?;
            source += &format!("\n  [{blocks}],");
        }
        Ok(source + "\n)")
    }

    fn definitions(&mut self, definitions: &[Definition]) -> Result<String> {
        let mut parts = Vec::new();
        for Definition { term, details } in definitions {
            if !term.is_empty() {
                let term = self.inlines(term)?;
                parts.push(format!("#block(sticky: true, below: 0.62em, strong[{term}])"));
            }
            if !details.is_empty() {
                parts.push(format!("#pad(left: 1.5em)[{}]", self.blocks(details)?));
            }
        }
        Ok(parts.join("\n"))
    }

    fn figure(&mut self, figure: &Figure) -> Result<String> {
        let content = self.plain_blocks(&figure.content, "\n\n")?;
        let caption = self.caption(&figure.caption)?;

        // Typst's own figure cannot go on to the next page, as a listing or a table may have to.
        if matches!(figure.content.as_slice(), [only] if is_one_picture(only)) {
            return Ok(format!("#figure([{content}], caption: [{caption}])"));
        }
        Ok(joined([content, format!("#text(0.9em, style: \"italic\")[{caption}]")], "\n\n"))
    }

    /// Emphasis would turn a caption's italics upright.
    pub(super) fn caption(&mut self, line: &[Inline]) -> Result<String> {
        self.inlines(&model::unstyled(line.to_vec(), Style::Emphasis))
    }

    /// A picture with its description as the caption.
    fn described(&mut self, picture: &Picture) -> Result<String> {
        let description = escape(&picture.description);

        Ok(match self.picture(picture)? {
            Some(shown) => format!("#figure([{shown}], caption: [{description}])"),
            None => description,
        })
    }

    fn aside(&mut self, aside: &Aside) -> Result<String> {
        let color = color_of(&aside.kind);
        let title = escape(&aside.kind.title());
        let body = self.blocks(&aside.blocks)?;

        Ok(format!(
            "#block(width: 100%, stroke: (left: 2pt + {color}), inset: (left: 1em, y: 0.3em))[\n\
             #block(sticky: true, below: 0.62em, text(0.9em, fill: {color}, strong[{title}]))\n{body}]"
        ))
    }
}

/// The call up to its items.
fn list_opening(list: &List) -> String {
    if let Some(first) = list.regular_start() {
        let pattern = first.numerals.symbol() + first.delimiter().unwrap_or(".");
        return format!("#enum(start: {}, numbering: \"{pattern}\",", first.number);
    }

    if list.first_label().is_some() {
        let mut labels = String::new();
        for item in &list.items {
            labels += &string(item.label.as_ref().map_or("•", |label| &label.text));
            labels += ", ";
        }
        return format!("#enum(numbering: {{ let labels = ({labels}); n => labels.at(n - 1) }},");
    }

    if list.items.iter().all(is_task) { "#list(marker: [],".into() } else { "#list(".into() }
}

fn is_task(item: &Item) -> bool {
    let Some(Block::Paragraph(line)) = item.blocks.first() else { return false };
    matches!(line.first(), Some(Inline::Checkbox(_)))
}

fn is_compact(item: &Item) -> bool {
    matches!(item.blocks.as_slice(), [] | [_] | [_, Block::List(_)])
}

/// Alerts have the colours that GitHub gives them.
fn color_of(kind: &AsideKind) -> &'static str {
    match kind {
        AsideKind::Comment { .. } | AsideKind::SpeakerNotes => "luma(110)",
        AsideKind::Alert { severity, .. } => match severity {
            Severity::Note => "rgb(\"#0969da\")",
            Severity::Tip => "rgb(\"#1a7f37\")",
            Severity::Important => "rgb(\"#8250df\")",
            Severity::Warning => "rgb(\"#9a6700\")",
            Severity::Caution => "rgb(\"#cf222e\")",
        },
    }
}

/// Whether it is a paragraph that shows one picture, which may be a link, and nothing else.
fn is_one_picture(block: &Block) -> bool {
    let Block::Paragraph(line) = block else { return false };
    let shown: Vec<&Inline> = line.iter().filter(|inline| !inline.is_anchor()).collect();

    match shown.as_slice() {
        [Inline::Link(_, inner)] => matches!(inner.as_slice(), [Inline::Picture(_)]),
        other => matches!(other, [Inline::Picture(_)]),
    }
}

/// A described picture in a paragraph of its own is shown with its description, unless a line in
/// italics follows it, which is how Markdown's authors write a caption.
fn lone_picture<'a>(block: &'a Block, next: Option<&Block>) -> Option<&'a Picture> {
    let Block::Paragraph(line) = block else { return None };
    let [Inline::Picture(picture)] = line.as_slice() else { return None };

    if let Some(Block::Paragraph(below)) = next
        && let [Inline::Styled(Style::Emphasis, _)] = below.as_slice()
    {
        return None;
    }
    (!["", Picture::UNDESCRIBED].contains(&picture.description.as_str())).then_some(picture)
}
