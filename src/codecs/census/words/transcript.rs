//! A document's text as a stream of lines, each from one part of the document.

/// A longer line is passed on at its next space, so that memory does not grow with the file.
const LONG_LINE_BYTES: usize = 1 << 16;

/// Where text stands, which decides whether a result owes it and what can explain its absence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    /// The running text, with its tables, captions and footnotes.
    Body,
    /// Title, authors and abstract, where they are kept apart from the body.
    TitleBlock,
    /// Only its numbers are the same in every notation.
    Formula,
    Comment,
    /// Page headers and footers.
    Margin,
    SpeakerNote,
    HiddenSlide,
    TextBox,
    /// The labels of charts, diagrams and inline SVG.
    Drawing,
    /// Blocks of HTML inside Markdown.
    RawHtml,
    /// Text to CommonMark that may be markup to pandoc: attributes, TeX, lettered lists.
    PandocSyntax,
    /// Hidden, generated or descriptive text. A source does not owe it, but a result has it.
    Unsure,
}

impl Part {
    /// The part of something of the kind `inner` that stands inside this part.
    pub(super) fn enclosing(self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Body, _) => inner,
            (_, Self::Unsure) => Self::Unsure,
            (Self::Formula, Self::Formula) => Self::Formula,
            (_, Self::Formula) => Self::Unsure,
            _ => self,
        }
    }
}

/// Gathers the pieces of text that a format's markup separates, and passes on whole lines.
pub(super) struct Transcript<'a> {
    line: String,
    part: Part,
    listener: &'a mut dyn FnMut(Part, &str),
}

impl<'a> Transcript<'a> {
    pub fn new(listener: &'a mut dyn FnMut(Part, &str)) -> Self {
        Self { line: String::new(), part: Part::Body, listener }
    }

    /// Continues the line, and the last word of it.
    pub fn write(&mut self, part: Part, mut text: &str) {
        if part != self.part {
            self.end_line();
            self.part = part;
        }

        if self.line.len() + text.len() > LONG_LINE_BYTES
            && let Some((finished, rest)) = text.rsplit_once([' ', '\n'])
        {
            self.line.push_str(finished);
            self.end_line();
            text = rest;
        }
        self.line.push_str(text);
    }

    pub fn write_char(&mut self, part: Part, character: char) {
        self.write(part, character.encode_utf8(&mut [0; 4]));
    }

    /// Writes text that is a line to itself.
    pub fn write_line(&mut self, part: Part, text: &str) {
        self.end_line();
        self.write(part, text);
        self.end_line();
    }

    pub fn end_word(&mut self) {
        self.write(self.part, " ");
    }

    pub fn end_line(&mut self) {
        if !self.line.is_empty() {
            (self.listener)(self.part, &self.line);
            self.line.clear();
        }
    }
}
