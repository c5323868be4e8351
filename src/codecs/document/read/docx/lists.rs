//! The definitions of lists, and the place of a paragraph in one.

use std::collections::HashMap;

use super::super::shared::{LEVELS, Level, ListPlace, NumberFormat};
use super::styles::ParagraphProperties;
use super::{Reader, is_on, number, value};
use crate::base::xml::{Node, Tree};

/// By `w:numId`.
#[derive(Default)]
pub(super) struct Lists(HashMap<u64, List>);

#[derive(Clone)]
struct List {
    /// Lists of one abstract definition go on counting where the other stopped.
    definition: u64,
    levels: Vec<Level>,
    /// In points.
    indents: [Option<f64>; LEVELS],
    /// The paragraph style that each level belongs to.
    styles: [Option<String>; LEVELS],
    /// The levels that start anew where this list is first used.
    restarted: Vec<usize>,
}

impl Lists {
    pub fn read(part: Option<&Tree>) -> Self {
        let Some(root) = part.map(Tree::root) else { return Self::default() };
        let mut definitions = HashMap::new();
        let mut by_style = HashMap::new();
        for node in root.children_named("w:abstractNum") {
            let Some(id) = id_of(node, "w:abstractNumId") else { continue };
            definitions.insert(id, node);
            by_style.extend(value(node, "w:styleLink").map(|style| (style, id)));
        }

        let mut lists = HashMap::new();
        for node in root.children_named("w:num") {
            let named = number(node, "w:abstractNumId");
            // A definition may only point to that of a list style.
            let style = named.and_then(|id| value(*definitions.get(&id)?, "w:numStyleLink"));
            let definition = style.and_then(|style| by_style.get(style).copied()).or(named);

            if let Some(id) = id_of(node, "w:numId")
                && let Some((&definition, &levels)) =
                    definition.and_then(|id| definitions.get_key_value(&id))
            {
                lists.insert(id, List::new(definition, levels, node));
            }
        }
        Self(lists)
    }
}

fn id_of(node: Node, attribute: &str) -> Option<u64> {
    node.attribute(attribute)?.parse().ok()
}

fn level_of(node: Node) -> Option<usize> {
    node.attribute("w:ilvl")?.parse().ok().filter(|&level| level < LEVELS)
}

impl List {
    fn new(definition: u64, levels: Node, instance: Node) -> Self {
        let mut list = Self {
            definition,
            levels: vec![Level::bullet(); LEVELS],
            indents: [None; LEVELS],
            styles: Default::default(),
            restarted: Vec::new(),
        };
        for level in levels.children_named("w:lvl") {
            list.define(level);
        }

        for change in instance.children_named("w:lvlOverride") {
            if let Some(level) = change.child("w:lvl") {
                list.define(level);
            }
            if let (Some(index), Some(start)) =
                (level_of(change), number(change, "w:startOverride"))
            {
                list.levels[index].start = start;
                list.restarted.push(index);
            }
        }
        list
    }

    fn define(&mut self, node: Node) {
        let Some(index) = level_of(node) else { return };
        // A custom format comes first, and a plain one for older programs after it.
        let format = node.descendants().filter(|inner| inner.name() == "w:numFmt").last();
        let has_picture = node.child("w:lvlPicBulletId").is_some();

        self.levels[index] = Level {
            start: number(node, "w:start").unwrap_or(0),
            format: format
                .and_then(|format| format.attribute("w:val"))
                .map(NumberFormat::named)
                .unwrap_or_default(),
            pattern: if has_picture { "•" } else { value(node, "w:lvlText").unwrap_or_default() }
                .into(),
            restarting_levels: number(node, "w:lvlRestart"),
            is_legal: node.child("w:isLgl").is_some_and(is_on),
        };
        self.styles[index] = value(node, "w:pStyle").map(String::from);

        let mut paragraph = ParagraphProperties::default();
        if let Some(properties) = node.child("w:pPr") {
            paragraph.apply(properties);
        }
        self.indents[index] = paragraph.indent;
    }
}

impl Reader<'_> {
    /// Counts the paragraph, if it is in a list. `own` are the properties that it states itself.
    pub(super) fn list_place(
        &mut self,
        paragraph: &ParagraphProperties,
        own: Option<Node>,
    ) -> Option<ListPlace> {
        let list = self.definitions.lists.0.get(&paragraph.list)?;
        let style = own.and_then(|own| value(own, "w:pStyle"));
        let by_style =
            list.styles.iter().position(|linked| linked.is_some() && linked.as_deref() == style);
        let level = paragraph.level.or(by_style).unwrap_or(0).min(LEVELS - 1);

        let counters = &mut self.progress.counters;
        // Each level that a list restarts does so at its own first item.
        if list.restarted.contains(&level)
            && self.progress.begun_levels.insert((paragraph.list, level))
        {
            counters.restart(list.definition, level, list.levels[level].start);
        }

        let has_own_indent = own.is_some_and(|own| own.child("w:ind").is_some());
        Some(ListPlace {
            id: paragraph.list,
            level,
            indent: if has_own_indent {
                paragraph.indent
            } else {
                list.indents[level].or(paragraph.indent)
            },
            marker: counters.next(self.part.context, list.definition, &list.levels, level),
        })
    }
}
