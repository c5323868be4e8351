//! The one form that the fields of joined files make.
//!
//! Fields of one name are one field with one value, so a name that an earlier file has is changed.

use std::collections::HashSet;

use lopdf::{Dictionary, Document, Object, ObjectId};

use super::objects::{array, dictionary, entry, reference, references};
use crate::base::context::Context;
use crate::base::loss::LossKind;

/// What a field takes from its file's form: the font and the alignment.
const DEFAULTS: [&str; 2] = ["DA", "Q"];
/// Ends a walk up fields that have a cycle.
const MAX_FIELD_DEPTH: usize = 64;

#[derive(Default)]
pub(super) struct JoinedForm {
    /// Those without a parent.
    fields: Vec<ObjectId>,
    names: HashSet<String>,
    calculation_order: Vec<ObjectId>,
    defaults: Dictionary,
    fonts: Dictionary,
    needs_appearances: bool,
}

impl JoinedForm {
    pub fn add(&mut self, context: &Context, document: &mut Document, pages: &[ObjectId]) {
        let form =
            document.catalog().ok().and_then(|catalog| dictionary(document, catalog, "AcroForm"));
        let form = form.cloned().unwrap_or_default();

        let fields = top_fields(document, &form, pages);
        let has_renamed = self.keep_names_apart(document, &fields);
        self.take_settings(document, &form, &fields);
        self.fields.extend(fields);

        let calculated = array(document, &form, "CO");
        if has_renamed && !calculated.is_empty() {
            let detail =
                "form fields were renamed to keep them apart, which their sums do not follow";
            context.lose(LossKind::Structure, detail);
        }
        self.calculation_order.extend(references(calculated));
    }

    /// Returns whether any name was changed.
    fn keep_names_apart(&mut self, document: &mut Document, fields: &[ObjectId]) -> bool {
        let named: Vec<(ObjectId, String)> =
            fields.iter().filter_map(|&id| Some((id, name_of(document, id)?))).collect();
        let own_names: HashSet<&String> = named.iter().map(|(_, name)| name).collect();

        let mut new_names = Vec::new();
        for (id, name) in named.iter().filter(|(_, name)| self.names.contains(name)) {
            let mut candidates = (2..).map(|copy| format!("{name}_{copy}"));
            let free = candidates.find(|new| !self.names.contains(new) && !own_names.contains(new));

            if let Some(free) = free
                && let Ok(field) = document.get_dictionary_mut(*id)
            {
                field.set("T", lopdf::text_string(&free));
                new_names.push(free);
            }
        }

        let has_renamed = !new_names.is_empty();
        self.names.extend(own_names.into_iter().cloned().chain(new_names));
        has_renamed
    }

    fn take_settings(&mut self, document: &mut Document, form: &Dictionary, fields: &[ObjectId]) {
        self.needs_appearances |= entry(document, form, "NeedAppearances") == Some(&true.into());

        if let Some(resources) = dictionary(document, form, "DR")
            && let Some(fonts) = dictionary(document, resources, "Font")
        {
            for (name, font) in fonts.iter() {
                if !self.fonts.has(name) {
                    self.fonts.set(name.clone(), font.clone());
                }
            }
        }

        // Files differ in their defaults, so each field gets those of its own.
        for key in DEFAULTS {
            let Some(default) = entry(document, form, key).cloned() else { continue };
            for &id in fields {
                if let Ok(field) = document.get_dictionary_mut(id)
                    && !field.has(key.as_bytes())
                {
                    field.set(key, default.clone());
                }
            }
            if key == "DA" && self.defaults.is_empty() {
                self.defaults.set(key, default);
            }
        }
    }

    /// For the catalogue's `AcroForm`: the fields whose widgets came with the pages of `output`.
    pub fn finish(&self, output: &mut Document) -> Option<Dictionary> {
        let fields = those_in(output, self.fields.iter().copied());
        if fields.is_empty() {
            return None;
        }
        forget_absent_kids(output, references(&fields).collect());

        let mut form = self.defaults.clone();
        form.set("Fields", fields);
        form.set("DR", Dictionary::from_iter([("Font", self.fonts.clone().into())]));
        if self.needs_appearances {
            form.set("NeedAppearances", true);
        }
        if !self.calculation_order.is_empty() {
            form.set("CO", those_in(output, self.calculation_order.iter().copied()));
        }
        Some(form)
    }
}

/// Those that the form lists, and those that only a page knows of.
fn top_fields(document: &Document, form: &Dictionary, pages: &[ObjectId]) -> Vec<ObjectId> {
    let mut fields: Vec<ObjectId> = references(array(document, form, "Fields")).collect();

    for page in pages.iter().filter_map(|&page| document.get_dictionary(page).ok()) {
        for id in references(array(document, page, "Annots")) {
            if let Ok(annotation) = document.get_dictionary(id)
                && entry(document, annotation, "Subtype") == Some(&"Widget".into())
            {
                fields.push(top_of(document, id));
            }
        }
    }

    let mut seen = HashSet::new();
    fields.retain(|&field| seen.insert(field));
    fields
}

fn top_of(document: &Document, field: ObjectId) -> ObjectId {
    let parent = |&id: &ObjectId| reference(document.get_dictionary(id).ok()?, "Parent");
    std::iter::successors(Some(field), parent).take(MAX_FIELD_DEPTH).last().unwrap_or(field)
}

fn name_of(document: &Document, field: ObjectId) -> Option<String> {
    let name = entry(document, document.get_dictionary(field).ok()?, "T")?;
    lopdf::decode_text_string(name).ok()
}

fn those_in(output: &Document, ids: impl Iterator<Item = ObjectId>) -> Vec<Object> {
    ids.filter(|id| output.objects.contains_key(id)).map(Object::from).collect()
}

/// A field may also have had widgets on pages that were left out.
fn forget_absent_kids(output: &mut Document, mut pending: Vec<ObjectId>) {
    let mut seen = HashSet::new();

    while let Some(id) = pending.pop() {
        let Ok(field) = output.get_dictionary(id) else { continue };
        if !field.has(b"Kids") || !seen.insert(id) {
            continue;
        }

        let kids = those_in(output, references(array(output, field, "Kids")));
        pending.extend(references(&kids));
        if let Ok(field) = output.get_dictionary_mut(id) {
            field.set("Kids", kids);
        }
    }
}
