//! Paragraphs, and the other things that stand between them.

use super::super::embedded;
use super::super::shared::{Line, ListPlace, Paragraph, Role, Story, Unshown};
use super::styles::ParagraphProperties;
use super::{Reader, chosen_alternative};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::codecs::document::left_out;
use crate::content::document::Inline;

/// Elements that only wrap content, at any level.
const WRAPPERS: [&str; 8] =
    ["w:sdt", "w:sdtContent", "w:customXml", "w:smartTag", "w:ins", "w:moveTo", "w:dir", "w:bdo"];
/// Elements that show nothing, besides properties and the two ends of a range.
const UNSEEN: [&str; 8] = [
    "w:proofErr",
    "w:bookmarkEnd",
    "w:permStart",
    "w:permEnd",
    "w:tblGrid",
    "w:tblPrEx",
    "w:lastRenderedPageBreak",
    "w:background",
];

/// What an element is, where its own name does not tell the caller.
pub(super) enum Kind<'t> {
    /// Its content is read in its place.
    Wrapper(Node<'t>),
    /// It shows nothing, or has been reported as left out.
    Nothing,
    Unknown,
}

/// The paragraph being read. One whose mark is deleted runs on into the next.
#[derive(Default)]
pub(super) struct Draft {
    pub line: Line,
    /// A page break stands before all its text, or after some.
    pub breaks_before: bool,
    pub breaks_after: bool,
}

impl Reader<'_> {
    pub(super) fn add_blocks(&mut self, parent: Node, story: &mut Story) -> Result<()> {
        let mut draft = Draft::default();
        self.add_children(parent, &mut draft, story)?;

        self.fields.end_paragraph(&mut draft.line);
        self.push_paragraph(Role::Body, None, &mut draft, story);
        Ok(())
    }

    fn add_children(&mut self, parent: Node, draft: &mut Draft, story: &mut Story) -> Result<()> {
        for node in parent.children() {
            match node.name() {
                "w:p" => self.add_paragraph(node, draft, story)?,
                "w:tbl" => self.add_table(node, story)?,
                "w:altChunk" => self.add_chunk(node, story)?,
                "w:bookmarkStart" => {
                    story.push_anchor(node.attribute("w:name").unwrap_or_default().into())
                }
                // Some programs write these with no paragraph around them.
                "w:r" | "m:oMath" | "m:oMathPara" => {
                    self.add_inline(node, Default::default(), draft)?
                }
                _ => match self.kind_of(node) {
                    Kind::Wrapper(inner) => self.add_children(inner, draft, story)?,
                    Kind::Nothing => {}
                    Kind::Unknown => story.push_paragraph(Paragraph {
                        content: Vec::from_iter(self.unknown(node)),
                        ..Paragraph::default()
                    }),
                },
            }
        }
        Ok(())
    }

    fn add_paragraph(&mut self, node: Node, draft: &mut Draft, story: &mut Story) -> Result<()> {
        self.part.context.checkpoint()?;
        let own = node.child("w:pPr");
        let style = self.definitions.styles.of_paragraph(own);
        draft.breaks_before |= style.paragraph.breaks_page;
        self.add_inlines(node, style.run, draft)?;

        let section = own.and_then(|own| own.child("w:sectPr"));
        if section.is_none() && own.is_some_and(runs_on) {
            return Ok(());
        }

        self.fields.end_paragraph(&mut draft.line);

        let ParagraphProperties { role, indent, .. } = style.paragraph;
        let list =
            self.list_place(&style.paragraph, own).or_else(|| story.continuation(role, indent));
        self.push_paragraph(draft.line.role(role), list, draft, story);

        match section {
            Some(properties) => self.end_section(Some(properties), story),
            None => Ok(()),
        }
    }

    fn push_paragraph(
        &mut self,
        role: Role,
        list: Option<ListPlace>,
        draft: &mut Draft,
        story: &mut Story,
    ) {
        if std::mem::take(&mut draft.breaks_before) {
            story.push_page_break();
        }
        story.push_paragraph(Paragraph {
            role,
            content: draft.line.finish(self.part.context, role),
            list,
        });
        story.attach(std::mem::take(&mut self.attachments));
        if std::mem::take(&mut draft.breaks_after) {
            story.push_page_break();
        }
    }

    /// A whole other file, which Word converts when it opens the document.
    fn add_chunk(&mut self, node: Node, story: &mut Story) -> Result<()> {
        let link = node.attribute("r:id").and_then(|id| self.part.links.get(id));
        let Some(link) = link.filter(|link| !link.is_external) else { return Ok(()) };
        let Some(content) = self.part.package.bytes(&link.target)? else { return Ok(()) };

        let settings = self.definitions.settings;
        let notes = &mut self.progress.notes;
        for block in embedded::read(self.part.context, settings, &link.target, &content, notes)? {
            story.push_block(block);
        }
        Ok(())
    }

    pub(super) fn kind_of<'t>(&self, node: Node<'t>) -> Kind<'t> {
        let context = self.part.context;
        match node.name() {
            "mc:AlternateContent" => chosen_alternative(node).map_or(Kind::Nothing, Kind::Wrapper),
            "w:del" => {
                Unshown::Deleted.report(context, &shown_text(node));
                Kind::Nothing
            }
            // The same text stands where it was moved to.
            "w:moveFrom" => {
                context.drop_text(shown_text(node));
                Kind::Nothing
            }
            name if WRAPPERS.contains(&name) => {
                if matches!(name, "w:ins" | "w:moveTo") {
                    context.lose(LossKind::Metadata, "tracked changes are accepted");
                }
                Kind::Wrapper(node)
            }
            name if name.ends_with("Pr")
                || name.ends_with("RangeStart")
                || name.ends_with("RangeEnd") =>
            {
                Kind::Nothing
            }
            name if UNSEEN.contains(&name) || name == "w:bookmarkStart" => Kind::Nothing,
            _ => Kind::Unknown,
        }
    }

    pub(super) fn unknown(&self, node: Node) -> Option<Inline> {
        let what = format!("the element <{}>", node.name());
        left_out::unsupported(self.part.context, LossKind::Structure, &what, &shown_text(node))
    }
}

/// Whether the paragraph's mark is deleted, or it is only a drop cap.
fn runs_on(properties: Node) -> bool {
    let is_drop_cap = properties.child("w:framePr").and_then(|frame| frame.attribute("w:dropCap"));
    let mut mark = properties.child("w:rPr").into_iter().flat_map(Node::children);
    is_drop_cap.is_some_and(|kind| kind != "none")
        || mark.any(|property| matches!(property.name(), "w:del" | "w:moveFrom"))
}

/// The text of the runs in and below `node`.
pub(super) fn shown_text(node: Node) -> String {
    let mut text = String::new();
    for inner in node.descendants() {
        match inner.local_name() {
            "t" | "delText" => text.extend(inner.texts()),
            "p" | "tab" | "br" | "cr" => text.push(' '),
            _ => {}
        }
    }
    text
}
