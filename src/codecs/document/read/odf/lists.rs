//! Lists and numbered headings.

use std::collections::HashMap;

use super::super::shared::{Counters, LEVELS, Level, ListPlace, Marker, NumberFormat, Story};
use super::Reader;
use crate::base::error::Result;
use crate::base::xml::Node;

/// The headings' own list. Others count from 1.
const OUTLINE: u64 = 0;

#[derive(Default)]
pub(super) struct Numbering<'a> {
    counters: Counters,
    lists_begun: u64,
    /// For a list that goes on with an earlier one: by its `xml:id`, and the latest of each style.
    by_id: HashMap<&'a str, u64>,
    by_style: HashMap<&'a str, u64>,
}

/// The list that is being read.
#[derive(Clone)]
pub(super) struct OpenList {
    levels: Vec<Level>,
    /// Its marker is that of the next paragraph, which only an item's first one has.
    pub place: ListPlace,
}

impl<'a> Reader<'a> {
    pub(super) fn add_list(
        &mut self,
        node: Node<'a>,
        outer: Option<&OpenList>,
        story: &mut Story,
    ) -> Result<()> {
        let style =
            node.attribute("text:style-name").or_else(|| self.style_of_first_paragraph(node));
        let own_levels = style.and_then(|name| self.styles.list(name)).map(levels_of);
        let mut list = match outer {
            Some(outer) => OpenList {
                levels: own_levels.unwrap_or_else(|| outer.levels.clone()),
                place: ListPlace {
                    level: (outer.place.level + 1).min(LEVELS - 1),
                    ..outer.place.clone()
                },
            },
            None => OpenList {
                levels: own_levels.unwrap_or_default(),
                place: ListPlace {
                    id: self.numbering.id_of(node, style),
                    level: 0,
                    indent: None,
                    marker: Marker::None,
                },
            },
        };

        let ListPlace { id, level, .. } = list.place;
        for item in node.children() {
            if let Some(start) = number(item, "text:start-value") {
                self.numbering.counters.restart(id, level, start);
            }
            // An item that only holds a deeper list has no marker.
            let has_text = item.children().next().is_some_and(|first| first.name() != "text:list");
            list.place.marker = match item.name() {
                "text:list-item" if has_text => {
                    self.numbering.counters.next(self.context, id, &list.levels, level)
                }
                _ => Marker::None,
            };
            self.add_blocks(item, Some(&mut list), story)?;
        }
        Ok(())
    }

    fn style_of_first_paragraph(&self, list: Node<'a>) -> Option<&'a str> {
        let paragraph = list.children().next()?.child("text:p")?;
        self.styles.of_paragraph(paragraph.attribute("text:style-name")).list_style
    }

    /// Counts a heading that is in no list. `level` is from 0.
    pub(super) fn outline_place(&mut self, heading: Node, level: usize) -> Option<ListPlace> {
        if heading.attribute("text:is-list-header") == Some("true") {
            return None;
        }
        let levels = levels_of(self.styles.outline?);
        if heading.attribute("text:restart-numbering") == Some("true") {
            let start = number(heading, "text:start-value").unwrap_or(levels.get(level)?.start);
            self.numbering.counters.restart(OUTLINE, level, start);
        }

        let marker = self.numbering.counters.next(self.context, OUTLINE, &levels, level);
        Some(ListPlace { id: OUTLINE, level, indent: None, marker })
    }
}

impl<'a> Numbering<'a> {
    fn id_of(&mut self, list: Node<'a>, style: Option<&'a str>) -> u64 {
        let style = style.unwrap_or_default();
        let named = list.attribute("text:continue-list").and_then(|id| self.by_id.get(id));
        let latest = self
            .by_style
            .get(style)
            .filter(|_| list.attribute("text:continue-numbering") == Some("true"));
        self.lists_begun += 1;
        let id = named.or(latest).copied().unwrap_or(self.lists_begun);

        self.by_style.insert(style, id);
        self.by_id.extend(list.attribute("xml:id").map(|own| (own, id)));
        id
    }
}

fn levels_of(style: Node) -> Vec<Level> {
    let mut levels = vec![Level::bullet(); LEVELS];
    for node in style.children() {
        let Some(depth @ 1..=LEVELS) = number(node, "text:level") else { continue };
        if matches!(node.name(), "text:list-level-style-number" | "text:outline-level-style") {
            levels[depth - 1] = numbered_level(node, depth);
        }
    }
    levels
}

/// `depth` is from 1.
fn numbered_level(node: Node, depth: usize) -> Level {
    let format = match node.attribute("style:num-format").unwrap_or_default() {
        "" => NumberFormat::None,
        "1" => NumberFormat::Decimal,
        "a" => NumberFormat::LowerLetter,
        "A" => NumberFormat::UpperLetter,
        "i" => NumberFormat::LowerRoman,
        "I" => NumberFormat::UpperRoman,
        series if series.starts_with("01") => NumberFormat::DecimalZero,
        series if series.starts_with('一') => NumberFormat::HanCounting,
        _ => NumberFormat::Unknown,
    };

    Level {
        start: number(node, "text:start-value").unwrap_or(1),
        format,
        pattern: if format == NumberFormat::None { String::new() } else { pattern_of(node, depth) },
        ..Level::default()
    }
}

fn pattern_of(level: Node, depth: usize) -> String {
    // LibreOffice goes by a pattern of its own, such as `(%2%)`, which the standard ones only come near.
    if let Some(own) = level.attribute("loext:num-list-format") {
        return (1..=LEVELS).fold(own.to_owned(), |pattern, level| {
            pattern.replace(&format!("%{level}%"), &format!("%{level}"))
        });
    }

    let shown = number(level, "text:display-levels").unwrap_or(1).clamp(1, depth);
    let counts: Vec<String> =
        (depth + 1 - shown..=depth).map(|level| format!("%{level}")).collect();
    let prefix = level.attribute("style:num-prefix").unwrap_or_default();
    let suffix = level.attribute("style:num-suffix").unwrap_or_default();
    format!("{prefix}{}{suffix}", counts.join("."))
}

pub(super) fn number<T: std::str::FromStr>(node: Node, attribute: &str) -> Option<T> {
    node.attribute(attribute)?.trim().parse().ok()
}
