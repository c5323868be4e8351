//! What stands around the one list of a file: an API's status and paging, or XML's root.

use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::base::testimony::Tally;
use crate::content::table::{Map, Value};

/// More values than these are data of their own.
const MAX_VALUES: u64 = 24;
/// How many of the keys that are left out are named.
const NAMED_KEYS: usize = 4;
/// Besides declarations, these attributes only say how to read the file.
const SCHEMA_ATTRIBUTES: [&str; 2] = [":schemaLocation", ":noNamespaceSchemaLocation"];

/// Whether `rest`, which is all that a file has besides its list, may be left out.
pub(super) fn is_slight(rest: &Map) -> bool {
    filled_scalars(rest) <= MAX_VALUES
}

/// Names what `rest` holds, if anything, and returns how much that is.
pub(super) fn leave_out(context: &Context, rest: &Map) -> Tally {
    let mut keys = Vec::new();
    filled_keys(rest, &mut keys);
    if keys.is_empty() {
        return Tally::default();
    }

    let mut names = keys[..keys.len().min(NAMED_KEYS)].join(", ");
    if keys.len() > NAMED_KEYS {
        names += &format!(" and {} more", keys.len() - NAMED_KEYS);
    }
    let detail = format!("what stands beside the list is left out ({names}); --sheet 2 gives it");
    context.lose(LossKind::Structure, detail);
    Tally::row(filled_scalars(rest))
}

/// Takes XML's declarations of namespaces out of maps at any depth, and returns how many were
/// filled. The items of lists keep theirs.
pub(super) fn remove_namespaces(map: &mut Map) -> u64 {
    let mut removed = 0;
    map.retain(|key, value| {
        if is_about_namespaces(key) {
            removed += value.filled_scalars();
            return false;
        }

        if let Value::Map(inner) = value {
            removed += remove_namespaces(inner);
            if inner.is_empty() {
                *value = Value::NULL;
            }
        }
        true
    });
    removed
}

fn is_about_namespaces(key: &str) -> bool {
    let Some(name) = key.strip_prefix('@') else { return false };
    let is_declaration = name == "xmlns" || name.starts_with("xmlns:");
    is_declaration || SCHEMA_ATTRIBUTES.iter().any(|ending| name.ends_with(ending))
}

fn filled_scalars(map: &Map) -> u64 {
    map.values().map(Value::filled_scalars).sum()
}

/// A map that is the only thing at its level goes by its own keys.
fn filled_keys<'m>(map: &'m Map, keys: &mut Vec<&'m str>) {
    let filled: Vec<_> = map.iter().filter(|(_, value)| value.filled_scalars() > 0).collect();
    match filled[..] {
        [(_, Value::Map(inner))] => filled_keys(inner, keys),
        _ => keys.extend(filled.iter().map(|(key, _)| key.as_str())),
    }
}
