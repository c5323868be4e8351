//! From a flat sequence of paragraphs to lists, quotations, code and captioned figures.

use std::cmp::Ordering;

use super::numbering::Marker;
use crate::content::document::{
    Block, Definition, Figure, Heading, Inline, Item, List, MAX_HEADING_LEVEL, Metadata, tidy,
    words,
};

/// In points: lists whose indents differ by less than this are level with each other.
const INDENT_TOLERANCE: f64 = 6.0;
/// Indents could nest lists without end, and writers recurse.
const MAX_LIST_DEPTH: usize = 12;

/// What a paragraph's style says that it is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Role {
    #[default]
    Body,
    Title,
    Subtitle,
    Author,
    Date,
    /// From 1.
    Heading(u8),
    Quote,
    Code,
    Caption,
    Term,
    Definition,
}

#[derive(Default)]
pub(crate) struct Paragraph {
    pub role: Role,
    pub content: Vec<Inline>,
    /// If it has a bullet or a number.
    pub list: Option<ListPlace>,
}

#[derive(Clone)]
pub(crate) struct ListPlace {
    /// Tells one list from the next.
    pub id: u64,
    /// From 0.
    pub level: usize,
    /// In points. It tells which of two different lists lies inside the other.
    pub indent: Option<f64>,
    pub marker: Marker,
}

/// The body, a cell, a note or a text box.
#[derive(Default)]
pub(crate) struct Story {
    blocks: Vec<Block>,
    /// From the outermost.
    lists: Vec<OpenList>,
    /// Of the paragraph that the last block ends with.
    last_role: Option<Role>,
    /// From paragraphs with nothing else in them; they go to the next one.
    anchors: Vec<Inline>,
    /// The title and the lines below it, of a story that begins a document.
    front: Option<Metadata>,
}

struct OpenList {
    place: ListPlace,
    items: Vec<Item>,
}

impl Role {
    /// By the English name of a style, as Word, LibreOffice and pandoc spell theirs.
    pub fn of_style(name: &str) -> Option<Self> {
        let name = name.to_lowercase().replace("_20_", "").replace([' ', '-', '_'], "");
        if let Some(level) = name.strip_prefix("heading") {
            return level.parse().ok().filter(|level| *level > 0).map(Self::Heading);
        }

        Some(match name.as_str() {
            "title" => Self::Title,
            "subtitle" => Self::Subtitle,
            "author" => Self::Author,
            "date" => Self::Date,
            "quote" | "intensequote" | "blocktext" | "blockquote" | "quotations" => Self::Quote,
            "sourcecode" | "code" | "codeblock" | "htmlpreformatted" | "preformattedtext" => {
                Self::Code
            }
            "caption" | "imagecaption" | "tablecaption" | "figurecaption" => Self::Caption,
            "definitionterm" | "listheading" => Self::Term,
            "definition" | "listcontents" => Self::Definition,
            _ => return None,
        })
    }

    pub fn is_heading(self) -> bool {
        matches!(self, Self::Title | Self::Subtitle | Self::Heading(_))
    }
}

impl Story {
    /// A document's body, whose first paragraphs may be its title, authors and date.
    pub fn with_front_matter() -> Self {
        Self { front: Some(Metadata::default()), ..Self::default() }
    }

    pub fn push_anchor(&mut self, id: String) {
        self.anchors.push(Inline::Anchor(id));
    }

    pub fn push_paragraph(&mut self, paragraph: Paragraph) {
        let Paragraph { role, content, list } = paragraph;
        if role == Role::Code && list.as_ref().is_none_or(ListPlace::is_continuation) {
            return self.push_code(&content, list.as_ref());
        }

        // An item of a list is a line, and no block of code.
        let mut content = tidy(if role == Role::Code { as_inline_code(content) } else { content });
        let label = list.as_ref().and_then(|place| place.marker.label());
        if label.is_none() && content.iter().all(Inline::is_anchor) {
            self.anchors.append(&mut content);
            return;
        }
        if list.is_none() && self.take_as_front_matter(role, &content) {
            return;
        }
        content.splice(0..0, self.anchors.drain(..));

        match (role, list) {
            (Role::Title, _) => self.push_heading(1, None, content),
            (Role::Heading(level), list) => self.push_heading(level, list, content),
            (_, Some(place)) => self.push_item(place, content),
            (_, None) => self.push_body(role, content),
        }
    }

