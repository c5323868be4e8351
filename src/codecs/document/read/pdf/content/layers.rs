//! Optional content: the layers that a viewer does not show when it opens the file.

use std::collections::HashSet;

use hayro::hayro_syntax::object::{Array, Dict, Name, Object, ObjectIdentifier};
use hayro::hayro_syntax::xref::XRef;

pub(in super::super) struct Layers {
    hidden: HashSet<ObjectIdentifier>,
}

impl Layers {
    pub fn of(file: &XRef) -> Self {
        let catalog = file.get::<Dict>(file.root_id()).unwrap_or_default();
        let properties = catalog.get::<Dict>("OCProperties").unwrap_or_default();
        let configuration = properties.get::<Dict>("D").unwrap_or_default();

        let mut hidden = HashSet::new();
        if configuration.get::<Name>("BaseState").as_deref() == Some(b"OFF") {
            hidden.extend(groups(&properties, "OCGs"));
        }
        for shown in groups(&configuration, "ON") {
            hidden.remove(&shown);
        }
        hidden.extend(groups(&configuration, "OFF"));
        Self { hidden }
    }

    /// Whether a form, a picture or an annotation is shown.
    pub fn shows_owner(&self, owner: &Dict) -> bool {
        owner.get::<Dict>("OC").is_none_or(|condition| self.shows(&condition))
    }

    /// `condition` is a group, or a rule about several.
    pub fn shows(&self, condition: &Dict) -> bool {
        if condition.get::<Name>("Type").as_deref() != Some(b"OCMD") {
            return condition.obj_id().is_none_or(|group| !self.hidden.contains(&group));
        }

        let members = groups(condition, "OCGs");
        let hidden = members.iter().filter(|group| self.hidden.contains(group)).count();
        match condition.get::<Name>("P").as_deref() {
            _ if members.is_empty() => true,
            Some(b"AllOn") => hidden == 0,
            Some(b"AnyOff") => hidden > 0,
            Some(b"AllOff") => hidden == members.len(),
            _ => hidden < members.len(),
        }
    }
}

/// The one group or the several that an entry refers to.
fn groups(owner: &Dict, key: &str) -> Vec<ObjectIdentifier> {
    let Some(Object::Array(several)) = owner.get::<Object>(key) else {
        return Vec::from_iter(owner.get_ref(key).map(ObjectIdentifier::from));
    };
    references(&several)
}

fn references(array: &Array) -> Vec<ObjectIdentifier> {
    array.raw_iter().filter_map(|item| Some(item.as_obj_ref()?.into())).collect()
}
