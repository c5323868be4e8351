//! Saying what a reader or a writer knowingly leaves out.

use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::content::document::{self as model, Block, Document, Inline, Unsupported};

/// For a reader that has met something that the model has no form for: a node with its text,
/// or if it has none, a report.
pub(super) fn unsupported(
    context: &Context,
    loss: LossKind,
    what: &str,
    text: &str,
) -> Option<Inline> {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if text.is_empty() {
        context.lose(loss, format_args!("{what} is left out"));
        return None;
    }
    Some(Inline::Unsupported(Unsupported { what: what.into(), loss, text }))
}

/// Reports an unsupported node, and gives the text that a writer keeps of it.
pub(super) fn text_of<'a>(context: &Context, node: &'a Unsupported) -> &'a str {
    context.lose(node.loss, format_args!("{} is kept only as its text", node.what));
    &node.text
}

/// For a writer whose format has no pages.
pub(super) fn headers_and_footers(context: &Context, document: &Document) {
    let mut before: [&[Block]; 2] = [&[], &[]];

    for section in &document.sections {
        let own = [section.header.as_slice(), section.footer.as_slice()];
        for (blocks, earlier) in own.into_iter().zip(before) {
            // A section that goes on with the same header adds no words to the source.
            if blocks != earlier {
                running_text(context, "page headers and footers", blocks);
            }
        }
        before = own;
    }
}

/// Reports a header or a footer, unless it shows nothing but a page number.
pub(super) fn running_text(context: &Context, what: &str, blocks: &[Block]) {
    let mut found = Found::default();
    model::for_each_line(blocks, &mut |line| {
        found.search(line);
        context.drop_text(model::words(line));
    });

    if found.words {
        context.lose(LossKind::Content, format_args!("{what} are left out"));
    } else if found.pictures {
        context.lose(LossKind::Resource, format_args!("the pictures in {what} are left out"));
    }
}

#[derive(Default)]
struct Found {
    words: bool,
    pictures: bool,
}

impl Found {
    fn search(&mut self, line: &[Inline]) {
        for inline in line {
            match inline {
                Inline::Text(text) | Inline::Code(text) => {
                    self.words |= text.contains(char::is_alphanumeric)
                }
                Inline::Styled(_, inner) | Inline::Link(_, inner) => self.search(inner),
                Inline::Math(_) | Inline::Note(_) | Inline::Checkbox(_) => self.words = true,
                Inline::Picture(_) => self.pictures = true,
                Inline::Unsupported(_) => self.words = true,
                Inline::Field(..) | Inline::Anchor(_) | Inline::Break => {}
            }
        }
    }
}
