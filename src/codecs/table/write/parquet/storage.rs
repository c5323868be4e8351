//! The type that holds all values of a column exactly.

use parquet::basic::{LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::schema::types::Type;

use crate::codecs::table::epoch::{Moment, Unit};
use crate::codecs::table::typing::placeholder;
use crate::content::table::{Cell, Kind, number};

/// The digits that a decimal has in 64 bits, and in the 128 beyond which few programs read it.
pub(super) const NARROW_DECIMAL: u32 = 18;
const WIDE_DECIMAL: u32 = 38;
/// Money has no more places than this, and a measurement that has more is left a float.
const MAX_PRICE_SCALE: u32 = 9;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    /// The column has no value, and is declared as text.
    Nothing,
    /// It has only such words as `NA`, which are text until a value tells otherwise.
    Placeholders,
    Boolean,
    Integer,
    Unsigned,
    Double,
    Decimal {
        precision: u32,
        scale: u32,
    },
    Date,
    Time {
        unit: Unit,
    },
    Timestamp {
        unit: Unit,
        is_utc: bool,
    },
    Text,
    /// For values of different shapes.
    Json,
    Bytes,
}

impl Storage {
    pub fn field(self, name: &str, repetition: Repetition) -> parquet::errors::Result<Type> {
        let (physical, logical) = match self {
            Self::Boolean => (Physical::BOOLEAN, None),
            Self::Integer => (Physical::INT64, None),
            Self::Unsigned => (Physical::INT64, Some(LogicalType::integer(64, false))),
            Self::Double => (Physical::DOUBLE, None),
            Self::Decimal { precision, scale } => {
                let is_narrow = precision <= NARROW_DECIMAL;
                let physical =
                    if is_narrow { Physical::INT64 } else { Physical::FIXED_LEN_BYTE_ARRAY };
                (physical, Some(LogicalType::decimal(scale as i32, precision as i32)))
            }
            Self::Date => (Physical::INT32, Some(LogicalType::Date)),
            Self::Time { unit } => {
                (Physical::INT64, Some(LogicalType::time(false, declared(unit))))
            }
            Self::Timestamp { unit, is_utc } => {
                (Physical::INT64, Some(LogicalType::timestamp(is_utc, declared(unit))))
            }
            Self::Nothing | Self::Placeholders | Self::Text => {
                (Physical::BYTE_ARRAY, Some(LogicalType::String))
            }
            Self::Json => (Physical::BYTE_ARRAY, Some(LogicalType::Json)),
            Self::Bytes => (Physical::BYTE_ARRAY, None),
        };

        let mut field = Type::primitive_type_builder(name, physical)
            .with_repetition(repetition)
            .with_logical_type(logical);
        if let Self::Decimal { precision, scale } = self {
            field = field.with_precision(precision as i32).with_scale(scale as i32);
        }
        if physical == Physical::FIXED_LEN_BYTE_ARRAY {
            field = field.with_length(size_of::<i128>() as i32);
        }
        field.build()
    }
}

fn declared(unit: Unit) -> TimeUnit {
    match unit {
        Unit::Nanos => TimeUnit::NANOS,
        // `Fineness` chooses nothing coarser.
        _ => TimeUnit::MICROS,
    }
}

/// What is known of a column's values.
#[derive(Clone, Copy, Default)]
pub(super) enum Evidence {
    #[default]
    Nothing,
    /// Words such as `NA`, which are null among values that are not text.
    Placeholders,
    Booleans,
    Numbers(Numbers),
    Dates,
    Times(Fineness),
    Timestamps {
        fineness: Fineness,
        is_utc: bool,
    },
    Texts,
    Bytes,
    /// Values of several of the kinds above.
    Mixed,
}

impl Evidence {
    pub fn add(&mut self, cell: Cell) {
        let own = match cell.kind {
            Kind::Null => return,
            Kind::Bool => Self::Booleans,
            Kind::Number => Self::Numbers(Numbers::of(cell.text)),
            Kind::Text if matches!(self, Self::Texts) => return,
            Kind::Text if placeholder(cell.text.as_bytes()).is_some() => Self::Placeholders,
            Kind::Text => Self::Texts,
            Kind::Bytes => Self::Bytes,
            Kind::Time => Moment::parse(cell.text).map_or(Self::Texts, Self::of_moment),
        };
        *self = self.joined(own);
    }

    fn of_moment(moment: Moment) -> Self {
        match moment {
            Moment::Date { .. } => Self::Dates,
            Moment::Time { nanos } => Self::Times(Fineness::of(nanos)),
            Moment::Timestamp { nanos, offset } => {
                Self::Timestamps { fineness: Fineness::of(nanos), is_utc: offset.is_some() }
            }
        }
    }

    pub fn joined(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, any) | (any, Self::Nothing) => any,
            (Self::Placeholders, any) | (any, Self::Placeholders) => any,
            (Self::Booleans, Self::Booleans)
            | (Self::Dates, Self::Dates)
            | (Self::Texts, Self::Texts)
            | (Self::Bytes, Self::Bytes) => self,
            (Self::Numbers(own), Self::Numbers(others)) => Self::Numbers(own.joined(others)),
            (Self::Times(own), Self::Times(others)) => Self::Times(own.joined(others)),

