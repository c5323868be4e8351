//! A document's content: what every native reader makes, and every native writer takes.
//!
//! A writer matches on these types without a catch-all arm. It writes each part, or reports it.

mod inline;
mod list;
mod metadata;
mod spacing;
mod table;

pub(crate) use inline::{
    Inline, Math, Origin, PageField, Picture, Style, Unsupported, unstyled, words,
};
pub(crate) use list::{Item, Label, List, Numerals};
pub(crate) use metadata::{Direction, Metadata};
pub(crate) use spacing::tidy;
#[cfg(feature = "data")]
pub(crate) use table::LongTable;
pub(crate) use table::{Align, Cell, PlacedCell, Table};

/// The deepest level of a heading.
pub(crate) const MAX_HEADING_LEVEL: u8 = 6;

#[derive(Debug, Default)]
pub(crate) struct Document {
    pub metadata: Metadata,
    pub sections: Vec<Section>,
    /// The footnotes and endnotes, which `Inline::Note` counts into.
    pub notes: Vec<Vec<Block>>,
}

/// A run of pages with one set-up. A format without pages has a single one.
#[derive(Debug, Default)]
pub(crate) struct Section {
    pub page: Option<PageSetup>,
    /// Repeated above each page.
    pub header: Vec<Block>,
    /// Repeated below each page.
    pub footer: Vec<Block>,
    pub blocks: Vec<Block>,
}

/// In points.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PageSetup {
    pub width: f64,
    pub height: f64,
    pub margins: Margins,
}

/// In points.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Margins {
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
    pub left: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Block {
    Heading(Heading),
    Paragraph(Vec<Inline>),
    Code {
        /// Empty where the document names none.
        language: String,
        text: String,
    },
    Quote(Vec<Block>),
    List(List),
    Definitions(Vec<Definition>),
    Table(Table),
    Figure(Figure),
    Aside(Aside),
    Rule,
    PageBreak,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Heading {
    /// From 1 to `MAX_HEADING_LEVEL`.
    pub level: u8,
    /// Its automatic number as the source shows it, such as `2.1`.
    pub label: Option<String>,
    pub content: Vec<Inline>,
}

/// A term and what is said of it. Either may be empty: terms can share their details.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Definition {
    pub term: Vec<Inline>,
    pub details: Vec<Block>,
}

/// Pictures, code or anything else with a caption below it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Figure {
    pub content: Vec<Block>,
    pub caption: Vec<Inline>,
}

/// Text that stands apart from the document's own line of thought.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Aside {
    pub kind: AsideKind,
    pub blocks: Vec<Block>,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(not(feature = "office"), allow(dead_code))]
pub(crate) enum AsideKind {
    /// A reviewer's remark.
    Comment {
        author: Option<String>,
    },
    SpeakerNotes,
    Alert {
        severity: Severity,
        /// Shown in place of the severity's name.
        title: Option<String>,
    },
}

/// The five kinds of alert that GitHub knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Severity {
    Note,
    Tip,
    Important,
    Warning,
    Caution,
}

impl Document {
    /// One section, with no page set-up and no metadata.
    pub fn new(blocks: Vec<Block>) -> Self {
        Self { sections: vec![Section { blocks, ..Section::default() }], ..Self::default() }
    }

    /// The blocks of all sections, in reading order.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.sections.iter().flat_map(|section| &section.blocks)
    }

    /// The stated title, or else the first heading.
    pub fn title(&self) -> Option<String> {
        if self.metadata.title.is_some() {
            return self.metadata.title.clone();
        }

        self.blocks().find_map(|block| match block {
            Block::Heading(heading) => Some(words(&heading.labelled())),
            _ => None,
        })
    }
}

impl Block {
    /// A heading without a label.
    pub fn heading(level: u8, content: Vec<Inline>) -> Self {
        Self::Heading(Heading { level, label: None, content })
    }

    /// A tidy paragraph, unless nothing would be in it.
    pub fn paragraph(inlines: Vec<Inline>) -> Option<Self> {
        let inlines = tidy(inlines);
        (!inlines.is_empty()).then_some(Self::Paragraph(inlines))
    }

    /// Calls `visit` with each line of text in this block and in those inside it.
    pub fn for_each_line(&self, visit: &mut dyn FnMut(&[Inline])) {
        match self {
            Self::Heading(heading) => visit(&heading.labelled()),
            Self::Paragraph(line) => visit(line),
            Self::Code { text, .. } => visit(&[Inline::Code(text.clone())]),
            Self::Quote(blocks) | Self::Aside(Aside { blocks, .. }) => for_each_line(blocks, visit),
            Self::List(list) => {
                for item in &list.items {
                    for_each_line(&item.blocks, visit);
                }
            }
            Self::Definitions(definitions) => {
                for definition in definitions {
                    visit(&definition.term);
                    for_each_line(&definition.details, visit);
                }
            }
            Self::Table(table) => {
                visit(&table.caption);
                for cell in table.cells() {
                    for_each_line(&cell.blocks, visit);
                }
            }
            Self::Figure(figure) => {
                for_each_line(&figure.content, visit);
                visit(&figure.caption);
            }
            Self::Rule | Self::PageBreak => {}
        }
    }
}

/// Calls `visit` with each line of text in the blocks, however deep it lies.
pub(crate) fn for_each_line(blocks: &[Block], visit: &mut dyn FnMut(&[Inline])) {
    for block in blocks {
        block.for_each_line(visit);
    }
}

impl Heading {
    /// The content, after the label if there is one.
    pub fn labelled(&self) -> Vec<Inline> {
        let mut line = self.content.clone();
        if let Some(label) = &self.label {
            line.insert(0, Inline::Text(format!("{label} ")));
        }
        line
    }
}

impl AsideKind {
    /// What a writer shows above the aside, so that it is not taken for a quotation.
    pub fn title(&self) -> String {
        match self {
            Self::Comment { author: Some(author) } => format!("Comment by {author}"),
            Self::Comment { author: None } => "Comment".into(),
            Self::SpeakerNotes => "Speaker notes".into(),
            Self::Alert { title: Some(title), .. } => title.clone(),
            Self::Alert { severity, title: None } => severity.name().into(),
        }
    }
}

impl Severity {
    pub const ALL: [Self; 5] =
        [Self::Note, Self::Tip, Self::Important, Self::Warning, Self::Caution];

    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "Note",
            Self::Tip => "Tip",
            Self::Important => "Important",
            Self::Warning => "Warning",
            Self::Caution => "Caution",
        }
    }
}
