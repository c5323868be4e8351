//! A document's content, as the native readers produce it and the native writers take it.

#[derive(Debug, Default)]
pub(crate) struct Document {
    /// Shown above the content.
    pub title: Option<String>,
    /// Subtitle, authors and date, a line each.
    pub byline: Vec<String>,
    /// A tag such as `en` or `pt-BR`.
    pub language: Option<String>,
    pub blocks: Vec<Block>,
    /// What `Inline::Note` counts into.
    pub notes: Vec<Vec<Block>>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Block {
    /// The level runs from 1 to 6.
    Heading(u8, Vec<Inline>),
    Paragraph(Vec<Inline>),
    Code {
        language: String,
        text: String,
    },
    Quote(Vec<Block>),
    /// A numbered list has a `start`.
    List {
        start: Option<u64>,
        /// `a`, `A`, `i` or `I` where it counts in letters or Roman numerals.
        letters: Option<char>,
        items: Vec<Vec<Block>>,
    },
    Table(Table),
    Rule,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Inline {
    Text(String),
    Code(String),
    Styled(Style, Vec<Inline>),
    Link(String, Vec<Inline>),
    Picture(Picture),
    Math {
        tex: String,
        is_display: bool,
    },
    Note(usize),
    Checkbox(bool),
    /// A place that a link within the document points to.
    Anchor(String),
    Break,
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

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Origin {
    Link(String),
    Embedded(Vec<u8>),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Table {
    pub rows: Vec<Vec<Cell>>,
    pub header_rows: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cell {
    pub blocks: Vec<Block>,
    pub columns: usize,
    pub rows: usize,
    /// `left`, `center` or `right`.
    pub align: Option<&'static str>,
}

#[cfg(any(feature = "office", feature = "pdf"))]
impl Cell {
    pub fn new(blocks: Vec<Block>) -> Self {
        Self { blocks, columns: 1, rows: 1, align: None }
    }
}

impl Style {
    pub fn html_tag(self) -> &'static str {
        match self {
            Self::Emphasis => "em",
            Self::Strong => "strong",
            Self::Struck => "del",
            Self::Underline => "u",
            Self::Superscript => "sup",
            Self::Subscript => "sub",
        }
    }
}

impl Table {
    /// Each row's cells with the column that each begins in, and the number of columns.
    pub fn grid(&self) -> (Vec<Vec<(usize, &Cell)>>, usize) {
        // For each column, the first row that no cell from above covers.
        let mut free_from: Vec<usize> = Vec::new();
        let mut placed = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            let mut column = 0;
            let mut cells = Vec::new();
            for cell in row {
                while free_from.get(column).is_some_and(|&free| free > index) {
                    column += 1;
                }
                let end = column + cell.columns;
                free_from.resize(free_from.len().max(end), 0);
                free_from[column..end].fill(index + cell.rows);
                cells.push((column, cell));
                column = end;
            }
            placed.push(cells);
        }
        (placed, free_from.len())
    }
}

/// The words alone.
pub(crate) fn words(inlines: &[Inline]) -> String {
    let of = |inline: &Inline| match inline {
        Inline::Text(text) | Inline::Code(text) | Inline::Math { tex: text, .. } => text.clone(),
        Inline::Styled(_, inner) | Inline::Link(_, inner) => words(inner),
        Inline::Break => "\n".into(),
        _ => String::new(),
    };
    inlines.iter().map(of).collect()
}

/// A paragraph, unless nothing would be in it.
#[cfg(any(feature = "office", feature = "pdf"))]
pub(crate) fn paragraph(inlines: Vec<Inline>) -> Option<Block> {
    Some(tidy(inlines)).filter(|inlines| !inlines.is_empty()).map(Block::Paragraph)
}

/// Joins neighbours of one kind, and leaves no space doubled, at an end, or just inside a style,
/// where Markdown would not take it.
pub(crate) fn tidy(inlines: Vec<Inline>) -> Vec<Inline> {
    let mut inlines = spaced(joined(inlines));
    while take_space(&mut inlines, true) || inlines.pop_if(|last| *last == Inline::Break).is_some()
    {
    }
    while take_space(&mut inlines, false) || inlines.first() == Some(&Inline::Break) {
        if inlines.first() == Some(&Inline::Break) {
            inlines.remove(0);
        }
    }
    inlines
}

fn joined(inlines: Vec<Inline>) -> Vec<Inline> {
    let mut result: Vec<Inline> = Vec::with_capacity(inlines.len());
    for inline in inlines {
        match (result.last_mut(), inline) {
            (Some(Inline::Code(text)), Inline::Code(more)) => text.push_str(&more),
            (Some(Inline::Styled(a, inner)), Inline::Styled(b, more)) if *a == b => {
                inner.extend(more)
            }
            (Some(Inline::Link(a, inner)), Inline::Link(b, more)) if *a == b => inner.extend(more),
            (_, inline) => result.push(inline),
        }
    }
    result
}

fn spaced(inlines: Vec<Inline>) -> Vec<Inline> {
    let mut result = Vec::with_capacity(inlines.len());
    for mut inline in inlines {
        match &mut inline {
            Inline::Text(text) => push_text(&mut result, text),
            Inline::Styled(_, inner) | Inline::Link(_, inner) => {
                *inner = spaced(joined(std::mem::take(inner)));
                let ends_line = inner.pop_if(|last| *last == Inline::Break).is_some();
                let (before, after) = (take_space(inner, false), take_space(inner, true));
                push_text(&mut result, if before { " " } else { "" });
                if !inner.is_empty() {
                    result.push(inline);
                }
                push_text(&mut result, if after { " " } else { "" });
                result.extend(ends_line.then_some(Inline::Break));
            }
            Inline::Code(text) if text.is_empty() => {}
            Inline::Break => {
                take_space(&mut result, true);
                result.push(inline);
            }
            _ => result.push(inline),
        }
    }
    result
}

fn push_text(inlines: &mut Vec<Inline>, text: &str) {
    let text = match inlines.last() {
        Some(Inline::Text(last)) if last.ends_with(' ') => text.trim_start_matches(' '),
        Some(Inline::Break) => text.trim_start_matches(' '),
        _ => text,
    };
    match inlines.last_mut() {
        Some(Inline::Text(last)) => last.push_str(text),
        _ if text.is_empty() => {}
        _ => inlines.push(Inline::Text(text.into())),
    }
}

/// Removes the space at the end or at the start, and tells whether there was any.
fn take_space(inlines: &mut Vec<Inline>, at_end: bool) -> bool {
    let mut shown = inlines.iter().enumerate().filter(|(_, i)| !matches!(i, Inline::Anchor(_)));
    let Some((index, Inline::Text(text))) = (if at_end { shown.next_back() } else { shown.next() })
    else {
        return false;
    };
    let trimmed = if at_end { text.trim_end_matches(' ') } else { text.trim_start_matches(' ') };
    if trimmed.is_empty() {
        inlines.remove(index);
    } else if trimmed.len() < text.len() {
        inlines[index] = Inline::Text(trimmed.into());
    } else {
        return false;
    }
    true
}
