//! The raw HTML among Markdown's blocks, made into one piece for the HTML reader.

use comrak::nodes::NodeValue;
use comrak::{Node, Options};

use crate::base::error::{Classify, Result};
use crate::codecs::document::read::html::Slot;

/// The parser takes all that follows one of these for text, up to its closing tag.
const RAW_TEXT_ELEMENTS: [&str; 10] = [
    "iframe",
    "noembed",
    "noframes",
    "noscript",
    "plaintext",
    "script",
    "style",
    "textarea",
    "title",
    "xmp",
];

pub(super) fn markup_of(value: &NodeValue) -> Option<&str> {
    match value {
        NodeValue::HtmlBlock(block) => Some(&block.literal),
        NodeValue::HtmlInline(markup) => Some(markup),
        _ => None,
    }
}

pub(super) fn is_comment(markup: &str) -> bool {
    markup.trim_start().starts_with("<!--")
}

/// Whether the node is raw HTML, or a line that has some. The blocks inside a block do not count.
pub(super) fn is_in(node: Node) -> bool {
    match node.data().value {
        NodeValue::Paragraph | NodeValue::Heading(_) => {}
        ref value if value.block() => return markup_of(value).is_some(),
        _ => {}
    }
    node.descendants().any(|inner| markup_of(&inner.data().value).is_some())
}

/// Neighbouring nodes as HTML. Only those with raw HTML in them are written out.
pub(super) struct Mixture<'a> {
    pub html: String,
    /// What stands in the HTML as slots, in their order.
    pub parts: Vec<Part<'a>>,
}

pub(super) enum Part<'a> {
    /// Blocks of pure Markdown.
    Blocks(Vec<Node<'a>>),
    /// The mark of the note with this number, counted from 1.
    NoteMark(u32),
}

impl<'a> Mixture<'a> {
    /// `heading_id` gives the id of each heading that is written out.
    pub fn of(
        nodes: &[Node<'a>],
        options: &Options,
        heading_id: impl Fn(Node<'a>) -> Option<String>,
    ) -> Result<Self> {
        let mut mixture = Self { html: String::new(), parts: Vec::new() };

        for run in nodes.chunk_by(|a, b| is_pure_block(a) && is_pure_block(b)) {
            let node = run[0];
            if is_pure_block(node) {
                let slot = mixture.slot(Part::Blocks(run.to_vec()));
                mixture.html += &slot;
            } else {
                mixture.write(node, options, heading_id(node))?;
            }
        }

        mixture.escape_unclosed_raw_text();
        Ok(mixture)
    }

    fn slot(&mut self, part: Part<'a>) -> String {
        self.parts.push(part);
        Slot::markup(self.parts.len() - 1)
    }

    fn write(&mut self, node: Node<'a>, options: &Options, id: Option<String>) -> Result<()> {
        for inner in node.descendants() {
            let value = &mut inner.data.borrow_mut().value;
            if let NodeValue::FootnoteReference(mark) = value {
                *value = NodeValue::Raw(self.slot(Part::NoteMark(mark.ix)));
            }
        }

        // comrak would number a heading's id anew, and leave out the `<p>` in a tight list.
        let tag = match &node.data().value {
            NodeValue::Heading(heading) => format!("h{}", heading.level),
            NodeValue::Paragraph => "p".into(),
            _ => {
                return comrak::format_html(node, options, &mut self.html)
                    .or_failed("reading HTML");
            }
        };

        self.html += &match id {
            Some(id) => format!("<{tag} id=\"{id}\">"),
            None => format!("<{tag}>"),
        };
        for child in node.children() {
            comrak::format_html(child, options, &mut self.html).or_failed("reading HTML")?;
        }
        self.html += &format!("</{tag}>\n");
        Ok(())
    }

    /// A sentence about "the <title> tag" must not swallow the rest of the document.
    fn escape_unclosed_raw_text(&mut self) {
        let lowercase = self.html.to_ascii_lowercase();
        let mut places = Vec::new();

        for name in RAW_TEXT_ELEMENTS {
            let last_closing = lowercase.rfind(&format!("</{name}")).unwrap_or(0);
            let rest = &lowercase[last_closing..];

            for (at, opening) in rest.match_indices(&format!("<{name}")) {
                if rest[at + opening.len()..].starts_with(['>', '/', ' ', '\t', '\n']) {
                    places.push(last_closing + at);
                }
            }
        }
        places.sort_unstable();

        let mut escaped = String::with_capacity(self.html.len());
        let mut copied = 0;
        for at in places {
            escaped.extend([&self.html[copied..at], "&lt;"]);
            copied = at + 1;
        }
        self.html = escaped + &self.html[copied..];
    }
}

fn is_pure_block(node: Node) -> bool {
    node.data().value.block() && !is_in(node)
}
