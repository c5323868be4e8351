//! Documents: Markdown and plain text natively, and the rest through pandoc.

mod markdown;
mod markdown_text;
mod page;
mod pandoc;
mod plain;

pub(super) use page::escape_markup;

use crate::handler::Handler;

pub(super) fn handlers() -> Vec<Box<dyn Handler>> {
    vec![Box::new(markdown::Markdown), Box::new(plain::PlainText), Box::new(pandoc::Pandoc)]
}
