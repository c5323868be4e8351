//! Page labels: the numbers that a viewer shows, such as "iv" or "A-2".

use lopdf::{Dictionary, Document, Object, dictionary};

use super::objects::{dictionary, entry, tree_entries};

#[derive(Clone)]
pub(super) struct Label {
    /// The kind of numerals and the prefix, as a label dictionary has them.
    style: Dictionary,
    number: i64,
}

impl Label {
    fn decimal(number: i64) -> Self {
        Self { style: dictionary! { "S" => "D" }, number }
    }

    fn follows(&self, previous: &Self) -> bool {
        self.style == previous.style && previous.number.checked_add(1) == Some(self.number)
    }
}

/// That of each page, if it has one.
pub(super) fn of_pages(document: &Document, page_count: usize) -> Vec<Option<Label>> {
    let mut labels = vec![None; page_count];
    let Ok(catalog) = document.catalog() else { return labels };
    let Some(tree) = dictionary(document, catalog, "PageLabels") else { return labels };

    for [first_page, range] in tree_entries(document, tree, "Nums") {
        if let Ok(index) = first_page.as_i64()
            && let Some(label) = labels.get_mut(index as usize)
            && let Ok((_, Object::Dictionary(range))) = document.dereference(range)
        {
            *label = Some(first_of_range(document, range));
        }
    }

    // A range lasts until the next one begins.
    for index in 1..page_count {
        if labels[index].is_none()
            && let Some(previous) = labels[index - 1].clone()
        {
            labels[index] = Some(Label { number: previous.number.saturating_add(1), ..previous });
        }
    }
    labels
}

fn first_of_range(document: &Document, range: &Dictionary) -> Label {
    let mut style = Dictionary::new();
    for key in ["S", "P"] {
        if let Some(value) = entry(document, range, key) {
            style.set(key, value.clone());
        }
    }

    let start = entry(document, range, "St").and_then(|start| start.as_i64().ok());
    Label { style, number: start.unwrap_or(1) }
}

/// The number tree for pages with these labels. One without a label shows its place in the file.
pub(super) fn tree(labels: &[Option<&Label>]) -> Option<Dictionary> {
    if labels.iter().all(Option::is_none) {
        return None;
    }

    let mut ranges: Vec<Object> = Vec::new();
    let mut previous = None;
    for (index, label) in (0_i64..).zip(labels) {
        let label = label.cloned().unwrap_or_else(|| Label::decimal(index + 1));

        if !previous.as_ref().is_some_and(|previous| label.follows(previous)) {
            let mut range = label.style.clone();
            range.set("St", label.number);
            ranges.extend([index.into(), range.into()]);
        }
        previous = Some(label);
    }
    Some(dictionary! { "Nums" => ranges })
}
