//! The elements that begin a new line.

use markup5ever_rcdom::Handle;

use super::Reader;
use super::dom::{self, attribute, has_attribute, has_class, tag};
use super::flow::{Flow, Line};
use super::idioms::{self, heading_level};
use crate::content::document::{
    self as model, Aside, AsideKind, Block, Definition, Figure, Heading, Inline, Item, Label, List,
    Numerals, Severity,
};

/// These are understood by `add_block`, or only group their content.
const BLOCKS: [&str; 38] = [
    "address",
    "article",
    "aside",
    "blockquote",
    "body",
    "caption",
    "center",
    "dd",
    "details",
    "dialog",
    "dir",
    "div",
    "dl",
    "dt",
    "fieldset",
    "figcaption",
    "figure",
    "footer",
    "form",
    "header",
    "hgroup",
    "hr",
    "legend",
    "li",
    "listing",
    "main",
    "menu",
    "nav",
    "ol",
    "option",
    "p",
    "pre",
    "search",
    "section",
    "summary",
    "table",
    "ul",
    "xmp",
];

pub(super) fn is_block(name: &str) -> bool {
    BLOCKS.contains(&name) || heading_level(name).is_some()
}

impl Reader<'_> {
    pub(super) fn add_block(&mut self, node: &Handle, flow: &mut Flow) {
        if let Some(level) = heading_level(tag(node)) {
            return self.add_heading(level, node, flow);
        }
        if let Some(severity) = idioms::severity_of(node) {
            return self.add_alert(severity, node, flow);
        }

        match tag(node) {
            "pre" | "listing" | "xmp" => flow.push(idioms::code_block(node)),
            "hr" => flow.push(Block::Rule),
            // Outside a list of definitions, `<dd>` is a way to indent.
            "blockquote" | "dd" => flow.push(Block::Quote(self.content(node).into_blocks())),
            "ul" | "ol" | "menu" | "dir" => self.add_list(node, flow),
            "dl" => self.add_definitions(node, flow),
            "figure" => self.add_figure(node, flow),
            "table" => self.add_table(node, flow),
            "header" if self.is_title_block(node) => self.add_title_block(node, flow),
            _ if has_class(node, "footnotes") && self.are_all_notes_read() => {
                self.add_beside_notes(node, flow)
            }
            _ => self.add_children(node, flow),
        }
    }

    fn is_title_block(&self, header: &Handle) -> bool {
        let metadata = &self.draft.metadata;
        let is_first = metadata.title.is_none() && metadata.byline().is_empty();
        is_first && has_attribute(header, "id", "title-block-header")
    }

    /// pandoc's markup.
    fn add_title_block(&mut self, header: &Handle, flow: &mut Flow) {
        for part in dom::children(header) {
            let text = dom::line(&part);
            let metadata = &mut self.draft.metadata;

            match tag(&part) {
                "h1" if metadata.title.is_none() => metadata.title = Some(text),
                "p" if has_class(&part, "subtitle") && metadata.subtitle.is_none() => {
                    metadata.subtitle = Some(text)
                }
                "p" if has_class(&part, "date") && metadata.date.is_none() => {
                    metadata.date = Some(text)
                }
                "p" if has_class(&part, "author") => metadata.authors.push(text),
                "div" if has_class(&part, "abstract") => {
                    let summary = self.content(&part).into_blocks();
                    self.draft.metadata.summary.extend(summary);
                }
                _ => self.add(&part, flow),
            }
        }
    }

    fn are_all_notes_read(&self) -> bool {
        self.notes.unread.is_empty() && !self.notes.indexes.is_empty()
    }

    /// What is left of the section that held the notes, without the rule that set them off.
    fn add_beside_notes(&mut self, section: &Handle, flow: &mut Flow) {
        for child in dom::children(section) {
            if tag(&child) != "hr" {
                self.add(&child, flow);
            }
        }
    }

    fn add_heading(&mut self, level: u8, node: &Handle, flow: &mut Flow) {
        let mut inner = flow.inner();
        let mut label = None;
        for child in dom::children(node) {
            if label.is_none() && has_class(&child, "header-section-number") {
                label = Some(dom::line(&child));
            } else {
                self.add(&child, &mut inner);
            }
        }

        let Line { inlines: content, others } = inner.into_line();
        if label.is_none() && model::words(&content).trim().is_empty() {
            // A logo, or a mere place to link to.
            flow.line = content;
        } else {
            flow.push(Block::Heading(Heading { level, label, content }));
        }
        flow.extend(others);
    }

    fn add_alert(&mut self, severity: Severity, node: &Handle, flow: &mut Flow) {
        let mut inner = flow.inner();
        let mut title = None;
        for child in dom::children(node) {
            if title.is_none() && has_class(&child, "markdown-alert-title") {
                title = Some(dom::line(&child));
            } else {
                self.add(&child, &mut inner);
            }
        }

        let title = title.filter(|title| title != severity.name());
        let kind = AsideKind::Alert { severity, title };
        flow.push(Block::Aside(Aside { kind, blocks: inner.into_blocks() }));
    }

    fn add_list(&mut self, list: &Handle, flow: &mut Flow) {
        let mut counter = (tag(list) == "ol").then(|| Counter::of(list));
        let mut items: Vec<Item> = Vec::new();

        for child in dom::children(list) {
            let mut inner = Flow::default();
            self.add(&child, &mut inner);
            let blocks = inner.into_blocks();

            if tag(&child) != "li" {
                // A list directly inside a list belongs to the item before it.
                match items.last_mut() {
                    Some(last) => last.blocks.extend(blocks),
                    None => flow.extend(blocks),
                }
            } else if !idioms::is_hidden(&child) {
                let label = counter.as_mut().map(|counter| counter.next_label(&child));
                items.push(Item { label, blocks });
            }
        }
        flow.extend(List { items }.into_block());
    }

    fn add_definitions(&mut self, list: &Handle, flow: &mut Flow) {
        let mut definitions = Vec::new();
        self.collect_definitions(list, &mut definitions);

        if !definitions.is_empty() {
            flow.push(Block::Definitions(definitions));
        }
    }

    fn collect_definitions(&mut self, group: &Handle, definitions: &mut Vec<Definition>) {
        for child in dom::children(group) {
            let is_group = !dom::children_named(&child, &["dt", "dd"]).is_empty();
            let mut inner = Flow::default();

            match tag(&child) {
                "div" if is_group && self.is_shown(&child) => {
                    self.collect_definitions(&child, definitions)
                }
                "dt" => {
                    let Line { inlines, others } = self.content(&child).into_line();
                    definitions.push(Definition { term: inlines, details: others });
                }
                "dd" => inner = self.content(&child),
                _ => self.add(&child, &mut inner),
            }

            let details = inner.into_blocks();
            match definitions.last_mut() {
                Some(last) => last.details.extend(details),
                None if details.is_empty() => {}
                None => definitions.push(Definition { term: Vec::new(), details }),
            }
        }
    }

    fn add_figure(&mut self, node: &Handle, flow: &mut Flow) {
        let mut inner = flow.inner();
        let mut caption = Vec::new();

        for child in dom::children(node) {
            if tag(&child) != "figcaption" || !caption.is_empty() {
                self.add(&child, &mut inner);
                continue;
            }

            inner.end_paragraph();
            caption.extend(idioms::figure_label(&inner.blocks, &child).map(Inline::Text));
            let Line { inlines, others } = self.content(&child).into_line();
            caption.extend(inlines);
            inner.extend(others);
        }

        let content = inner.into_blocks();
        if caption.is_empty() {
            return flow.extend(content);
        }
        flow.push(Block::Figure(Figure { content, caption: model::tidy(caption) }));
    }
}