    /// The place of an unmarked paragraph that is indented as far as the items of an open list.
    pub fn continuation(&self, role: Role, indent: Option<f64>) -> Option<ListPlace> {
        let indent = indent.filter(|&indent| indent > INDENT_TOLERANCE && !role.is_heading())?;
        let mut places = self.lists.iter().map(|list| &list.place);
        let place = places
            .rfind(|place| place.indent.is_some_and(|own| own < indent + INDENT_TOLERANCE))?;
        Some(ListPlace { marker: Marker::None, ..place.clone() })
    }

    /// A table or anything else that is no paragraph.
    pub fn push_block(&mut self, mut block: Block) {
        self.close_lists(0);
        if self.last_role == Some(Role::Caption)
            && let Block::Table(table) = &mut block
            && table.caption.is_empty()
            && let Some(Block::Paragraph(caption)) =
                self.blocks.pop_if(|last| matches!(last, Block::Paragraph(_)))
        {
            table.caption = caption;
        }
        self.blocks.push(block);
        self.last_role = None;
    }

    /// At the start, and within a list, it would only cut the document's structure.
    pub fn push_page_break(&mut self) {
        if self.lists.is_empty() && self.blocks.last().is_some_and(|last| *last != Block::PageBreak)
        {
            self.push_block(Block::PageBreak);
        }
    }

    /// A comment or a text box that hangs on the last paragraph. A list goes on after it.
    pub fn attach(&mut self, mut blocks: Vec<Block>) {
        if !blocks.is_empty() {
            self.innermost().append(&mut blocks);
            self.last_role = None;
        }
    }

    /// What the first paragraphs said, for a story `with_front_matter`.
    pub fn take_front_matter(&mut self) -> Metadata {
        self.front.take().unwrap_or_default()
    }

    /// Leaves the story empty, for the next section.
    pub fn finish(&mut self) -> Vec<Block> {
        self.close_lists(0);
        self.last_role = None;
        let mut blocks = std::mem::take(&mut self.blocks);
        for block in &mut blocks {
            if let Block::Code { text, .. } = block {
                text.truncate(text.trim_end().len());
            }
        }
        blocks
    }

    /// Only plain text can be metadata: a title with a footnote or a picture stays a heading.
    fn take_as_front_matter(&mut self, role: Role, content: &[Inline]) -> bool {
        let is_first = self.blocks.is_empty() && self.lists.is_empty();
        let Some(front) = self.front.as_mut().filter(|_| is_first) else { return false };
        if !content.iter().all(|inline| matches!(inline, Inline::Text(_))) {
            return false;
        }

        let text = words(content);
        match role {
            Role::Title if front.title.is_none() => front.title = Some(text),
            _ if front.title.is_none() => return false,
            Role::Subtitle if front.subtitle.is_none() => front.subtitle = Some(text),
            Role::Author => front.authors.push(text),
            Role::Date if front.date.is_none() => front.date = Some(text),
            _ => return false,
        }
        true
    }

    fn push_heading(&mut self, level: u8, list: Option<ListPlace>, content: Vec<Inline>) {
        let label = list.and_then(|place| Some(place.marker.label()?.text.clone()));
        self.push_block(Block::Heading(Heading {
            level: level.clamp(1, MAX_HEADING_LEVEL),
            label,
            content,
        }));
    }

    fn push_code(&mut self, content: &[Inline], list: Option<&ListPlace>) {
        match list {
            Some(place) => self.close_lists_below(place),
            None => self.close_lists(0),
        }

        self.anchors.extend(content.iter().filter(|inline| inline.is_anchor()).cloned());
        let line = words(content);
        let goes_on = self.last_role == Some(Role::Code);
        let blocks = self.innermost();
        match blocks.last_mut() {
            Some(Block::Code { text, .. }) if goes_on => {
                text.push('\n');
                text.push_str(&line);
            }
            _ if line.trim().is_empty() => return,
            _ => blocks.push(Block::Code { language: String::new(), text: line }),
        }
        self.last_role = Some(Role::Code);
    }

