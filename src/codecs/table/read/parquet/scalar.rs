//! What the stored values of a column stand for, and their text.

use std::borrow::Cow;
use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::schema::types::ColumnDescriptor;

use super::period::Period;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::table::epoch::{self, NANOS_PER_DAY, NANOS_PER_SECOND, Unit};
use crate::content::table::{Kind, number};

/// The Julian day of 1 January 1970.
const JULIAN_EPOCH: i128 = 2_440_588;
/// PostgreSQL's limit on a declared precision, and far beyond any other program's.
const MAX_DECIMAL_DIGITS: usize = 1000;
/// Of a UUID, the bytes that a hyphen stands before.
const UUID_GROUP_STARTS: [usize; 4] = [4, 6, 8, 10];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    /// A boolean or a number, as it is stored.
    Plain,
    Unsigned,
    Decimal {
        scale: usize,
    },
    Float16,
    Date,
    DateInMillis,
    Duration {
        unit: Unit,
    },
    Period(Period),
    Time {
        unit: Unit,
    },
    Timestamp {
        unit: Unit,
        is_utc: bool,
    },
    Interval,
    Text,
    Json,
    Uuid,
    Bytes,
}

impl Meaning {
    pub fn of(context: &Context, column: &ColumnDescriptor) -> Result<Self> {
        match column.logical_type_ref() {
            Some(LogicalType::Uuid) => Ok(Self::Uuid),
            Some(LogicalType::Float16) => Ok(Self::Float16),
            Some(LogicalType::Time(time)) => Ok(Self::Time { unit: unit_of(&time.unit) }),
            Some(LogicalType::Timestamp(time)) => {
                Ok(Self::Timestamp { unit: unit_of(&time.unit), is_utc: time.is_adjusted_to_u_t_c })
            }
            Some(LogicalType::_Unknown { .. }) => {
                let name = column.path().string();
                let detail = format_args!("{name} has an unknown type, and is written as stored");
                context.lose(LossKind::Structure, detail);
                Self::by_converted_type(column)
            }
            _ => Self::by_converted_type(column),
        }
    }

    /// The older annotation, which the crate also derives from the newer one.
    fn by_converted_type(column: &ColumnDescriptor) -> Result<Self> {
        use ConvertedType as Old;

        let is_binary =
            matches!(column.physical_type(), Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY);
        Ok(match column.converted_type() {
            Old::UTF8 | Old::ENUM => Self::Text,
            Old::JSON => Self::Json,
            Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64 => Self::Unsigned,
            Old::DECIMAL => Self::Decimal { scale: within_limit(column.type_scale() as usize)? },
            Old::DATE => Self::Date,
            Old::TIME_MILLIS => Self::Time { unit: Unit::Millis },
            Old::TIME_MICROS => Self::Time { unit: Unit::Micros },
            Old::TIMESTAMP_MILLIS => Self::Timestamp { unit: Unit::Millis, is_utc: true },
            Old::TIMESTAMP_MICROS => Self::Timestamp { unit: Unit::Micros, is_utc: true },
            Old::INTERVAL => Self::Interval,
            _ if is_binary => Self::Bytes,
            _ => Self::Plain,
        })
    }
}

fn unit_of(unit: &TimeUnit) -> Unit {
    match unit {
        TimeUnit::MILLIS => Unit::Millis,
        TimeUnit::MICROS => Unit::Micros,
        TimeUnit::NANOS => Unit::Nanos,
    }
}

fn within_limit(digits: usize) -> Result<usize> {
    if digits > MAX_DECIMAL_DIGITS {
        let cause = format_args!("a decimal has more than {MAX_DECIMAL_DIGITS} digits");
        return Err(Error::limit(cause, "write the column as text"));
    }
    Ok(digits)
}

/// A physical type.
pub(super) trait Stored {
    /// Appends the value's text.
    fn print(&self, context: &Context, meaning: Meaning, out: &mut String) -> Result<Kind>;

