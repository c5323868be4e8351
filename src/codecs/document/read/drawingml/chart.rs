//! A chart as the table of its data, from the values that it keeps beside its workbook.

use std::collections::BTreeMap;

use super::plain_text;
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::content::document::{Align, Block, Cell, Inline, Table};

/// Spreadsheets show this many digits, and the rest is the noise of binary fractions.
const SIGNIFICANT_DIGITS: usize = 15;
/// The serial number of 1970-01-01 in the 1900 and in the 1904 date system.
const UNIX_EPOCH_SERIALS: [i64; 2] = [25_569, 24_107];

struct Column {
    heading: String,
    /// By the index of their points, of which some may be missing.
    values: BTreeMap<u32, String>,
    holds_labels: bool,
}

pub(super) fn read(context: &Context, space: Node) -> Vec<Block> {
    let uses_1904 = space
        .child("c:date1904")
        .is_some_and(|flag| !matches!(flag.attribute("val"), Some("0" | "false")));
    let epoch = UNIX_EPOCH_SERIALS[usize::from(uses_1904)];
    let columns = match space.child("c:chart") {
        Some(chart) => columns_of_series(chart, epoch),
        None => columns_of_dimensions(space, epoch),
    };

    let caption = Vec::from_iter(titles(space).map(Inline::Text));
    if columns.iter().all(|column| column.values.is_empty()) {
        context.lose(LossKind::Resource, "a chart that keeps no copy of its data is left out");
        return Vec::from_iter(Block::paragraph(caption));
    }

    context.lose(LossKind::Layout, "a chart is kept as a table of its data");
    vec![Block::Table(Table { caption, ..table(&columns) })]
}

/// The chart's own, and then those of its axes.
fn titles(space: Node) -> Option<String> {
    let mut titles = Vec::new();
    for title in space.descendants().filter(|node| node.local_name() == "title") {
        let linked = title.descendants().find(|node| node.local_name() == "v");
        let typed = Some(plain_text(title)).filter(|text| !text.is_empty());
        titles.extend(typed.or(linked.map(Node::text)));
    }
    (!titles.is_empty()).then(|| titles.join(" / "))
}

fn columns_of_series(chart: Node, epoch: i64) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for series in chart.descendants().filter(|node| node.name() == "c:ser") {
        let name =
            series.child("c:tx").map(|name| name.descendants().filter(|node| node.name() == "c:v"));
        let name = name.into_iter().flatten().map(Node::text).collect::<Vec<_>>().join(" ");

        for data in series.children() {
            let (heading, holds_labels) = match data.name() {
                "c:cat" | "c:xVal" => (String::new(), true),
                "c:val" | "c:yVal" => (name.clone(), false),
                "c:bubbleSize" => (format!("{name} (size)"), false),
                _ => continue,
            };

            // Series mostly share their categories, and one that does not gets its own column.
            let values = values_of(data, epoch);
            let last_labels = columns.iter().rfind(|column| column.holds_labels);
            if !holds_labels || last_labels.is_none_or(|last| last.values != values) {
                columns.push(Column { heading, values, holds_labels });
            }
        }
    }
    columns
}

/// The newer kinds, such as waterfalls and treemaps, keep their data apart from their series.
fn columns_of_dimensions(space: Node, epoch: i64) -> Vec<Column> {
    let series = space.descendants().filter(|node| node.local_name() == "series");
    let mut names = series.map(|series| series.descendants().find(|node| node.local_name() == "v"));

    let mut columns = Vec::new();
    for dimension in
        space.descendants().filter(|node| matches!(node.local_name(), "strDim" | "numDim"))
    {
        let holds_labels = dimension.local_name() == "strDim";
        let name = if holds_labels { None } else { names.next().flatten() };
        let heading = name.map(Node::text).unwrap_or_default();
        columns.push(Column { heading, values: values_of(dimension, epoch), holds_labels });
    }
    columns
}

/// Categories of several levels are joined, the outer one first.
fn values_of(data: Node, epoch: i64) -> BTreeMap<u32, String> {
    let is_numeric = data.local_name() == "numDim"
        || data.children().any(|child| child.name().starts_with("c:num"));
    let format = data.descendant("c:formatCode").map(Node::text).unwrap_or_default();

    let mut values: BTreeMap<u32, String> = BTreeMap::new();
    for point in data.descendants().filter(|node| node.local_name() == "pt") {
        let Some(index) = point.attribute("idx").and_then(|index| index.parse().ok()) else {
            continue;
        };
        let written = point.text();
        let text = match written.trim().parse() {
            Ok(number) if is_numeric => {
                shown(number, point.attribute("formatCode").unwrap_or(&format), epoch)
            }
            _ => written.trim().to_owned(),
        };

        let value = values.entry(index).or_default();
        *value = if value.is_empty() { text } else { format!("{text} / {value}") };
    }
    values
}

/// With all its digits. A share and a date are written so, since as numbers they mean something else.
fn shown(number: f64, format: &str, epoch: i64) -> String {
    let format = without_literals(format);
    let is_date = format != "general" && (format.contains(['d', 'y']) || format.contains("mmm"));

    if format.contains('%') {
        format!("{}%", rounded(number * 100.0))
    } else if is_date && number.fract() == 0.0 && (0.0..3e6).contains(&number) {
        iso_date(number as i64 - epoch)
    } else {
        rounded(number).to_string()
    }
}

/// In lower case, without quoted text and without `[Red]` or `[$-409]`.
fn without_literals(format: &str) -> String {
    format.split(['"', '[', ']']).step_by(2).collect::<String>().to_lowercase()
}

fn rounded(number: f64) -> f64 {
    format!("{number:.*e}", SIGNIFICANT_DIGITS - 1).parse().unwrap_or(number)
}

fn iso_date(days_since_1970: i64) -> String {
    let moment = jiff::Timestamp::from_second(days_since_1970 * 86_400).unwrap_or_default();
    moment.strftime("%Y-%m-%d").to_string()
}

fn table(columns: &[Column]) -> Table {
    let mut indexes: Vec<u32> =
        columns.iter().flat_map(|column| column.values.keys().copied()).collect();
    indexes.sort_unstable();
    indexes.dedup();

    let mut rows = vec![columns.iter().map(|column| cell(column, Some(&column.heading))).collect()];
    for index in indexes {
        rows.push(columns.iter().map(|column| cell(column, column.values.get(&index))).collect());
    }
    Table { rows, header_rows: 1, ..Table::default() }
}

fn cell(column: &Column, text: Option<&String>) -> Cell {
    let line = Vec::from_iter(text.map(|text| Inline::Text(text.replace(char::is_control, " "))));
    let align = (!column.holds_labels).then_some(Align::Right);
    Cell { align, ..Cell::new(Vec::from_iter(Block::paragraph(line))) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_keep_their_digits_and_their_meaning() {
        let epoch = UNIX_EPOCH_SERIALS[0];
        assert_eq!(shown(4.300000000000001, "General", epoch), "4.3");
        assert_eq!(shown(0.256, "0%", epoch), "25.6%");
        assert_eq!(shown(45_000.0, "[$-409]mmm\\-yy", epoch), "2023-03-15");
        assert_eq!(shown(45_000.0, "#,##0 \"days\";[Red]0", epoch), "45000");
    }
}
