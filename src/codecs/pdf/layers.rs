//! The optional content of joined files. A layer that is hidden in its own file stays hidden.

use lopdf::{Dictionary, Document, Object, dictionary};

use super::objects::{array, dictionary, entry};

/// The lists of a configuration that those of several files are simply appended to.
const LISTS: [&str; 4] = ["Order", "RBGroups", "Locked", "AS"];

#[derive(Default)]
pub(super) struct Layers {
    groups: Vec<Object>,
    hidden: Vec<Object>,
    lists: [Vec<Object>; LISTS.len()],
}

impl Layers {
    pub fn add(&mut self, document: &Document, catalog: &Dictionary) {
        let Some(properties) = dictionary(document, catalog, "OCProperties") else { return };
        let groups = array(document, properties, "OCGs");
        self.groups.extend_from_slice(groups);

        let Some(configuration) = dictionary(document, properties, "D") else { return };
        self.hidden.extend_from_slice(array(document, configuration, "OFF"));
        if entry(document, configuration, "BaseState") == Some(&"OFF".into()) {
            let shown = array(document, configuration, "ON");
            self.hidden.extend(groups.iter().filter(|group| !shown.contains(group)).cloned());
        }

        for (list, key) in self.lists.iter_mut().zip(LISTS) {
            list.extend_from_slice(array(document, configuration, key));
        }
    }

    /// For the catalogue's `OCProperties`.
    pub fn properties(&self) -> Option<Dictionary> {
        if self.groups.is_empty() {
            return None;
        }

        let mut configuration = dictionary! { "OFF" => self.hidden.clone() };
        for (list, key) in self.lists.iter().zip(LISTS) {
            if !list.is_empty() {
                configuration.set(key, list.clone());
            }
        }
        Some(dictionary! { "OCGs" => self.groups.clone(), "D" => configuration })
    }
}
