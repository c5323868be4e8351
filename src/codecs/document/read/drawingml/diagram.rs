//! SmartArt's text as a nested list, from its data model of points and connections.

use std::collections::{HashMap, HashSet};

use super::plain_text;
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::content::document::{Block, Inline, Item, List};

/// Deeper points are listed at the top level, since writers recurse.
const MAX_DEPTH: usize = 12;

struct Outline<'t> {
    /// By the id of each point.
    texts: HashMap<&'t str, String>,
    /// Each with its place among its siblings.
    children: HashMap<&'t str, Vec<(u32, &'t str)>>,
    /// Connections may run in a circle.
    listed: HashSet<&'t str>,
}

pub(super) fn read(context: &Context, model: Node) -> Vec<Block> {
    context.lose(LossKind::Layout, "SmartArt is kept as a list of its text");

    let points =
        model.child("dgm:ptLst").into_iter().flat_map(|list| list.children_named("dgm:pt"));
    let mut points: Vec<Node> = points.collect();
    // The root comes first, and then whatever is not connected to it.
    points.sort_by_key(|point| point.attribute("type") != Some("doc"));

    let mut outline =
        Outline { texts: HashMap::new(), children: children_of(model), listed: HashSet::new() };
    for point in &points {
        outline.texts.insert(point.attribute("modelId").unwrap_or_default(), plain_text(*point));
    }

    let mut items = Vec::new();
    for point in points {
        outline.add(point.attribute("modelId").unwrap_or_default(), 0, &mut items);
    }
    Vec::from_iter(List { items }.into_block())
}

fn children_of(model: Node<'_>) -> HashMap<&str, Vec<(u32, &str)>> {
    let mut children: HashMap<_, Vec<_>> = HashMap::new();
    for connection in model.child("dgm:cxnLst").into_iter().flat_map(Node::children) {
        if connection.attribute("type").is_none_or(|kind| kind == "parOf")
            && let Some(parent) = connection.attribute("srcId")
            && let Some(child) = connection.attribute("destId")
        {
            let order = connection.attribute("srcOrd").and_then(|order| order.parse().ok());
            children.entry(parent).or_default().push((order.unwrap_or(0), child));
        }
    }
    children
}

impl<'t> Outline<'t> {
    fn add(&mut self, id: &'t str, depth: usize, items: &mut Vec<Item>) {
        if depth > MAX_DEPTH || !self.listed.insert(id) {
            return;
        }

        let mut children = self.children.remove(id).unwrap_or_default();
        children.sort_unstable();
        let mut inner = Vec::new();
        for (_, child) in children {
            self.add(child, depth + 1, &mut inner);
        }

        match self.texts.remove(id).filter(|text| !text.is_empty()) {
            Some(text) => {
                let mut blocks = vec![Block::Paragraph(vec![Inline::Text(text)])];
                blocks.extend(List { items: inner }.into_block());
                items.push(Item { label: None, blocks });
            }
            None => items.append(&mut inner),
        }
    }
}
