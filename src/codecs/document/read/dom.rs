//! Looking at the nodes of a parsed web page.

use markup5ever_rcdom::{Handle, NodeData};

/// Empty for anything but an element.
pub(crate) fn tag(node: &Handle) -> &str {
    match &node.data {
        NodeData::Element { name, .. } => &name.local,
        _ => "",
    }
}

pub(crate) fn attribute(node: &Handle, name: &str) -> Option<String> {
    let NodeData::Element { attrs, .. } = &node.data else { return None };
    attrs
        .borrow()
        .iter()
        .find(|found| &*found.name.local == name)
        .map(|found| found.value.to_string())
}

pub(crate) fn has_class(node: &Handle, class: &str) -> bool {
    attribute(node, "class").is_some_and(|all| all.split_whitespace().any(|name| name == class))
}

/// A property of the `style` attribute.
pub(crate) fn style(node: &Handle, property: &str) -> Option<String> {
    let rules = attribute(node, "style")?;
    let mut pairs = rules.split(';').filter_map(|rule| rule.split_once(':'));
    pairs.find(|(name, _)| name.trim() == property).map(|(_, value)| value.trim().to_lowercase())
}

pub(crate) fn children(node: &Handle) -> Vec<Handle> {
    node.children.borrow().clone()
}

/// The node and all below it in document order, each with its depth.
pub(crate) fn with_depths(node: &Handle) -> impl Iterator<Item = (Handle, usize)> + use<> {
    let mut pending = vec![(node.clone(), 0)];
    std::iter::from_fn(move || {
        let (next, depth) = pending.pop()?;
        pending.extend(next.children.borrow().iter().rev().map(|child| (child.clone(), depth + 1)));
        Some((next, depth))
    })
}

pub(crate) fn descendants(node: &Handle) -> impl Iterator<Item = Handle> + use<> {
    with_depths(node).map(|(node, _)| node)
}

/// The text with its spacing as written.
pub(crate) fn text(node: &Handle) -> String {
    let of = |node: Handle| match &node.data {
        NodeData::Text { contents } => contents.borrow().to_string(),
        _ if tag(&node) == "br" => "\n".into(),
        _ => String::new(),
    };
    descendants(node).map(of).collect()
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
