//! Markdown: GitHub's, with or without definition lists, or CommonMark.

mod front_matter;
mod raw_html;
mod tree;

use comrak::nodes::NodeValue;
use comrak::{Arena, Node, Options};
pub(crate) use front_matter::FrontMatter;

use super::Settings;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{COMMONMARK, Format, MARKDOWN};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::content::document::Document;

pub(super) fn read(context: &Context, source: &Source, _: &Settings) -> Result<Document> {
    let text = context.read_text(source)?;
    let arena = Arena::new();
    let mut parsed = Parsed::new(context, &arena, source.format, &text);

    parsed.front.report_unshown(context);
    parsed.drop_repeated_title(context);
    tree::document(context, source, parsed)
}

/// A text as comrak reads it.
pub(crate) struct Parsed<'a> {
    pub front: FrontMatter,
    pub root: Node<'a>,
    /// Those that it was parsed with, and is to be rendered with.
    pub options: Options<'static>,
}

pub(crate) struct Heading {
    pub level: u8,
    pub text: String,
}

impl<'a> Parsed<'a> {
    pub fn new(context: &Context, arena: &'a Arena<'a>, dialect: Format, text: &str) -> Self {
        let mut options = options_for(dialect, text);
        options.render.r#unsafe = !context.limits().safe;

        let (front, body) = match dialect {
            COMMONMARK => (FrontMatter::default(), text),
            _ => FrontMatter::split(context, text),
        };
        let root = comrak::parse_document(arena, body, &options);

        if memchr::memchr(b'~', body.as_bytes()).is_some() {
            restore_tildes(arena, root);
        }
        if context.limits().safe {
            report_raw_html(context, root);
        }
        Self { front, root, options }
    }

    pub fn headings(&self) -> impl Iterator<Item = Heading> + use<'a> {
        self.root.descendants().filter_map(|node| match &node.data().value {
            NodeValue::Heading(heading) => {
                Some(Heading { level: heading.level, text: node.collect_text() })
            }
            _ => None,
        })
    }

    /// A title that is also the first heading is shown once, as that heading.
    pub fn drop_repeated_title(&mut self, context: &Context) {
        let first_heading = self.headings().next().map(|heading| heading.text);

        let title = &mut self.front.metadata.title;
        if let Some(repeated) = title.take_if(|title| Some(&*title) == first_heading.as_ref()) {
            context.drop_text(repeated);
        }
    }
}

fn options_for(dialect: Format, text: &str) -> Options<'static> {
    let mut options = Options::default();
    if dialect == COMMONMARK {
        return options;
    }

    let extension = &mut options.extension;
    extension.alerts = true;
    extension.autolink = true;
    extension.math_code = true;
    extension.math_dollars = true;
    extension.strikethrough = true;
    extension.table = true;
    extension.tasklist = true;
    extension.description_lists = dialect == MARKDOWN;
    // Numbering footnotes is a pass over the whole tree.
    extension.footnotes = text.contains("[^");
    options
}

/// A single tilde right after a letter or a digit marks a range, as in `3~5 days, 10~20 boats`.
fn restore_tildes<'a>(arena: &'a Arena<'a>, root: Node<'a>) {
    for node in Vec::from_iter(root.descendants().filter(|node| is_struck_by_mistake(node))) {
        let tilde = || arena.alloc(NodeValue::Text("~".into()).into());

        node.insert_before(tilde());
        while let Some(child) = node.first_child() {
            node.insert_before(child);
        }
        node.insert_before(tilde());
        node.detach();
    }
}

fn is_struck_by_mistake(node: Node) -> bool {
    if !matches!(node.data().value, NodeValue::Strikethrough(_)) {
        return false;
    }

    let column = |node: Node| node.data().sourcepos.start.column;
    let has_one_tilde = node.first_child().is_some_and(|first| column(first) == column(node) + 1);
    let follows_word = node.previous_sibling().is_some_and(|before| {
        matches!(&before.data().value, NodeValue::Text(text) if text.ends_with(char::is_alphanumeric))
    });
    has_one_tilde && follows_word
}

/// Under `--safe` no raw HTML is read or written.
fn report_raw_html(context: &Context, root: Node) {
    if root.descendants().any(|node| raw_html::markup_of(&node.data().value).is_some()) {
        context.lose(LossKind::Structure, "--safe dropped raw HTML");
    }
}

/// Whether the text has HTML other than comments.
pub(crate) fn has_raw_html(text: &str) -> bool {
    let arena = Arena::new();
    let root = comrak::parse_document(&arena, text, &Options::default());

    root.descendants().any(|node| {
        raw_html::markup_of(&node.data().value).is_some_and(|markup| !raw_html::is_comment(markup))
    })
}
