//! The masters, from which slides have their bullets, their fonts and some of their words.

use std::collections::HashMap;

use super::super::officeart::{Record, Shape};
use super::kind;
use super::pages::Page;
use super::styles::{LEVELS, MasterLevel};
use super::text::TextType;
use crate::base::error::Result;

/// By their ids.
pub(super) struct Masters<'a>(HashMap<usize, Master<'a>>);

struct Master<'a> {
    /// A master of title slides has the styles of another.
    main_id: Option<usize>,
    /// By the code of their type of text.
    styles: HashMap<usize, [MasterLevel; LEVELS]>,
    /// Until a slide has shown them.
    shapes: Vec<Shape<'a>>,
}

impl<'a> Masters<'a> {
    pub fn read(pages: Vec<Page<'a>>) -> Result<Self> {
        let mut masters = HashMap::new();
        for page in pages {
            let children = page.container.into_iter().flat_map(Record::children);
            let atoms = children.filter(|child| child.kind == kind::TEXT_MASTER_STYLE_ATOM);
            let styles = atoms.map(|atom| (atom.instance, MasterLevel::all_in(atom))).collect();

            masters.insert(
                page.id,
                Master { main_id: page.master_id(), styles, shapes: page.shapes()? },
            );
        }
        Ok(Self(masters))
    }

    pub fn level(&self, id: usize, text_type: TextType, level: usize) -> Option<MasterLevel> {
        let own = self.0.get(&id)?;
        let main = own.main_id.filter(|_| own.styles.is_empty()).and_then(|id| self.0.get(&id));
        let styles = &main.unwrap_or(own).styles;

        let [derived, base] = [text_type, text_type.base()].map(|each| {
            styles.get(&(each as usize)).map(|levels| levels[level]).unwrap_or_default()
        });
        Some(derived.over(base))
    }

    /// Empty from the second time on, so that a master's words are read once.
    pub fn take_shapes(&mut self, id: usize) -> Vec<Shape<'a>> {
        self.0.get_mut(&id).map(|master| std::mem::take(&mut master.shapes)).unwrap_or_default()
    }
}