    /// The nanoseconds since 1970, if it can be an instant.
    fn instant(&self, _: Meaning) -> Option<i128> {
        None
    }
}

impl Stored for bool {
    fn print(&self, _: &Context, _: Meaning, out: &mut String) -> Result<Kind> {
        out.push_str(if *self { "true" } else { "false" });
        Ok(Kind::Bool)
    }
}

impl Stored for i32 {
    fn print(&self, context: &Context, meaning: Meaning, out: &mut String) -> Result<Kind> {
        match meaning {
            Meaning::Unsigned => i64::from(self.cast_unsigned()).print(context, meaning, out),
            Meaning::Date if self.unsigned_abs() == i32::MAX as u32 => Ok(endless(*self < 0, out)),
            _ => i64::from(*self).print(context, meaning, out),
        }
    }
}

impl Stored for i64 {
    fn print(&self, _: &Context, meaning: Meaning, out: &mut String) -> Result<Kind> {
        let mut digits = itoa::Buffer::new();
        match meaning {
            Meaning::Date => return Ok(epoch::print_date(*self, out)),
            Meaning::DateInMillis => {
                let days = Unit::Millis.as_nanos(*self).div_euclid(NANOS_PER_DAY);
                return Ok(epoch::print_date(days as i64, out));
            }
            Meaning::Duration { unit } => {
                // It is no time of day, though it be shorter than a day.
                epoch::print_time(unit.as_nanos(*self), out);
                return Ok(Kind::Text);
            }
            Meaning::Period(period) => return period.print(*self, out),
            Meaning::Time { unit } => return Ok(epoch::print_time(unit.as_nanos(*self), out)),
            Meaning::Timestamp { .. } if is_endless(*self) => return Ok(endless(*self < 0, out)),
            Meaning::Timestamp { unit, is_utc } => {
                return Ok(epoch::print_timestamp(unit.as_nanos(*self), is_utc, out));
            }
            Meaning::Decimal { scale } => decimal(digits.format(*self), scale, out),
            Meaning::Unsigned => out.push_str(digits.format(self.cast_unsigned())),
            _ => out.push_str(digits.format(*self)),
        }
        Ok(Kind::Number)
    }

    fn instant(&self, meaning: Meaning) -> Option<i128> {
        let Meaning::Timestamp { unit, is_utc: true } = meaning else { return None };
        (!is_endless(*self)).then(|| unit.as_nanos(*self))
    }
}

fn is_endless(timestamp: i64) -> bool {
    timestamp.unsigned_abs() == i64::MAX as u64
}

/// Impala's timestamp, which does not say whether it is in UTC.
impl Stored for Int96 {
    fn print(&self, _: &Context, _: Meaning, out: &mut String) -> Result<Kind> {
        Ok(epoch::print_timestamp(nanos_of(self), false, out))
    }

    fn instant(&self, _: Meaning) -> Option<i128> {
        Some(nanos_of(self))
    }
}

fn nanos_of(timestamp: &Int96) -> i128 {
    let words = timestamp.data();
    let nanos_of_day = (u64::from(words[1]) << u32::BITS | u64::from(words[0])).cast_signed();
    let days = i128::from(words[2].cast_signed()) - JULIAN_EPOCH;

    days * NANOS_PER_DAY + i128::from(nanos_of_day)
}

impl Stored for f32 {
    fn print(&self, context: &Context, meaning: Meaning, out: &mut String) -> Result<Kind> {
        if !self.is_finite() {
            return f64::from(*self).print(context, meaning, out);
        }
        out.push_str(ryu::Buffer::new().format_finite(*self));
        Ok(Kind::Number)
    }
}

impl Stored for f64 {
    fn print(&self, _: &Context, _: Meaning, out: &mut String) -> Result<Kind> {
        if self.is_finite() {
            out.push_str(ryu::Buffer::new().format_finite(*self));
        } else {
            out.push_str(&number::of_float(*self));
        }
        Ok(Kind::Number)
    }
}

