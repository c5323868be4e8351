//! A web page's content, as a browser would show it.

mod article;
mod blocks;
mod dom;
mod flow;
mod idioms;
mod inlines;
mod slots;
mod table;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

pub(super) use dom::collapsed;
use dom::{attribute, has_class, tag};
use flow::Flow;
use html5ever::tendril::TendrilSink;
use markup5ever_rcdom::{Handle, NodeData, RcDom};
pub(super) use slots::Slot;
use slots::Slots;

use super::{MAX_DEPTH, Settings, check_depth};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::document::resources;
use crate::content::document::{Block, Direction, Document, Inline, Metadata, Origin, Section};

/// The parser gets this much at a time, so that a job can be stopped in between.
const CHUNK_BYTES: usize = 1 << 14;

pub(super) fn read(context: &Context, source: &Source, settings: &Settings) -> Result<Document> {
    let page = Tree::parse(context, &context.read_text(source)?)?;
    if settings.takes_article.get() {
        article::isolate(context, &page.root);
    }

    Ok(page.into_document(context, Draft::new(source)))
}

/// A page from inside another file, whose links stay as they are written.
#[cfg(feature = "office")]
pub(super) fn of_markup(context: &Context, html: &str) -> Result<Document> {
    Ok(Tree::parse(context, html)?.into_document(context, Draft::default()))
}

/// What the whole of a document shares while its parts are read.
#[derive(Default)]
pub(super) struct Draft {
    pub metadata: Metadata,
    pub notes: Vec<Vec<Block>>,
    /// The ids that links point to. Only these become anchors, each once.
    pub linked_ids: HashSet<String>,
    origin: PathBuf,
}

impl Draft {
    pub fn new(source: &Source) -> Self {
        Self { origin: source.origin.clone(), ..Self::default() }
    }

    /// Where a link leads, or `None` if that is nowhere or to code.
    pub fn address(&self, link: String) -> Option<String> {
        let is_address = !link.is_empty() && !resources::is_script(&link);
        is_address.then(|| resources::resolved(&self.origin, link))
    }

    pub fn picture_origin(&self, link: String) -> Origin {
        match resources::decode_data_uri(&link) {
            Some(bytes) => Origin::Embedded(bytes),
            None => Origin::Link(resources::resolved(&self.origin, link)),
        }
    }

    pub fn anchor(&mut self, id: String) -> Option<Inline> {
        self.linked_ids.remove(&id).then_some(Inline::Anchor(id))
    }

    pub fn finish(self, blocks: Vec<Block>) -> Document {
        let sections = vec![Section { blocks, ..Section::default() }];
        Document { metadata: self.metadata, sections, notes: self.notes }
    }
}

/// A parsed page, or a part of one.
pub(super) struct Tree {
    root: Handle,
    pub depth: usize,
}

impl Tree {
    pub fn parse(context: &Context, html: &str) -> Result<Self> {
        let mut parser =
            html5ever::parse_document(RcDom::default(), Default::default()).from_utf8();

        for chunk in html.as_bytes().chunks(CHUNK_BYTES) {
            context.checkpoint()?;
            parser.process(chunk.into());

            // Parsing takes time in the square of the number of open elements.
            check_depth(open_depth(&parser.inner_sink.tokenizer.sink.sink.document))?;
        }

        let root = parser.finish().document;
        let depth = dom::with_depths(&root).map(|(_, depth)| depth).max().unwrap_or(0);
        check_depth(depth)?;
        Ok(Self { root, depth })
    }

    fn into_document(self, context: &Context, mut draft: Draft) -> Document {
        draft.linked_ids.extend(self.linked_ids());
        let blocks = self.blocks(context, &mut draft, Vec::new());
        draft.finish(blocks)
    }

    pub fn linked_ids(&self) -> impl Iterator<Item = String> {
        let nodes = dom::descendants(&self.root);
        let links = nodes.filter(|node| tag(node) == "a" && !idioms::is_navigation(node));
        links.filter_map(|link| idioms::linked_id(&link))
    }

    pub fn blocks(&self, context: &Context, draft: &mut Draft, slots: Vec<Slot>) -> Vec<Block> {
        let mut reader =
            Reader { context, draft, notes: Notes::default(), slots: Slots::new(slots) };
        for node in dom::descendants(&self.root) {
            reader.survey(&node);
        }

        let mut flow = Flow { is_outermost: true, ..Flow::default() };
        reader.add_children(&self.root, &mut flow);
        reader.slots.place_up_to(usize::MAX, &mut flow);
        flow.into_blocks()
    }
}

