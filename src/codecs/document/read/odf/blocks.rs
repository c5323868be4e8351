//! Paragraphs, and the other things that stand between them.

use super::super::shared::{Line, Marker, Paragraph, Role, Story, Unshown};
use super::Reader;
use super::lists::{OpenList, number};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::codecs::document::left_out;
use crate::content::document::{Block, Inline};

/// Elements that only hold blocks: sections, and indexes with the text that was made for them.
const WRAPPERS: [&str; 11] = [
    "text:section",
    "text:index-body",
    "text:index-title",
    "text:table-of-content",
    "text:alphabetical-index",
    "text:bibliography",
    "text:illustration-index",
    "text:object-index",
    "text:table-index",
    "text:user-index",
    "text:numbered-paragraph",
];
/// Elements that show nothing, besides declarations and the sources of indexes.
const UNSEEN: [&str; 14] = [
    "text:soft-page-break",
    "text:change",
    "text:change-start",
    "text:change-end",
    "text:number",
    "text:alphabetical-index-auto-mark-file",
    "office:forms",
    "office:event-listeners",
    "draw:page-thumbnail",
    "presentation:animations",
    "table:calculation-settings",
    "dc:creator",
    "dc:date",
    "meta:date-string",
];

impl<'a> Reader<'a> {
    /// A story of its own: a cell, a note, a text box or a header.
    pub(super) fn story(&mut self, parent: Node<'a>) -> Result<Vec<Block>> {
        let outer_attachments = std::mem::take(&mut self.attachments);
        let mut story = Story::default();
        self.add_blocks(parent, None, &mut story)?;
        self.attachments = outer_attachments;
        Ok(story.finish())
    }

    pub(super) fn add_blocks(
        &mut self,
        parent: Node<'a>,
        mut list: Option<&mut OpenList>,
        story: &mut Story,
    ) -> Result<()> {
        for node in parent.children() {
            self.add_block(node, list.as_deref_mut(), story)?;
        }
        Ok(())
    }

    pub(super) fn add_block(
        &mut self,
        node: Node<'a>,
        list: Option<&mut OpenList>,
        story: &mut Story,
    ) -> Result<()> {
        match node.name() {
            "text:p" | "text:h" => self.add_paragraph(node, list, story)?,
            "text:list" => self.add_list(node, list.as_deref(), story)?,
            "table:table" => {
                if let Some(table) = self.table(node)? {
                    story.push_block(Block::Table(table));
                }
            }
            "text:tracked-changes" => self.report_changes(node),
            "text:section" if node.attribute("text:display") == Some("none") => {
                Unshown::Hidden.report(self.context, &paragraphs_text(node));
            }
            name if WRAPPERS.contains(&name) => self.add_blocks(node, list, story)?,
            name if is_unseen(name) => {}
            // A drawing, a comment or anything unknown is as in a paragraph of its own.
            _ => {
                let mut line = Line::default();
                self.add_inline(node, Default::default(), &mut line)?;
                story.push_paragraph(Paragraph {
                    content: line.finish(self.context, Role::Body),
                    ..Paragraph::default()
                });
                for block in self.attachments.drain(..) {
                    story.push_block(block);
                }
            }
        }
        Ok(())
    }

    fn add_paragraph(
        &mut self,
        node: Node<'a>,
        list: Option<&mut OpenList>,
        story: &mut Story,
    ) -> Result<()> {
        self.context.checkpoint()?;
        let style = self.styles.of_paragraph(node.attribute("text:style-name"));
        let mut line = Line::default();
        self.add_inlines(node, style.text, &mut line)?;

        let mut role = line.role(style.role);
        let mut place = list.map(|list| {
            let place = list.place.clone();
            list.place.marker = Marker::None;
            place
        });
        if node.name() == "text:h" {
            let level: u8 = number(node, "text:outline-level").unwrap_or(1).max(1);
            role = if role == Role::Title { role } else { Role::Heading(level) };
            if place.is_none() && style.list_style != Some("") && role != Role::Title {
                place = self.outline_place(node, usize::from(level) - 1);
            }
        }

        if style.breaks_page {
            story.push_page_break();
        }
        story.push_paragraph(Paragraph {
            role,
            content: line.finish(self.context, role),
            list: place,
        });
        story.attach(std::mem::take(&mut self.attachments));
        Ok(())
    }

    /// A slide's title, from its frame.
    pub(super) fn title(&mut self, frame: Node<'a>) -> Result<Vec<Inline>> {
        let mut line = Line::default();
        for paragraph in
            frame.descendants().filter(|node| matches!(node.name(), "text:p" | "text:h"))
        {
            self.add_inlines(paragraph, Default::default(), &mut line)?;
            line.push_text(" ", Default::default());
        }
        Ok(line.finish(self.context, Role::Title))
    }

    /// The text is as if all were accepted, and what they deleted is kept only here.
    fn report_changes(&self, changes: Node) {
        for change in changes.children().flat_map(Node::children) {
            match change.name() {
                "text:deletion" => Unshown::Deleted.report(self.context, &paragraphs_text(change)),
                _ => self.context.lose(LossKind::Metadata, "tracked changes are accepted"),
            }
        }
    }

    pub(super) fn unknown(&self, node: Node) -> Option<Inline> {
        let what = format!("the element <{}>", node.name());
        left_out::unsupported(
            self.context,
            LossKind::Structure,
            &what,
            &node.texts().collect::<Vec<_>>().join(" "),
        )
    }
}

fn is_unseen(name: &str) -> bool {
    UNSEEN.contains(&name)
        || name.ends_with("-decls")
        || name.ends_with("-source")
        || name.ends_with("-initials")
        || name.ends_with(":initials")
        || name.starts_with("anim:")
}

/// The words of the paragraphs below `node`.
fn paragraphs_text(node: Node) -> String {
    let paragraphs = node.descendants().filter(|inner| matches!(inner.name(), "text:p" | "text:h"));
    paragraphs.map(Node::text).collect::<Vec<_>>().join(" ")
}
