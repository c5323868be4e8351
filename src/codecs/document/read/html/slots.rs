//! Places in a piece of HTML for content that is in the model already.
//!
//! Raw HTML in Markdown may open in one block and close in another. So the Markdown between them
//! is read first, and stands in the HTML as numbered, empty elements.

use markup5ever_rcdom::Handle;

use super::dom;
use super::flow::Flow;
use crate::content::document::{Block, Inline};

const TAG: &str = "convert-slot";

pub(crate) enum Slot {
    Blocks(Vec<Block>),
    Inline(Inline),
}

impl Slot {
    /// What stands in the HTML for the slot of this index.
    pub fn markup(index: usize) -> String {
        format!("<{TAG} index={index}></{TAG}>")
    }
}

/// Those that are still to be placed.
#[derive(Default)]
pub(super) struct Slots {
    waiting: Vec<Option<Slot>>,
    /// All before this one are gone.
    first_waiting: usize,
}

pub(super) fn index_of(node: &Handle) -> Option<usize> {
    if dom::tag(node) == TAG { dom::number(node, "index") } else { None }
}

impl Slots {
    pub fn new(slots: Vec<Slot>) -> Self {
        Self { waiting: slots.into_iter().map(Some).collect(), first_waiting: 0 }
    }

    /// Places a slot, after any before it that were passed over, as those inside a `<pre>` are.
    pub fn place_up_to(&mut self, last: usize, flow: &mut Flow) {
        while self.first_waiting <= last
            && let Some(slot) = self.waiting.get_mut(self.first_waiting)
        {
            match slot.take() {
                Some(Slot::Blocks(blocks)) => flow.extend(blocks),
                Some(Slot::Inline(inline)) => flow.line.push(inline),
                None => {}
            }
            self.first_waiting += 1;
        }
    }

    /// Forgets those inside an element that is not shown.
    pub fn discard_inside(&mut self, hidden: &Handle) {
        if self.waiting.is_empty() {
            return;
        }

        for index in dom::descendants(hidden).filter_map(|node| index_of(&node)) {
            if let Some(slot) = self.waiting.get_mut(index) {
                *slot = None;
            }
        }
    }
}