impl Stored for FixedLenByteArray {
    fn print(&self, context: &Context, meaning: Meaning, out: &mut String) -> Result<Kind> {
        ByteArray::print(self, context, meaning, out)
    }
}

impl Stored for ByteArray {
    fn print(&self, context: &Context, meaning: Meaning, out: &mut String) -> Result<Kind> {
        let bytes = self.data();
        match (meaning, bytes) {
            (Meaning::Text | Meaning::Json, _) => out.push_str(&text(context, bytes)),
            (Meaning::Uuid, _) => uuid(bytes, out),
            (Meaning::Interval, _) => interval(bytes, out)?,
            (Meaning::Float16, &[low, high]) => {
                return half::f16::from_le_bytes([low, high]).to_f32().print(context, meaning, out);
            }
            (Meaning::Decimal { scale }, _) => {
                decimal(&big_integer(bytes)?, scale, out);
                return Ok(Kind::Number);
            }
            _ => {
                BASE64_STANDARD.encode_string(bytes, out);
                return Ok(Kind::Bytes);
            }
        }
        Ok(Kind::Text)
    }
}

fn text<'b>(context: &Context, bytes: &'b [u8]) -> Cow<'b, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }

    context.lose(LossKind::Glyphs, "some text is not valid UTF-8; its bad bytes became U+FFFD");
    String::from_utf8_lossy(bytes)
}

/// DuckDB and PostgreSQL mean the largest value so.
fn endless(is_past: bool, out: &mut String) -> Kind {
    out.push_str(if is_past { "-infinity" } else { "infinity" });
    Kind::Text
}

/// Sets the point into an integer, `scale` digits from its end.
fn decimal(unscaled: &str, scale: usize, out: &mut String) {
    let digits = unscaled.trim_start_matches('-');
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));

    if digits.len() < unscaled.len() {
        out.push('-');
    }
    out.push_str(if whole.is_empty() { "0" } else { whole });
    if scale > 0 {
        out.push('.');
        out.extend(std::iter::repeat_n('0', scale - fraction.len()));
        out.push_str(fraction);
    }
}

/// The digits of a big-endian integer in two's complement.
fn big_integer(bytes: &[u8]) -> Result<String> {
    let is_negative = bytes.first().is_some_and(|first| first.cast_signed() < 0);
    let mut wide = [if is_negative { u8::MAX } else { 0 }; size_of::<i128>()];
    if let Some(start) = wide.len().checked_sub(bytes.len()) {
        wide[start..].copy_from_slice(bytes);
        return Ok(itoa::Buffer::new().format(i128::from_be_bytes(wide)).into());
    }

    // A byte makes more than two digits.
    within_limit(bytes.len() * 2)?;
    Ok(num_bigint::BigInt::from_signed_bytes_be(bytes).to_string())
}

fn uuid(bytes: &[u8], out: &mut String) {
    for (index, byte) in bytes.iter().enumerate() {
        if UUID_GROUP_STARTS.contains(&index) {
            out.push('-');
        }
        let _ = write!(out, "{byte:02x}");
    }
}

/// As ISO 8601 writes a duration.
fn interval(bytes: &[u8], out: &mut String) -> Result<()> {
    let (&[months, days, millis], _) = bytes.as_chunks::<4>() else {
        return Err(Error::damaged("an interval does not have 12 bytes"));
    };
    let nanos = Unit::Millis.as_nanos(u32::from_le_bytes(millis).into());

    let months = u32::from_le_bytes(months);
    let days = u32::from_le_bytes(days);
    let _ = write!(out, "P{months}M{days}DT{}", nanos / NANOS_PER_SECOND);
    epoch::print_fraction(nanos % NANOS_PER_SECOND, out);
    out.push('S');
    Ok(())
}
