//! The least and the greatest value of a chunk, by which a query skips row groups.

use parquet::basic::{SortOrder, Type};
use parquet::data_type::ByteArray;
use parquet::file::statistics::Statistics;
use parquet::schema::types::ColumnDescriptor;

/// Longer bounds would swell the footer.
const MAX_BOUND_BYTES: usize = 128;

type Values<'a, 'c> = &'a mut dyn Iterator<Item = &'c [u8]>;

/// The `values` are in the encoding PLAIN.
pub(super) fn of(column: &ColumnDescriptor, values: Values, nulls: u64) -> Statistics {
    let nulls = Some(nulls);
    match column.physical_type() {
        Type::BOOLEAN => {
            let (min, max) = bounds(values.map(|value| value[0] != 0)).unzip();
            Statistics::boolean(min, max, None, nulls, false)
        }
        Type::INT32 => {
            let (min, max) = bounds(fixed(values).map(i32::from_le_bytes)).unzip();
            Statistics::int32(min, max, None, nulls, false)
        }
        Type::INT64 => {
            // With its top bit flipped, an unsigned number sorts as a signed one.
            let flip = if column.sort_order() == SortOrder::UNSIGNED { i64::MIN } else { 0 };
            let found = bounds(fixed(values).map(|bytes| i64::from_le_bytes(bytes) ^ flip));
            let (min, max) = found.map(|(min, max)| (min ^ flip, max ^ flip)).unzip();
            Statistics::int64(min, max, None, nulls, false)
        }
        Type::DOUBLE => {
            let (min, max) = double_bounds(values).unzip();
            Statistics::double(min, max, None, nulls, false)
        }
        Type::FIXED_LEN_BYTE_ARRAY => {
            let (min, max) = bounds(fixed(values).map(i128::from_be_bytes)).unzip();
            let [min, max] =
                [min, max].map(|bound| Some(ByteArray::from(bound?.to_be_bytes().to_vec()).into()));
            Statistics::fixed_len_byte_array(min, max, None, nulls, false)
        }
        _ => {
            let found = bounds(values.map(|value| &value[size_of::<u32>()..]));
            let short = found.filter(|(min, max)| min.len().max(max.len()) <= MAX_BOUND_BYTES);
            let (min, max) = short.map(|(min, max)| (min.into(), max.into())).unzip();
            Statistics::byte_array(min, max, None, nulls, false)
        }
    }
}

fn fixed<const N: usize>(values: Values) -> impl Iterator<Item = [u8; N]> {
    values.filter_map(|value| value.try_into().ok())
}

fn bounds<T: PartialOrd + Copy>(mut values: impl Iterator<Item = T>) -> Option<(T, T)> {
    let first = values.next()?;
    let mut bounds = (first, first);

    for value in values {
        if value > bounds.1 {
            bounds.1 = value;
        } else if value < bounds.0 {
            bounds.0 = value;
        }
    }
    Some(bounds)
}

/// Readers differ on where NaN sorts, so it leaves a chunk without bounds. Both zeros lie within.
fn double_bounds(values: Values) -> Option<(f64, f64)> {
    let mut has_nan = false;
    let doubles = fixed(values).map(f64::from_le_bytes);
    let (min, max) = bounds(doubles.inspect(|value| has_nan |= value.is_nan()))?;

    (!has_nan).then_some((if min == 0.0 { -0.0 } else { min }, if max == 0.0 { 0.0 } else { max }))
}
