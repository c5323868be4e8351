//! What a document says about itself.

use super::Block;

#[derive(Debug, Default)]
pub(crate) struct Metadata {
    pub title: Option<String>,
    pub subtitle: Option<String>,
    pub authors: Vec<String>,
    /// As the source spells it.
    pub date: Option<String>,
    /// The abstract.
    pub summary: Vec<Block>,
    /// A BCP 47 tag, such as `en` or `pt-BR`.
    pub language: Option<String>,
    pub direction: Option<Direction>,
}

/// The way that lines of text run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    LeftToRight,
    RightToLeft,
}

impl Metadata {
    /// All the authors in one line.
    pub fn author_line(&self) -> Option<String> {
        if self.authors.is_empty() {
            return None;
        }

        // A name may be written "Brandt, Q.".
        let has_comma = self.authors.iter().any(|author| author.contains(','));
        Some(self.authors.join(if has_comma { "; " } else { ", " }))
    }

    /// The lines below the title: subtitle, authors and date.
    pub fn byline(&self) -> Vec<String> {
        let lines = [self.subtitle.clone(), self.author_line(), self.date.clone()];
        lines.into_iter().flatten().collect()
    }
}

impl Direction {
    pub fn named(name: &str) -> Option<Self> {
        let both = [Self::LeftToRight, Self::RightToLeft];
        both.into_iter().find(|direction| name.eq_ignore_ascii_case(direction.name()))
    }

    /// Its name in HTML, in front matter and in Typst.
    pub fn name(self) -> &'static str {
        match self {
            Self::LeftToRight => "ltr",
            Self::RightToLeft => "rtl",
        }
    }
}
