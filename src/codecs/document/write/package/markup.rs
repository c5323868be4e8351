//! XML that is written straight into a string, and is well-formed whatever the text holds.

use std::fmt::{self, Display, Write};

use crate::base::context::Context;
use crate::base::loss::LossKind;

pub(crate) const XML_DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// The first byte of U+FFFE and U+FFFF, which XML forbids.
const NONCHARACTER_LEAD: u8 = 0xEF;

type Attributes<'a> = &'a [(&'a str, &'a dyn Display)];

pub(crate) struct Markup<'a> {
    context: &'a Context<'a>,
    xml: String,
}

impl<'a> Markup<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self { context, xml: String::new() }
    }

    pub fn as_str(&self) -> &str {
        &self.xml
    }

    /// Gives what has been written, and begins anew.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.xml)
    }

    /// Markup of our own, never a document's text.
    pub fn raw(&mut self, markup: &str) {
        self.xml.push_str(markup);
    }

    /// Takes back the end tag, if that is the last thing written.
    pub fn reopen(&mut self, end_tag: &str) -> bool {
        let Some(length) = self.xml.strip_suffix(end_tag).map(str::len) else { return false };
        self.xml.truncate(length);
        true
    }

    pub fn open(&mut self, name: &str, attributes: Attributes) {
        self.begin_tag(name, attributes);
        self.xml.push('>');
    }

    pub fn close(&mut self, name: &str) {
        self.xml.extend(["</", name, ">"]);
    }

    pub fn empty(&mut self, name: &str, attributes: Attributes) {
        self.begin_tag(name, attributes);
        self.xml.push_str("/>");
    }

    /// An element with nothing but text in it.
    pub fn leaf(&mut self, name: &str, attributes: Attributes, text: &str) {
        self.open(name, attributes);
        self.text(text);
        self.close(name);
    }

    /// A tag that is left unfinished, for `attribute` to add to.
    pub fn begin_tag(&mut self, name: &str, attributes: Attributes) {
        self.xml.extend(["<", name]);
        for (name, value) in attributes {
            self.attribute(name, value);
        }
    }

    pub fn attribute(&mut self, name: &str, value: impl Display) {
        self.xml.extend([" ", name, "=\""]);
        // Writing into a string cannot fail.
        let _ = write!(Escaping(self), "{value}");
        self.xml.push('"');
    }

    pub fn text(&mut self, text: &str) {
        let mut copied = 0;

        for (at, byte) in text.bytes().enumerate() {
            let (replacement, length) = match byte {
                b'&' => ("&amp;", 1),
                b'<' => ("&lt;", 1),
                b'>' => ("&gt;", 1),
                b'"' => ("&quot;", 1),
                b'\t' | b'\n' | b'\r' => continue,
                b'\x0B' | b'\x0C' => (" ", 1),
                ..b' ' => (self.stand_in(), 1),
                NONCHARACTER_LEAD if text[at..].starts_with(['\u{FFFE}', '\u{FFFF}']) => {
                    (self.stand_in(), '\u{FFFF}'.len_utf8())
                }
                _ => continue,
            };
            self.xml.extend([&text[copied..at], replacement]);
            copied = at + length;
        }
        self.xml.push_str(&text[copied..]);
    }

    fn stand_in(&self) -> &'static str {
        self.context.lose(LossKind::Glyphs, "control characters that XML forbids became \u{FFFD}");
        "\u{FFFD}"
    }
}

struct Escaping<'m, 'a>(&'m mut Markup<'a>);

impl Write for Escaping<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.text(text);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::environment::Environment;
    use crate::base::testing::seeded;
    use crate::base::xml::Tree;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn any_text_stays_text(text in "[<>&\"'a\\]\\x00\\x1b\u{FFFE}\u{FFFF}\u{FFFC}é]*") {
            let environment = Environment::default();
            let context = environment.context();
            let mut markup = Markup::new(&context);
            markup.leaf("p", &[("title", &text)], &text);

            let expected = text.replace(['\0', '\x1b', '\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
            let tree = Tree::parse(&context, markup.as_str()).unwrap();
            prop_assert_eq!(tree.root().attribute("title"), Some(expected.as_str()));
            prop_assert_eq!(tree.root().text(), expected);
        }
    }
}