/// How deep the last node lies, counted no further than just past the limit.
fn open_depth(root: &Handle) -> usize {
    let open =
        std::iter::successors(Some(root.clone()), |node| node.children.borrow().last().cloned());
    open.skip(1).take(MAX_DEPTH + 1).count()
}

/// The page's footnotes, by their ids.
#[derive(Default)]
struct Notes {
    /// Not yet referred to.
    unread: HashMap<String, Handle>,
    /// The places of the others in the document's notes.
    indexes: HashMap<String, usize>,
}

struct Reader<'a> {
    context: &'a Context<'a>,
    draft: &'a mut Draft,
    notes: Notes,
    slots: Slots,
}

impl Reader<'_> {
    /// Finds what has to be known before the reading begins.
    fn survey(&mut self, node: &Handle) {
        let metadata = &mut self.draft.metadata;
        if tag(node) == "html"
            && let Some(language) = attribute(node, "lang")
            && !language.is_empty()
        {
            metadata.language = Some(language);
        }
        if matches!(tag(node), "html" | "body")
            && let Some(direction) = attribute(node, "dir")
        {
            metadata.direction = Direction::named(&direction);
        }

        if has_class(node, "footnotes") {
            for item in dom::children_named(node, &["ol"]).iter().flat_map(dom::children) {
                if let Some(id) = attribute(&item, "id") {
                    self.notes.unread.insert(id, item);
                }
            }
        }
    }

    fn add_children(&mut self, node: &Handle, flow: &mut Flow) {
        for child in dom::children(node) {
            self.add(&child, flow);
        }
    }

    fn add(&mut self, node: &Handle, flow: &mut Flow) {
        if let NodeData::Text { contents } = &node.data {
            return flow.push_text(collapsed(&contents.borrow()));
        }
        if let Some(index) = slots::index_of(node) {
            return self.slots.place_up_to(index, flow);
        }
        if !self.is_shown(node) {
            return;
        }

        if flow.is_outermost && idioms::breaks_page(node, ["break-before", "page-break-before"]) {
            flow.push(Block::PageBreak);
        }
        self.add_element(node, flow);
        if flow.is_outermost && idioms::breaks_page(node, ["break-after", "page-break-after"]) {
            flow.push(Block::PageBreak);
        }
    }

    fn add_element(&mut self, node: &Handle, flow: &mut Flow) {
        let is_block = blocks::is_block(tag(node));
        if is_block {
            flow.end_paragraph();
        }
        flow.line.extend(self.anchor(node));

        if let Some(formula) = idioms::tex_formula(node) {
            flow.line.push(Inline::Math(formula));
        } else if is_block {
            self.add_block(node, flow);
        } else {
            self.add_inline(node, flow);
        }

        if is_block {
            flow.end_paragraph();
        }
    }

    /// False for comments, hidden elements, and footnotes that have gone to their marks.
    fn is_shown(&mut self, node: &Handle) -> bool {
        if idioms::is_hidden(node) {
            self.slots.discard_inside(node);
            return false;
        }

        let is_read_note =
            attribute(node, "id").is_some_and(|id| self.notes.indexes.contains_key(&id));
        !tag(node).is_empty() && !is_read_note
    }

    fn anchor(&mut self, node: &Handle) -> Option<Inline> {
        let id = attribute(node, "id").or_else(|| attribute(node, "name"))?;
        self.draft.anchor(id)
    }

    /// What an element holds that has a place of its own, such as a cell or a caption.
    fn content(&mut self, node: &Handle) -> Flow {
        let mut flow = Flow::default();
        if self.is_shown(node) {
            flow.line.extend(self.anchor(node));
            self.add_children(node, &mut flow);
        }
        flow
    }

    /// The index of the note with this id, which is read when it is first asked for.
    fn note_index(&mut self, id: String) -> Option<usize> {
        let Some(item) = self.notes.unread.remove(&id) else {
            return self.notes.indexes.get(&id).copied();
        };

        // A note's own references stay links, so that reading does not go from note to note.
        let others = std::mem::take(&mut self.notes);
        let mut flow = Flow::default();
        self.add_children(&item, &mut flow);
        self.notes = others;

        let index = self.draft.notes.len();
        self.draft.notes.push(flow.into_blocks());
        self.notes.indexes.insert(id, index);
        Some(index)
    }
}
