//! The Variant type: any tree of values, in a binary form or "shredded" into typed columns.

use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::data_type::ByteArray;

use super::pages::Budget;
use super::scalar::{Meaning, Stored};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::codecs::table::epoch::Unit;
use crate::codecs::table::read::tree::check_depth;
use crate::content::table::{Kind, Map, Value};

const VERSION: u8 = 1;
/// The two low bits of a value's first byte.
const PRIMITIVE: u8 = 0;
const SHORT_STRING: u8 = 1;
const OBJECT: u8 = 2;
/// Of a length, or of the number of items in a large object or array.
const LONG_COUNT_BYTES: usize = 4;

/// The value that the fields of a Variant's group stand for.
pub(super) fn decode(context: &Context, budget: &Budget, mut group: Map) -> Result<Value> {
    let metadata = take_binary(&mut group, "metadata")?.ok_or_else(malformed)?;
    let mut decoder = Decoder { context, budget, keys: keys(&metadata)?, nodes_left: 0 };
    Ok(decoder.unshredded(group)?.unwrap_or(Value::NULL))
}

fn take_binary(group: &mut Map, name: &str) -> Result<Option<Vec<u8>>> {
    match group.swap_remove(name) {
        Some(Value::Scalar(Kind::Bytes, text)) => {
            BASE64_STANDARD.decode(text).map(Some).or_damaged()
        }
        _ => Ok(None),
    }
}

/// The dictionary of all its objects.
fn keys(metadata: &[u8]) -> Result<Vec<&[u8]>> {
    let mut bytes = Bytes(metadata);
    let [header] = bytes.array()?;
    if header & 0x0F != VERSION {
        return Err(Error::unsupported("it has a Variant of an unknown version"));
    }

    let offset_size = width(header >> 6);
    let count = bytes.number(offset_size)?;
    let offsets = bytes.numbers(count + 1, offset_size)?;
    offsets.windows(2).map(|ends| bytes.0.get(ends[0]..ends[1]).ok_or_else(malformed)).collect()
}

/// Two bits hold a number of bytes, less one.
fn width(bits: u8) -> usize {
    usize::from(bits & 0b11) + 1
}

struct Decoder<'a> {
    context: &'a Context<'a>,
    budget: &'a Budget,
    keys: Vec<&'a [u8]>,
    /// Each value takes a byte of its own, unless offsets overlap.
    nodes_left: usize,
}

