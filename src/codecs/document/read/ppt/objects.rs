//! What lies outside the slides: the targets of links, embedded objects, sound and video.

use std::collections::HashMap;
use std::rc::Rc;

use super::super::officeart::{Embedded, Record};
use super::kind;
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::document::resources;

// The instances of strings.
const TARGET: usize = 1;
const PROG_ID: usize = 2;
const LOCATION: usize = 3;

/// The offset of the id in an ExOleObjAtom.
const EX_OBJ_ID: usize = 8;
/// PowerPoint's own limit on an address, which each link gets a copy of.
const LONGEST_ADDRESS: usize = 4096;

/// By their ids.
#[derive(Default)]
pub(super) struct Objects {
    addresses: HashMap<usize, Rc<str>>,
    embedded: HashMap<usize, Embedded>,
}

impl Objects {
    pub fn read(document: Record) -> Self {
        let mut objects = Self::default();
        let list = document.child(kind::EXTERNAL_OBJECT_LIST);

        for entry in list.into_iter().flat_map(Record::children) {
            if entry.kind == kind::EXTERNAL_HYPERLINK {
                let id = entry.child(kind::EXTERNAL_HYPERLINK_ATOM).and_then(|atom| atom.u32_at(0));
                objects.addresses.extend(id.zip(address_of(entry).map(Rc::from)));
            } else if let Some(atom) = entry.child(kind::EXTERNAL_OLE_OBJECT_ATOM) {
                let embedded = match entry.kind {
                    kind::EXTERNAL_OLE_CONTROL => Embedded::Control,
                    _ => Embedded::Object(string(entry, PROG_ID)),
                };
                objects.embedded.extend(atom.u32_at(EX_OBJ_ID).zip(Some(embedded)));
            }
        }
        objects
    }

    pub fn address(&self, id: usize) -> Option<Rc<str>> {
        self.addresses.get(&id).cloned()
    }

    /// For a shape that stands for the object with this id.
    pub fn report(&self, context: &Context, id: usize) {
        match self.embedded.get(&id) {
            Some(embedded) => embedded.report(context),
            None => context.lose(LossKind::Resource, "sound and video are left out"),
        }
    }
}

pub(super) fn slide_anchor(id: usize) -> String {
    format!("slide-{id}")
}

/// Of a container's strings, the one of this instance, unless it is empty.
pub(super) fn string(container: Record, instance: usize) -> Option<String> {
    let text = container.child_instance(kind::C_STRING, instance)?.text();
    (!text.trim().is_empty()).then_some(text)
}

fn address_of(hyperlink: Record) -> Option<String> {
    let address = match (string(hyperlink, TARGET), string(hyperlink, LOCATION)) {
        (Some(target), Some(location)) => format!("{target}#{location}"),
        (Some(target), None) => target,
        // A slide's id, its number and its title, with commas between them.
        (None, location) => {
            format!("#{}", slide_anchor(location?.split(',').next()?.parse().ok()?))
        }
    };
    (address.len() <= LONGEST_ADDRESS && !resources::is_script(&address)).then_some(address)
}
