//! The schema that Arrow's writers add to a file, for the types that Parquet lacks.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::flatbuffer::Table;
use crate::codecs::table::epoch::Unit;
use crate::codecs::table::read::tree::check_depth;

/// Before a message's length, since Arrow 0.15.
const CONTINUATION: [u8; 4] = [0xFF; 4];

// The places of fields in their tables.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_ID: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_CHILDREN: usize = 5;
const FIELD_METADATA: usize = 6;
const PAIR_KEY: usize = 0;
const PAIR_VALUE: usize = 1;
const INTEGER_BITS: usize = 0;
const TIME_UNIT: usize = 0;
const TIMESTAMP_ZONE: usize = 1;

// The IDs of types.
const INTEGER: u8 = 2;
const DATE: u8 = 8;
const TIME: u8 = 9;
const TIMESTAMP: u8 = 10;
const STRUCT: u8 = 13;
const DURATION: u8 = 18;

/// By their IDs.
const UNITS: [Unit; 4] = [Unit::Seconds, Unit::Millis, Unit::Micros, Unit::Nanos];
const PERIOD_EXTENSION: &str = "pandas.period";
/// Parquet has a type of its own for each.
const NATIVE_EXTENSIONS: [&str; 4] =
    ["arrow.json", "arrow.uuid", "arrow.parquet.variant", "parquet.variant"];

#[derive(Default)]
pub(super) struct Schema {
    /// By leaf column.
    pub types: Vec<Type>,
    pub unknown: Vec<Unknown>,
}

pub(super) enum Type {
    Duration(Unit),
    Timestamp { unit: Unit, zone: Option<String> },
    Time(Unit),
    Date,
    Period { frequency: String },
    Other,
}

/// A field whose stored values stand for something that is not known here.
pub(super) struct Unknown {
    pub field: String,
    pub type_name: String,
}

/// `None` if it is malformed.
pub(super) fn schema(encoded: &str) -> Option<Schema> {
    let bytes = BASE64_STANDARD.decode(encoded).ok()?;
    let framed = bytes.strip_prefix(&CONTINUATION).unwrap_or(&bytes);
    let message = Table::root(framed.get(size_of::<u32>()..)?)?;

    let mut walk = Walk { schema: Schema::default(), tables_left: bytes.len() };
    for field in walk.tables(message.table(MESSAGE_HEADER)?, SCHEMA_FIELDS)? {
        walk.field(field, 0)?;
    }
    Some(walk.schema)
}

struct Walk {
    schema: Schema,
    /// Tables can share their children, so that a few bytes would make a walk without end.
    tables_left: usize,
}

impl Walk {
    fn field(&mut self, field: Table, depth: usize) -> Option<()> {
        check_depth(depth).ok()?;
        let [type_id] = field.scalar(FIELD_TYPE_ID)?;
        let details = field.table(FIELD_TYPE);
        let metadata = self.tables(field, FIELD_METADATA)?;

        let extension = value_of(&metadata, "ARROW:extension:name");
        if extension == Some(PERIOD_EXTENSION) {
            let settings = value_of(&metadata, "ARROW:extension:metadata")?;
            let settings: serde_json::Value = serde_json::from_str(settings).ok()?;
            self.schema.types.push(Type::Period { frequency: settings["freq"].as_str()?.into() });
            return Some(());
        }

        let extension = extension.filter(|name| !NATIVE_EXTENSIONS.contains(name));
        if let Some(type_name) = extension.or(wide_integer(type_id, details)) {
            let field = field.short_text(FIELD_NAME).unwrap_or_default().into();
            self.schema.unknown.push(Unknown { field, type_name: type_name.into() });
        }

        let children = self.tables(field, FIELD_CHILDREN)?;
        if children.is_empty() && type_id != STRUCT {
            self.schema.types.push(leaf_type(type_id, details).unwrap_or(Type::Other));
        }
        children.into_iter().try_for_each(|child| self.field(child, depth + 1))
    }

    fn tables<'b>(&mut self, parent: Table<'b>, place: usize) -> Option<Vec<Table<'b>>> {
        let tables = parent.tables(place)?;
        self.tables_left = self.tables_left.checked_sub(tables.len())?;
        Some(tables)
    }
}

fn value_of<'b>(pairs: &[Table<'b>], key: &str) -> Option<&'b str> {
    pairs.iter().find(|pair| pair.short_text(PAIR_KEY) == Some(key))?.short_text(PAIR_VALUE)
}

/// Polars has them, and no standard says how their bytes are stored.
fn wide_integer(type_id: u8, details: Option<Table>) -> Option<&'static str> {
    let bits = u32::from_le_bytes(details.filter(|_| type_id == INTEGER)?.scalar(INTEGER_BITS)?);
    (bits > u64::BITS).then_some("128-bit integer")
}

fn leaf_type(type_id: u8, details: Option<Table>) -> Option<Type> {
    let details = details?;
    let unit = |default| match details.scalar(TIME_UNIT) {
        Some(id) => UNITS.get(usize::from(u16::from_le_bytes(id))).copied(),
        None => Some(default),
    };

    Some(match type_id {
        DURATION => Type::Duration(unit(Unit::Millis)?),
        TIME => Type::Time(unit(Unit::Millis)?),
        DATE => Type::Date,
        TIMESTAMP => {
            let zone = details.short_text(TIMESTAMP_ZONE).filter(|zone| !zone.is_empty());
            Type::Timestamp { unit: unit(Unit::Seconds)?, zone: zone.map(str::to_owned) }
        }
        _ => Type::Other,
    })
}