impl Decoder<'_> {
    /// `None` for a field that its object lacks.
    fn unshredded(&mut self, mut group: Map) -> Result<Option<Value>> {
        let mut binary = None;
        if let Some(bytes) = take_binary(&mut group, "value")? {
            self.nodes_left = bytes.len();
            binary = Some(self.value(Bytes(&bytes), 0)?);
        }

        Ok(match group.swap_remove("typed_value").filter(|typed| !typed.is_null()) {
            None => binary,
            Some(Value::Map(fields)) => Some(self.shredded_object(fields, binary)?),
            Some(Value::List(items)) => {
                let items =
                    items.into_iter().map(|item| Ok(self.part(item)?.unwrap_or(Value::NULL)));
                Some(Value::List(items.collect::<Result<_>>()?))
            }
            scalar => scalar,
        })
    }

    fn shredded_object(&mut self, fields: Map, rest: Option<Value>) -> Result<Value> {
        let mut object = Map::new();
        for (key, field) in fields {
            if let Some(value) = self.part(field)? {
                object.insert(key, value);
            }
        }

        if let Some(Value::Map(rest)) = rest {
            object.extend(rest);
        }
        Ok(Value::Map(object))
    }

    fn part(&mut self, part: Value) -> Result<Option<Value>> {
        match part {
            Value::Map(group) => self.unshredded(group),
            other if other.is_null() => Ok(None),
            _ => Err(malformed()),
        }
    }

    fn value(&mut self, mut bytes: Bytes, depth: usize) -> Result<Value> {
        check_depth(depth)?;
        self.nodes_left = self.nodes_left.checked_sub(1).ok_or_else(malformed)?;

        let [first] = bytes.array()?;
        let header = first >> 2;
        match first & 0b11 {
            PRIMITIVE => self.primitive(header, bytes),
            SHORT_STRING => self.binary(bytes.take(header.into())?, Meaning::Text),
            OBJECT => self.object(header, bytes, depth),
            _ => self.array(header, bytes, depth),
        }
    }

    fn object(&mut self, header: u8, mut bytes: Bytes, depth: usize) -> Result<Value> {
        let is_large = header & 0b1_0000 != 0;
        let count = bytes.number(if is_large { LONG_COUNT_BYTES } else { 1 })?;
        let ids = bytes.numbers(count, width(header >> 2))?;
        let offsets = bytes.numbers(count + 1, width(header))?;

        let mut object = Map::new();
        for (id, offset) in ids.into_iter().zip(offsets) {
            let key = self.keys.get(id).ok_or_else(malformed)?;
            self.budget.spend(key.len() as u64)?;

            let key = str::from_utf8(key).or_damaged()?.to_owned();
            object.insert(key, self.value(bytes.from(offset)?, depth + 1)?);
        }
        Ok(Value::Map(object))
    }

    fn array(&mut self, header: u8, mut bytes: Bytes, depth: usize) -> Result<Value> {
        let is_large = header & 0b100 != 0;
        let count = bytes.number(if is_large { LONG_COUNT_BYTES } else { 1 })?;
        let offsets = bytes.numbers(count + 1, width(header))?;

        let mut items = Vec::new();
        for &offset in &offsets[..count] {
            items.push(self.value(bytes.from(offset)?, depth + 1)?);
        }
        Ok(Value::List(items))
    }

    /// By the specification's table of type IDs.
    fn primitive(&self, id: u8, mut bytes: Bytes) -> Result<Value> {
        let timestamp = |unit, is_utc| Meaning::Timestamp { unit, is_utc };
        match id {
            0 => Ok(Value::NULL),
            1 | 2 => self.scalar(&(id == 1), Meaning::Plain),
            3 => self.integer(bytes.take(1)?, Meaning::Plain),
            4 => self.integer(bytes.take(2)?, Meaning::Plain),
            5 => self.integer(bytes.take(4)?, Meaning::Plain),
            6 => self.integer(bytes.take(8)?, Meaning::Plain),
            7 => self.scalar(&f64::from_le_bytes(bytes.array()?), Meaning::Plain),
            8 => self.decimal(bytes, 4),
            9 => self.decimal(bytes, 8),
            10 => self.decimal(bytes, 16),
            11 => self.scalar(&i32::from_le_bytes(bytes.array()?), Meaning::Date),
            12 | 13 => self.integer(bytes.take(8)?, timestamp(Unit::Micros, id == 12)),
            14 => self.scalar(&f32::from_le_bytes(bytes.array()?), Meaning::Plain),
            15 => self.binary(bytes.counted()?, Meaning::Bytes),
            16 => self.binary(bytes.counted()?, Meaning::Text),
            17 => self.integer(bytes.take(8)?, Meaning::Time { unit: Unit::Micros }),
            18 | 19 => self.integer(bytes.take(8)?, timestamp(Unit::Nanos, id == 18)),
            20 => self.binary(bytes.take(16)?, Meaning::Uuid),
            _ => Err(Error::unsupported(format_args!("a Variant has the unknown type {id}"))),
        }
    }

    fn integer(&self, little_endian: &[u8], meaning: Meaning) -> Result<Value> {
        let mut wide = [0; size_of::<i64>()];
        let missing = wide.len() - little_endian.len();
        wide[missing..].copy_from_slice(little_endian);

        // Shifting down extends the sign.
        self.scalar(&(i64::from_le_bytes(wide) >> (8 * missing)), meaning)
    }

    fn decimal(&self, mut bytes: Bytes, size: usize) -> Result<Value> {
        let scale = bytes.number(1)?;
        let big_endian: Vec<u8> = bytes.take(size)?.iter().rev().copied().collect();
        self.binary(&big_endian, Meaning::Decimal { scale })
    }

    fn binary(&self, bytes: &[u8], meaning: Meaning) -> Result<Value> {
        self.budget.spend(bytes.len() as u64)?;
        self.scalar(&ByteArray::from(bytes), meaning)
    }

    fn scalar(&self, value: &dyn Stored, meaning: Meaning) -> Result<Value> {
        let mut text = String::new();
        let kind = value.print(self.context, meaning, &mut text)?;
        Ok(Value::Scalar(kind, text))
    }
}

/// What is still to be read. Its numbers are little-endian.
struct Bytes<'b>(&'b [u8]);

impl<'b> Bytes<'b> {
    fn from(&self, offset: usize) -> Result<Self> {
        self.0.get(offset..).map(Self).ok_or_else(malformed)
    }

    fn take(&mut self, count: usize) -> Result<&'b [u8]> {
        self.0.split_off(..count).ok_or_else(malformed)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N)?.try_into().or_damaged()
    }

    fn counted(&mut self) -> Result<&'b [u8]> {
        let length = self.number(LONG_COUNT_BYTES)?;
        self.take(length)
    }

    fn number(&mut self, size: usize) -> Result<usize> {
        Ok(self.take(size)?.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    fn numbers(&mut self, count: usize, size: usize) -> Result<Vec<usize>> {
        (0..count).map(|_| self.number(size)).collect()
    }
}

fn malformed() -> Error {
    Error::damaged("a Variant is malformed")
}
