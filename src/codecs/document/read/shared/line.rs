//! The runs of one paragraph, as nested inlines.

use std::collections::HashSet;
use std::rc::Rc;

use super::story::Role;
use crate::base::context::Context;
use crate::content::document::{Inline, Style, words};

/// The formatting of a run that carries meaning. Sizes, colours and other fonts are design.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Character {
    pub is_bold: bool,
    pub is_italic: bool,
    pub is_struck: bool,
    pub is_underlined: bool,
    pub is_code: bool,
    /// `Superscript` or `Subscript`.
    pub script: Option<Style>,
}

/// Exponents are also made by raising a run, and 10³ must not read as 103.
pub(crate) fn shifted_script(half_points: i32) -> Option<Style> {
    // Less only aligns a run, and much more is a drop cap.
    match half_points {
        6..=20 => Some(Style::Superscript),
        -10..=-4 => Some(Style::Subscript),
        _ => None,
    }
}

#[derive(Default)]
pub(crate) struct Line {
    /// Where the runs that are added from now on lead.
    pub link: Option<Rc<str>>,
    spans: Vec<Span>,
}

/// Inlines of one look.
struct Span {
    character: Character,
    link: Option<Rc<str>>,
    inlines: Vec<Inline>,
    /// What the file holds, where a symbol font shows something else.
    written: Option<String>,
}

impl Line {
    /// Tabs and other control characters become spaces, but in code a tab stays.
    pub fn push_text(&mut self, text: &str, character: Character) {
        if text.is_empty() {
            return;
        }
        let inlines = self.open_span(character);
        if !matches!(inlines.last(), Some(Inline::Text(_))) {
            inlines.push(Inline::Text(String::new()));
        }
        let Some(Inline::Text(last)) = inlines.last_mut() else { return };

        let is_blanked = |c: char| c.is_ascii_control() && !(c == '\t' && character.is_code);
        if text.bytes().any(|byte| byte.is_ascii_control()) {
            last.push_str(&text.replace(is_blanked, " "));
        } else {
            last.push_str(text);
        }
    }

    /// `written` is what the file holds for the `signs` of a symbol font.
    pub fn push_signs(&mut self, signs: &str, written: &str, character: Character) {
        self.spans.push(Span {
            character,
            link: self.link.clone(),
            inlines: vec![Inline::Text(signs.replace(|c: char| c.is_ascii_control(), " "))],
            written: Some(written.into()),
        });
    }

    /// Anything but text. A mark, a picture or a formula has a look of its own.
    pub fn push(&mut self, inline: Inline) {
        self.open_span(Character::default()).push(inline);
    }

    /// The mark of a note, which is a link of its own.
    pub fn push_mark(&mut self, note: usize) {
        let link = self.link.take();
        self.push(Inline::Note(note));
        self.link = link;
    }

    pub fn is_empty(&self) -> bool {
        self.spans.iter().flat_map(|span| &span.inlines).all(Inline::is_anchor)
    }

    /// The plain text so far, which is taken off the line.
    pub fn take_text(&mut self) -> String {
        self.spans.drain(..).map(|span| words(&span.inlines)).collect()
    }

    pub fn append(&mut self, mut other: Line) {
        self.spans.append(&mut other.spans);
    }

    /// A paragraph of running text that is all in a typewriter's font is a line of code.
    pub fn role(&self, by_style: Role) -> Role {
        if by_style == Role::Body && self.is_code() { Role::Code } else { by_style }
    }

    /// Tells the audit of the words in the file that a symbol font made into something else.
    fn drop_disguised_words(&self, context: &Context) {
        if self.spans.iter().all(|span| span.written.is_none()) {
            return;
        }
        let shown: String = self.spans.iter().map(|span| words(&span.inlines)).collect();
        let shown: HashSet<&str> = shown.split_whitespace().collect();

        // A census may take a sign for a letter of its word, or for a gap.
        let (mut as_letters, mut as_gaps) = (String::new(), String::new());
        for span in &self.spans {
            let text = words(&span.inlines);
            as_letters += span.written.as_ref().unwrap_or(&text);
            as_gaps += if span.written.is_some() { " " } else { &text };
        }

        let written = as_letters.split_whitespace().chain(as_gaps.split_whitespace());
        for word in written.filter(|word| !shown.contains(word)) {
            context.drop_text(word);
        }
    }

    fn is_code(&self) -> bool {
        let mut has_code = false;
        for span in &self.spans {
            for inline in &span.inlines {
                match inline {
                    Inline::Text(_) if span.character.is_code && span.link.is_none() => {
                        has_code = true
                    }
                    Inline::Text(text) if text.trim().is_empty() => {}
                    Inline::Break | Inline::Anchor(_) => {}
                    _ => return false,
                }
            }
        }
        has_code
    }

    /// Leaves the line empty, for the next paragraph. A link may go on there.
    pub fn finish(&mut self, context: &Context, role: Role) -> Vec<Inline> {
        self.drop_disguised_words(context);
        let mut line = Vec::with_capacity(self.spans.len());
        for span in self.spans.drain(..) {
            span.add_to(&mut line, role);
        }
        line
    }

    fn open_span(&mut self, character: Character) -> &mut Vec<Inline> {
        let goes_on = self.spans.last().is_some_and(|last| {
            last.character == character && last.link == self.link && last.written.is_none()
        });
        if !goes_on {
            self.spans.push(Span {
                character,
                link: self.link.clone(),
                inlines: Vec::new(),
                written: None,
            });
        }
        let last = self.spans.len() - 1;
        &mut self.spans[last].inlines
    }
}

impl Extend<Inline> for Line {
    fn extend<I: IntoIterator<Item = Inline>>(&mut self, inlines: I) {
        for inline in inlines {
            self.push(inline);
        }
    }
}

impl Span {
    fn add_to(self, line: &mut Vec<Inline>, role: Role) {
        let Self { character, link, mut inlines, .. } = self;
        if role == Role::Code {
            line.append(&mut inlines);
            return;
        }
        if character.is_code {
            inlines = vec![Inline::Code(words(&inlines))];
        }

        // From the innermost. A heading is bold as a whole, and a link is underlined.
        let styles = [
            character.script,
            (character.is_underlined && link.is_none() && !role.is_heading())
                .then_some(Style::Underline),
            character.is_struck.then_some(Style::Struck),
            character.is_italic.then_some(Style::Emphasis),
            (character.is_bold && !role.is_heading()).then_some(Style::Strong),
        ];
        for style in styles.into_iter().flatten() {
            inlines = vec![Inline::Styled(style, inlines)];
        }

        match link {
            Some(address) => line.push(Inline::Link(address.to_string(), inlines)),
            None => line.append(&mut inlines),
        }
    }
}