    fn push_body(&mut self, role: Role, content: Vec<Inline>) {
        self.close_lists(0);
        let previous = self.last_role.replace(role);

        match (role, self.blocks.last_mut()) {
            (Role::Quote, Some(Block::Quote(quoted))) if previous == Some(Role::Quote) => {
                quoted.push(Block::Paragraph(content));
            }
            (Role::Quote, _) => self.blocks.push(Block::Quote(vec![Block::Paragraph(content)])),
            (Role::Term, Some(Block::Definitions(definitions))) => {
                definitions.push(Definition { term: content, details: Vec::new() });
            }
            (Role::Term, _) => {
                self.blocks.push(Block::Definitions(vec![Definition {
                    term: content,
                    details: Vec::new(),
                }]));
            }
            (Role::Definition, Some(Block::Definitions(definitions))) => {
                let last = definitions.len() - 1;
                definitions[last].details.push(Block::Paragraph(content));
            }
            (Role::Caption, Some(last))
                if is_lone_picture(last) && previous != Some(Role::Caption) =>
            {
                let pictures = std::mem::replace(last, Block::Rule);
                *last = Block::Figure(Figure { content: vec![pictures], caption: content });
                self.last_role = None;
            }
            _ => self.blocks.push(Block::Paragraph(content)),
        }
    }

    fn push_item(&mut self, place: ListPlace, content: Vec<Inline>) {
        self.close_lists_below(&place);
        self.last_role = None;
        let blocks = Vec::from_iter((!content.is_empty()).then_some(Block::Paragraph(content)));
        if place.is_continuation() {
            return self.attach(blocks);
        }

        let item = Item { label: place.marker.label().cloned(), blocks };
        let is_full = self.lists.len() >= MAX_LIST_DEPTH;
        if let Some(list) = self.lists.last_mut()
            && (is_full || place.depth_against(&list.place).is_eq())
        {
            if place.is_of_one_list_with(&list.place) {
                list.items.push(item);
                return;
            }
            self.close_lists(self.lists.len() - 1);
        }
        self.lists.push(OpenList { place, items: vec![item] });
    }

    fn close_lists_below(&mut self, place: &ListPlace) {
        let outer = self.lists.iter().take_while(|list| place.depth_against(&list.place).is_ge());
        self.close_lists(outer.count());
    }

    /// Leaves the outermost `kept` open.
    fn close_lists(&mut self, kept: usize) {
        while self.lists.len() > kept
            && let Some(OpenList { items, .. }) = self.lists.pop()
        {
            self.innermost().push(Block::List(List { items }));
            self.last_role = None;
        }
    }

    /// The blocks of the item that is open, or else of the story.
    fn innermost(&mut self) -> &mut Vec<Block> {
        match self.lists.last_mut().and_then(|list| list.items.last_mut()) {
            Some(item) => &mut item.blocks,
            None => &mut self.blocks,
        }
    }
}

impl ListPlace {
    /// A further paragraph of an item, with no marker of its own.
    fn is_continuation(&self) -> bool {
        self.marker == Marker::None
    }

    fn depth_against(&self, other: &Self) -> Ordering {
        match (self.indent, other.indent) {
            (Some(own), Some(others)) if self.id != other.id && self.level == other.level => {
                if (own - others).abs() < INDENT_TOLERANCE {
                    Ordering::Equal
                } else {
                    own.total_cmp(&others)
                }
            }
            _ => self.level.cmp(&other.level),
        }
    }

    /// Editors give bullets a new list at whim, and nobody can see it.
    fn is_of_one_list_with(&self, other: &Self) -> bool {
        match (&self.marker, &other.marker) {
            (Marker::Bullet, Marker::Bullet) => true,
            (Marker::Numbered(_), Marker::Numbered(_)) => self.id == other.id,
            _ => false,
        }
    }
}

fn is_lone_picture(block: &Block) -> bool {
    let Block::Paragraph(line) = block else { return false };
    let mut shown = line.iter().filter(|inline| !inline.is_anchor());
    matches!((shown.next(), shown.next()), (Some(Inline::Picture(_)), None))
}

fn as_inline_code(mut line: Vec<Inline>) -> Vec<Inline> {
    for inline in &mut line {
        if let Inline::Text(text) = inline {
            *inline = Inline::Code(std::mem::take(text));
        }
    }
    line
}