/// Counts the items of an `<ol>`.
struct Counter {
    next: i64,
    step: i64,
    numerals: Numerals,
}

impl Counter {
    fn of(list: &Handle) -> Self {
        let is_reversed = attribute(list, "reversed").is_some();
        let item_count = dom::children_named(list, &["li"]).len() as i64;
        let symbol = attribute(list, "type");

        let mut all = Numerals::ALL.into_iter();
        let numerals = all.find(|numerals| Some(numerals.symbol()) == symbol);
        Self {
            next: dom::number(list, "start").unwrap_or(if is_reversed { item_count } else { 1 }),
            step: if is_reversed { -1 } else { 1 },
            numerals: numerals.unwrap_or(Numerals::Decimal),
        }
    }

    fn next_label(&mut self, item: &Handle) -> Label {
        let number = dom::number(item, "value").unwrap_or(self.next);
        self.next = number.saturating_add(self.step);

        let usual = Label::new(number, self.numerals);
        match stated_label(item) {
            Some(text) => Label { text, ..usual },
            None => usual,
        }
    }
}

/// A string as the item's `list-style-type`.
fn stated_label(item: &Handle) -> Option<String> {
    let value = dom::exact_style(item, "list-style-type")?;
    let text = value.strip_prefix(['\'', '"'])?.strip_suffix(['\'', '"'])?.trim();

    // CSS escapes are not decoded.
    (!text.is_empty() && !text.contains('\\')).then(|| text.into())
}
