//! Looking at the nodes of a parsed web page.

use markup5ever_rcdom::{Handle, NodeData};

/// Empty for anything but an element.
pub(super) fn tag(node: &Handle) -> &str {
    match &node.data {
        NodeData::Element { name, .. } => &name.local,
        _ => "",
    }
}

pub(super) fn attribute(node: &Handle, name: &str) -> Option<String> {
    let NodeData::Element { attrs, .. } = &node.data else { return None };

    let attributes = attrs.borrow();
    let found = attributes.iter().find(|attribute| &*attribute.name.local == name)?;
    Some(found.value.to_string())
}

pub(super) fn has_attribute(node: &Handle, name: &str, value: &str) -> bool {
    attribute(node, name).is_some_and(|found| found.eq_ignore_ascii_case(value))
}

pub(super) fn number<T: std::str::FromStr>(node: &Handle, name: &str) -> Option<T> {
    attribute(node, name)?.trim().parse().ok()
}

pub(super) fn has_class(node: &Handle, class: &str) -> bool {
    attribute(node, "class").is_some_and(|all| all.split_whitespace().any(|name| name == class))
}

/// A property of the `style` attribute, as written.
pub(super) fn exact_style(node: &Handle, property: &str) -> Option<String> {
    let rules = attribute(node, "style")?;
    let mut declarations = rules.split(';').filter_map(|rule| rule.split_once(':'));

    let (_, value) = declarations.find(|(name, _)| name.trim() == property)?;
    Some(value.trim().into())
}

/// Like `exact_style`, in lower case.
pub(super) fn style(node: &Handle, property: &str) -> Option<String> {
    exact_style(node, property).map(|value| value.to_lowercase())
}

pub(super) fn parent(node: &Handle) -> Option<Handle> {
    // It lies in a `Cell`, so it is taken out and put back.
    let weak = node.parent.take()?;
    let parent = weak.upgrade();
    node.parent.set(Some(weak));
    parent
}

pub(super) fn children(node: &Handle) -> Vec<Handle> {
    node.children.borrow().clone()
}

/// The child elements that have one of these tags.
pub(super) fn children_named(node: &Handle, tags: &[&str]) -> Vec<Handle> {
    node.children.borrow().iter().filter(|child| tags.contains(&tag(child))).cloned().collect()
}

/// The node and all below it in document order, each with its depth.
pub(super) fn with_depths(node: &Handle) -> impl Iterator<Item = (Handle, usize)> + use<> {
    let mut pending = vec![(node.clone(), 0)];

    std::iter::from_fn(move || {
        let (next, depth) = pending.pop()?;
        for child in next.children.borrow().iter().rev() {
            pending.push((child.clone(), depth + 1));
        }
        Some((next, depth))
    })
}

/// The node and all below it in document order.
pub(super) fn descendants(node: &Handle) -> impl Iterator<Item = Handle> + use<> {
    with_depths(node).map(|(node, _)| node)
}

/// The text with its spacing as written.
pub(super) fn text(node: &Handle) -> String {
    let mut text = String::new();
    for inner in descendants(node) {
        if let NodeData::Text { contents } = &inner.data {
            text += &contents.borrow();
        } else if tag(&inner) == "br" {
            text.push('\n');
        }
    }
    text
}

/// The text as one line, with no space at its ends.
pub(super) fn line(node: &Handle) -> String {
    collapsed(&text(node)).trim().into()
}

/// Each run of white space as one space, as a browser shows it.
pub(crate) fn collapsed(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        if !character.is_ascii_whitespace() {
            result.push(character);
        } else if !result.ends_with(' ') {
            result.push(' ');
        }
    }
    result
}
