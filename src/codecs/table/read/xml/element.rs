//! An element whose children are being gathered.

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use super::doctype::Doctype;
use super::read_again;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::table::read::outlet::{LONG_LIST_BYTES, Outlet, Overflow};
use crate::content::table::{Map, TEXT_KEY, Value};

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    /// The offset of its start tag.
    pub start: u64,
    /// Its attributes, and then the children so far.
    pub entries: Map,
    pub text: String,
    /// Repeated children are handed on at once, and not only when they are many.
    pub is_eager: bool,
    /// One for each of the last `entries`, which are children.
    namesakes: Vec<Namesakes>,
    /// The index of the latest child's entry.
    last_child: Option<usize>,
}

/// The children of one name.
struct Namesakes {
    /// From the start of the first to the end of the last.
    span: Range<u64>,
    /// Without the other children between them.
    bytes: u64,
    overflow: Option<Overflow>,
}

impl Element {
    pub fn new(name: &str, start: u64) -> Self {
        Self { name: name.into(), start, ..Self::default() }
    }

    /// Without the indentation around it. To XML, a no-break space is no white space.
    fn words(&self) -> &str {
        self.text.trim_ascii()
    }

    pub fn has_words(&self) -> bool {
        !self.words().is_empty()
    }

    /// `span` is where the child lies in the text.
    pub fn adopt(
        &mut self,
        context: &Context,
        (name, child): (String, Value),
        span: Range<u64>,
        outlet: &mut Outlet,
    ) -> Result<()> {
        // The indentation of a long list would add up.
        if !self.has_words() {
            self.text.clear();
        }

        let attribute_count = self.entries.len() - self.namesakes.len();
        let bytes = span.end - span.start;
        let entry = self.entries.entry(name);
        let index = entry.index();
        let sibling_before = self.last_child.replace(index);

        let Some(namesakes) = self.namesakes.get_mut(index - attribute_count) else {
            self.namesakes.push(Namesakes { span, bytes, overflow: None });
            entry.insert_entry(child);
            return Ok(());
        };

        if sibling_before != Some(index) {
            let parent = &self.name;
            let detail = format!(
                "the elements in <{parent}> are grouped by name, which changes their order"
            );
            context.lose(LossKind::Structure, detail);
        }

        namesakes.span.end = span.end;
        namesakes.bytes += bytes;
        if let Some(overflow) = &mut namesakes.overflow {
            return outlet.add(overflow, &child);
        }

        let slot = &mut self.entries[index];
        let mut held = match mem::replace(slot, Value::NULL) {
            Value::List(items) => items,
            first => vec![first],
        };
        held.push(child);
        if self.is_eager || namesakes.bytes > LONG_LIST_BYTES {
            namesakes.overflow = outlet.take_over(&mut held)?;
        }
        *slot = Value::List(held);
        Ok(())
    }

    /// Its name and its value.
    pub fn finish(mut self, context: &Context, doctype: &Arc<Doctype>) -> (String, Value) {
        if self.entries.is_empty() {
            let value = if self.text.is_empty() { Value::NULL } else { Value::text(self.text) };
            return (self.name, value);
        }

        let children = self.entries.iter_mut().rev();
        for ((name, value), namesakes) in children.zip(self.namesakes.drain(..).rev()) {
            let Namesakes { span, overflow: Some(overflow), .. } = namesakes else { continue };
            let (name, doctype) = (name.clone(), Arc::clone(doctype));
            *value = overflow.into_value(move |context, file, visit| {
                read_again(context, file, span.clone(), &name, &doctype, visit)
            });
        }

        if self.has_words() {
            if self.last_child.is_some() {
                let name = &self.name;
                let detail = format_args!("the order of text and elements in <{name}> is not kept");
                context.lose(LossKind::Structure, detail);
            }
            let words = Value::text(self.words());
            self.entries.insert(TEXT_KEY.into(), words);
        }
        (self.name, Value::Map(self.entries))
    }
}
