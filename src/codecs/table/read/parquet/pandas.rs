//! What pandas notes of a data frame: its index, and the types of its columns.

use std::collections::HashMap;

use serde_json::Value;

use super::schema::Node;
use crate::content::table::unique;

/// What a level of the index is stored under, if it has no name or that of a column.
const STAND_IN_PREFIX: &str = "__index_level_";

#[derive(Default)]
pub(super) struct Frame {
    index_levels: Vec<Value>,
    /// By the names of their fields in the file.
    columns: HashMap<String, Value>,
}

/// An index of evenly spaced numbers, of which no column is stored.
pub(super) struct RangeIndex {
    pub name: String,
    start: i64,
    step: i64,
}

impl RangeIndex {
    pub fn label(&self, row: u64) -> String {
        (i128::from(self.start) + i128::from(self.step) * i128::from(row)).to_string()
    }
}

impl Frame {
    pub fn parse(json: &str) -> Option<Self> {
        let notes: Value = serde_json::from_str(json).ok()?;

        let mut columns = HashMap::new();
        for column in notes["columns"].as_array()? {
            // Early versions have only the second.
            if let Some(field) = column["field_name"].as_str().or(column["name"].as_str()) {
                columns.insert(field.to_owned(), column.clone());
            }
        }
        Some(Self { index_levels: notes["index_columns"].as_array()?.clone(), columns })
    }

    pub fn zone_of(&self, field: &str) -> Option<&str> {
        self.columns.get(field)?["metadata"]["timezone"].as_str()
    }

    pub fn has_local_times(&self, field: &str) -> bool {
        self.type_of(field) == Some("datetime") && self.zone_of(field).is_none()
    }

    pub fn has_durations(&self, field: &str) -> bool {
        self.type_of(field).is_some_and(|name| name.starts_with("timedelta"))
    }

    fn type_of(&self, field: &str) -> Option<&str> {
        self.columns.get(field)?["pandas_type"].as_str()
    }

    /// Puts the stored levels of the index first, with the names that `reset_index` gives them.
    pub fn restore_index(&self, fields: &mut Vec<Node>) {
        let mut levels = Vec::new();
        for (number, stored) in self.index_levels.iter().enumerate() {
            let Some(place) = fields.iter().position(|field| *stored == field.name) else {
                continue;
            };

            let mut level = fields.remove(place);
            if level.name.starts_with(STAND_IN_PREFIX) {
                let own = self.columns.get(&level.name).and_then(name_in);
                let name = own.unwrap_or_else(|| self.default_name(number));
                level.name = unused(name, fields.iter().chain(&levels));
            }
            levels.push(level);
        }
        fields.splice(..0, levels);
    }

    /// `None` for one that only numbers the rows, or that was noted for other rows than these.
    pub fn range_index(&self, fields: &[Node], row_count: i64) -> Option<RangeIndex> {
        let [range] = &self.index_levels[..] else { return None };
        let start = range["start"].as_i64()?;
        let step = range["step"].as_i64().filter(|step| *step != 0)?;

        let span = i128::from(range["stop"].as_i64()?) - i128::from(start);
        let length = (span + i128::from(step - step.signum())) / i128::from(step);
        let name = name_in(range);
        if length != i128::from(row_count) || (name.is_none() && start == 0 && step == 1) {
            return None;
        }

        let name = unused(name.unwrap_or_else(|| self.default_name(0)), fields.iter());
        Some(RangeIndex { name, start, step })
    }

    fn default_name(&self, level: usize) -> String {
        if self.index_levels.len() == 1 { "index".into() } else { format!("level_{level}") }
    }
}

fn name_in(description: &Value) -> Option<String> {
    match &description["name"] {
        Value::Null => None,
        Value::String(name) => (!name.starts_with(STAND_IN_PREFIX)).then(|| name.clone()),
        other => Some(other.to_string()),
    }
}

/// The columns keep their names, so it is the index that gets a number.
fn unused<'n>(name: String, fields: impl Iterator<Item = &'n Node>) -> String {
    let names = fields.map(|field| field.name.clone()).chain([name]);
    unique::exactly(names.collect()).pop().unwrap_or_default()
}
