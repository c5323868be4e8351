//! Markdown events as plain text.

use pulldown_cmark::{Event, LinkType, Options, Parser, Tag, TagEnd};

use super::markdown::{has_front_matter, stated_title};
use crate::loss::LossKind;
use crate::step::Step;

#[derive(Default)]
struct Writer {
    text: String,
    /// For each open list, the next number if it is numbered.
    lists: Vec<Option<u64>>,
    /// For each open link, the address to print after its words.
    links: Vec<Option<String>>,
    in_front_matter: bool,
}

pub(super) fn render(step: &Step, source: &str) -> String {
    let mut options = Options::ENABLE_TABLES
        | Options::ENABLE_FOOTNOTES
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_TASKLISTS;
    options.set(Options::ENABLE_YAML_STYLE_METADATA_BLOCKS, has_front_matter(source));
    let mut writer = Writer::default();
    let mut html_block = String::new();
    for event in Parser::new_ext(source, options) {
        match event {
            Event::Start(Tag::Image { .. }) => {
                step.lose(LossKind::Resource, "pictures became their descriptions")
            }
            Event::Html(html) => html_block.push_str(&html),
            Event::End(TagEnd::HtmlBlock) => {
                writer.text.push_str(without_tags(&std::mem::take(&mut html_block)).trim());
                writer.end_with(2);
            }
            other => writer.take(other),
        }
    }
    writer.text.truncate(writer.text.trim_end().len());
    writer.end_with(1);
    writer.text
}

impl Writer {
    fn take(&mut self, event: Event) {
        match event {
            Event::Text(block) if self.in_front_matter => self.text.extend(stated_title(&block)),
            Event::Text(text) | Event::Code(text) => self.text.push_str(&text),
            Event::SoftBreak | Event::HardBreak => self.text.push('\n'),
            Event::InlineHtml(tag) if tag.starts_with("<br") => self.text.push('\n'),
            Event::FootnoteReference(label) => self.text += &format!("[{label}]"),
            Event::TaskListMarker(is_done) => {
                self.text.push_str(if is_done { "[x] " } else { "[ ] " })
            }
            Event::Rule => self.text.push_str("----\n\n"),
            Event::Start(tag) => self.open(tag),
            Event::End(tag) => self.close(tag),
            _ => {}
        }
    }

    fn open(&mut self, tag: Tag) {
        match tag {
            Tag::MetadataBlock(_) => self.in_front_matter = true,
            Tag::List(first) => self.lists.push(first),
            Tag::FootnoteDefinition(label) => self.text += &format!("[{label}] "),
            Tag::Strikethrough => self.text.push_str("~~"),
            Tag::Link { link_type, dest_url, .. } => {
                let is_shown = matches!(link_type, LinkType::Autolink | LinkType::Email)
                    || dest_url.starts_with('#');
                self.links.push((!is_shown).then(|| format!(" ({dest_url})")));
            }
            Tag::Item => {
                self.end_with(1);
                self.text += &"  ".repeat(self.lists.len().saturating_sub(1));
                match self.lists.last_mut() {
                    Some(Some(number)) => {
                        self.text += &format!("{}. ", std::mem::replace(number, *number + 1))
                    }
                    _ => self.text.push_str("- "),
                }
            }
            _ => {}
        }
    }

    fn close(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Link => self.text.extend(self.links.pop().flatten()),
            TagEnd::Strikethrough => self.text.push_str("~~"),
            TagEnd::TableCell => self.text.push('\t'),
            TagEnd::TableHead | TagEnd::TableRow => {
                self.text.pop();
                self.text.push('\n');
            }
            TagEnd::List(_) => {
                self.lists.pop();
                self.end_with(if self.lists.is_empty() { 2 } else { 1 });
            }
            TagEnd::Paragraph
            | TagEnd::Heading(_)
            | TagEnd::CodeBlock
            | TagEnd::Table
            | TagEnd::MetadataBlock(_) => {
                self.in_front_matter = false;
                self.end_with(2);
            }
            _ => {}
        }
    }

    fn end_with(&mut self, line_ends: usize) {
        let present = self.text.len() - self.text.trim_end_matches('\n').len();
        if !self.text.is_empty() {
            self.text += &"\n".repeat(line_ends.saturating_sub(present));
        }
    }
}

/// The words of a block of raw HTML.
fn without_tags(html: &str) -> String {
    if ["<script", "<style"].iter().any(|tag| html.trim_start().starts_with(tag)) {
        return String::new();
    }
    let outside = |text: &str, open: &str, close: &str| {
        let mut pieces = text.split(open);
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |kept, piece| {
            kept + piece.split_once(close).map_or(piece, |(_, after)| after)
        })
    };
    let words = outside(&outside(&html.replace("</td>", "\t"), "<!--", "-->"), "<", ">");
    [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&nbsp;", " "), ("&amp;", "&")]
        .iter()
        .fold(words, |words, (entity, character)| words.replace(entity, character))
}
