//! Timed text, as every subtitle codec reads and writes it.

#[derive(Debug, Default)]
pub(crate) struct Track {
    pub cues: Vec<Cue>,
    /// It had colours, fonts or positions, which are not carried between formats.
    pub has_layout: bool,
    /// It told when each word is spoken, as automatic captions do.
    pub times_words: bool,
}

/// Words that are shown together.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cue {
    pub start_ms: u64,
    pub end_ms: u64,
    pub spans: Vec<Span>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Span {
    /// Its lines end in `\n`.
    Text(String),
    On(Style),
    Off(Style),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Italic,
    Bold,
    Underline,
}

impl Style {
    /// Every format names a style by this letter.
    pub fn letter(self) -> &'static str {
        match self {
            Self::Italic => "i",
            Self::Bold => "b",
            Self::Underline => "u",
        }
    }

    pub fn of_letter(letter: &str) -> Option<Self> {
        let styles = [Self::Italic, Self::Bold, Self::Underline];
        styles.into_iter().find(|style| style.letter() == letter)
    }
}

/// Adds text, to the last span if that is text too.
pub(crate) fn push_text(spans: &mut Vec<Span>, text: &str) {
    if text.is_empty() {
        return;
    }

    match spans.last_mut() {
        Some(Span::Text(before)) => before.push_str(text),
        _ => spans.push(Span::Text(text.to_owned())),
    }
}