            // A spreadsheet gives midnight as a date.
            (Self::Dates, Self::Timestamps { mut fineness, is_utc: false })
            | (Self::Timestamps { mut fineness, is_utc: false }, Self::Dates) => {
                fineness.exceeds_nanos = true;
                Self::Timestamps { fineness, is_utc: false }
            }
            (
                Self::Timestamps { fineness, is_utc },
                Self::Timestamps { fineness: others, is_utc: is_other_utc },
            ) if is_utc == is_other_utc => {
                Self::Timestamps { fineness: fineness.joined(others), is_utc }
            }
            _ => Self::Mixed,
        }
    }

    pub fn storage(self) -> Storage {
        let exact = match self {
            Self::Nothing => Some(Storage::Nothing),
            Self::Placeholders => Some(Storage::Placeholders),
            Self::Booleans => Some(Storage::Boolean),
            Self::Numbers(numbers) => numbers.storage(),
            Self::Dates => Some(Storage::Date),
            Self::Times(fineness) => fineness.unit().map(|unit| Storage::Time { unit }),
            Self::Timestamps { fineness, is_utc } => {
                fineness.unit().map(|unit| Storage::Timestamp { unit, is_utc })
            }
            Self::Bytes => Some(Storage::Bytes),
            Self::Texts | Self::Mixed => None,
        };
        exact.unwrap_or(Storage::Text)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Fineness {
    needs_nanos: bool,
    /// Nanoseconds reach only from 1677 to 2262.
    exceeds_nanos: bool,
}

impl Fineness {
    fn of(nanos: i128) -> Self {
        Self {
            needs_nanos: Unit::Micros.count(nanos).is_none(),
            exceeds_nanos: Unit::Nanos.count(nanos).is_none(),
        }
    }

    fn joined(self, other: Self) -> Self {
        Self {
            needs_nanos: self.needs_nanos || other.needs_nanos,
            exceeds_nanos: self.exceeds_nanos || other.exceeds_nanos,
        }
    }

    fn unit(self) -> Option<Unit> {
        match (self.needs_nanos, self.exceeds_nanos) {
            (false, _) => Some(Unit::Micros),
            (true, false) => Some(Unit::Nanos),
            (true, true) => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Numbers {
    are_signed_integers: bool,
    are_unsigned_integers: bool,
    are_doubles: bool,
    /// None has an exponent, or is infinite.
    are_decimals: bool,
    /// One ends in a zero that only a price would show.
    are_padded: bool,
    whole_digits: u32,
    scale: u32,
}

impl Numbers {
    fn of(text: &str) -> Self {
        let digits = Digits::of(text);
        let Digits { whole, fraction, .. } = digits.unwrap_or_default();

        Self {
            are_signed_integers: text.parse::<i64>().is_ok(),
            are_unsigned_integers: text.parse::<u64>().is_ok(),
            are_doubles: as_double(text).is_some(),
            are_decimals: digits.is_some(),
            are_padded: fraction.len() > 1 && fraction.ends_with('0'),
            whole_digits: whole.len() as u32,
            scale: fraction.len() as u32,
        }
    }

    fn joined(self, other: Self) -> Self {
        Self {
            are_signed_integers: self.are_signed_integers && other.are_signed_integers,
            are_unsigned_integers: self.are_unsigned_integers && other.are_unsigned_integers,
            are_doubles: self.are_doubles && other.are_doubles,
            are_decimals: self.are_decimals && other.are_decimals,
            are_padded: self.are_padded || other.are_padded,
            whole_digits: self.whole_digits.max(other.whole_digits),
            scale: self.scale.max(other.scale),
        }
    }

    fn storage(self) -> Option<Storage> {
        if self.are_signed_integers {
            return Some(Storage::Integer);
        }
        if self.are_unsigned_integers {
            return Some(Storage::Unsigned);
        }

        let double = self.are_doubles.then_some(Storage::Double);
        let are_prices = self.are_padded && self.scale <= MAX_PRICE_SCALE;
        if are_prices || self.scale == 0 {
            self.decimal().or(double)
        } else {
            double.or(self.decimal())
        }
    }

    fn decimal(self) -> Option<Storage> {
        let digits = self.whole_digits.saturating_add(self.scale);
        let precision = [NARROW_DECIMAL, WIDE_DECIMAL].into_iter().find(|most| digits <= *most)?;
        self.are_decimals.then_some(Storage::Decimal { precision, scale: self.scale })
    }
}

/// `None` if a digit would be lost.
pub(super) fn as_double(text: &str) -> Option<f64> {
    // So are `nan` and `inf`.
    let is_short =
        text.len() <= number::SAFE_DIGITS && !text.bytes().any(|byte| matches!(byte, b'e' | b'E'));
    if is_short { text.parse().ok() } else { number::as_float(text) }
}

/// A number that is written out in full.
#[derive(Clone, Copy, Default)]
pub(super) struct Digits<'t> {
    is_negative: bool,
    /// Without leading zeros.
    whole: &'t str,
    fraction: &'t str,
}

impl<'t> Digits<'t> {
    pub fn of(text: &'t str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (whole, rest) =
            unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };

        fraction.bytes().all(|byte| byte.is_ascii_digit()).then(|| Self {
            is_negative: unsigned.len() < text.len(),
            whole: whole.trim_start_matches('0'),
            fraction,
        })
    }

    /// The integer that stands for it in such a decimal column, if it fits.
    pub fn unscaled(self, precision: u32, scale: u32) -> Option<i128> {
        let padding = (scale as usize).checked_sub(self.fraction.len())?;
        if self.whole.len() > (precision - scale) as usize {
            return None;
        }

        let mut value = 0_i128;
        for digit in self.whole.bytes().chain(self.fraction.bytes()) {
            value = value * 10 + i128::from(digit - b'0');
        }
        value *= 10_i128.pow(padding as u32);
        Some(if self.is_negative { -value } else { value })
    }
}
