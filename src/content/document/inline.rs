//! What a line of text is made of.

use crate::base::loss::LossKind;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Inline {
    Text(String),
    Code(String),
    Styled(Style, Vec<Inline>),
    /// The address, and what is shown for it. `#id` leads to an `Anchor`.
    Link(String, Vec<Inline>),
    Picture(Picture),
    Math(Math),
    /// The mark of one of `Document::notes`.
    Note(usize),
    /// Whether it is ticked.
    Checkbox(bool),
    /// A place that a link within the document points to.
    Anchor(String),
    Break,
    /// A number that depends on the pages, and what the source last showed for it.
    #[cfg_attr(not(feature = "office"), allow(dead_code))]
    Field(PageField, String),
    Unsupported(Unsupported),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Emphasis,
    Strong,
    Struck,
    Underline,
    Superscript,
    Subscript,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Picture {
    pub origin: Origin,
    pub description: String,
    /// In points, where the document states it.
    pub width: Option<f64>,
}

impl Picture {
    /// For a format that seldom describes its pictures. An empty description would call them ornaments.
    pub const UNDESCRIBED: &str = "image";
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Origin {
    Link(String),
    Embedded(Vec<u8>),
}

/// A formula. Readers translate MathML and OMML, so that writers know one notation.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Math {
    pub tex: String,
    /// Whether it stands on a line of its own.
    pub is_display: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "office"), allow(dead_code))]
pub(crate) enum PageField {
    Number,
    Count,
}

/// Something that the model has no form for. Every writer keeps its text, and reports the rest.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Unsupported {
    /// What it is, as the subject of a sentence: "a drawing inside the page".
    pub what: String,
    pub loss: LossKind,
    /// The words that it shows.
    pub text: String,
}

impl Inline {
    /// Lines of plain text, with a break between each two.
    pub fn broken<'a>(lines: impl IntoIterator<Item = &'a str>) -> Vec<Self> {
        let mut inlines = Vec::new();
        for line in lines {
            if !inlines.is_empty() {
                inlines.push(Self::Break);
            }
            inlines.push(Self::Text(line.into()));
        }
        inlines
    }

    pub fn is_anchor(&self) -> bool {
        matches!(self, Self::Anchor(_))
    }
}

impl Math {
    pub fn new(tex: &str, is_display: bool) -> Self {
        Self { tex: tex.trim().into(), is_display }
    }
}

/// The line with that style taken off its parts, for a place that has the style as a whole.
pub(crate) fn unstyled(line: Vec<Inline>, style: Style) -> Vec<Inline> {
    let mut result = Vec::with_capacity(line.len());
    for inline in line {
        match inline {
            Inline::Styled(own, inner) if own == style => result.extend(inner),
            other => result.push(other),
        }
    }
    result
}

/// The words alone, without styles, pictures and marks.
pub(crate) fn words(inlines: &[Inline]) -> String {
    let mut text = String::new();
    push_words(&mut text, inlines);
    text
}

fn push_words(result: &mut String, inlines: &[Inline]) {
    for inline in inlines {
        match inline {
            Inline::Text(text)
            | Inline::Code(text)
            | Inline::Field(_, text)
            | Inline::Math(Math { tex: text, .. })
            | Inline::Unsupported(Unsupported { text, .. }) => result.push_str(text),
            Inline::Styled(_, inner) | Inline::Link(_, inner) => push_words(result, inner),
            Inline::Break => result.push('\n'),
            Inline::Picture(_) | Inline::Note(_) | Inline::Checkbox(_) | Inline::Anchor(_) => {}
        }
    }
}
