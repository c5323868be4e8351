//! Writing SVG markup.

use std::fmt::Display;

#[derive(Default)]
pub(super) struct Writer {
    pub markup: String,
}

impl Writer {
    /// Begins a start tag, which takes attributes until it is closed.
    pub fn open(&mut self, name: &str) -> &mut Self {
        self.markup.extend(["<", name]);
        self
    }

    pub fn attribute(&mut self, name: &str, value: impl Display) -> &mut Self {
        self.markup.extend([" ", name, "=\""]);
        self.text(&value.to_string());
        self.markup.push('"');
        self
    }

    pub fn close(&mut self) -> &mut Self {
        self.markup.push('>');
        self
    }

    pub fn end(&mut self, name: &str) {
        self.markup.extend(["</", name, ">"]);
    }

    pub fn text(&mut self, mut text: &str) -> &mut Self {
        while let Some(offset) = memchr::memchr3(b'&', b'<', b'"', text.as_bytes()) {
            let entity = match text.as_bytes()[offset] {
                b'&' => "&amp;",
                b'<' => "&lt;",
                _ => "&quot;",
            };
            self.push_unmarked(&text[..offset]);
            self.markup += entity;
            text = &text[offset + 1..];
        }
        self.push_unmarked(text);
        self
    }

    /// XML forbids `]]>` in text.
    fn push_unmarked(&mut self, text: &str) {
        match memchr::memchr(b'>', text.as_bytes()) {
            Some(_) => self.markup += &text.replace('>', "&gt;"),
            None => self.markup += text,
        }
    }
}
