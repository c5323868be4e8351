//! The filled values in the leaf columns of a Parquet file, which need not be put into rows.

use std::fs::File;
use std::io::Read;

use parquet::basic::{ConvertedType, LogicalType};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::Type;

use super::{has_ink, trees};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::source::Source;

const BATCH_RECORDS: usize = 4096;

/// How a value of a column of JSON counts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Json {
    /// A reader may take it as one cell or as any number of scalars.
    NotAtAll,
    ByItsScalars,
}

pub(super) fn parquet(context: &Context, file: &Source, json: Json) -> Result<u64> {
    let reader = SerializedFileReader::new(File::open(&file.path)?).or_damaged()?;
    let schema = reader.metadata().file_metadata().schema_descr();
    let mut are_skipped = Vec::new();
    mark_skipped(schema.root_schema(), false, &mut are_skipped);

    let mut filled = 0;
    for index in 0..reader.num_row_groups() {
        let group = reader.get_row_group(index).or_damaged()?;
        for (leaf, &is_skipped) in are_skipped.iter().enumerate() {
            let annotation = schema.column(leaf).converted_type();
            let is_ambiguous = annotation == ConvertedType::JSON && json == Json::NotAtAll;
            if !is_skipped && !is_ambiguous {
                filled +=
                    in_chunk(context, group.get_column_reader(leaf).or_damaged()?, annotation)?;
            }
        }
    }
    Ok(filled)
}

/// Tells of each leaf column whether it is passed over: a map's keys are names and no values, and
/// only a reader can count what is in a Variant.
fn mark_skipped(field: &Type, is_skipped: bool, are_skipped: &mut Vec<bool>) {
    if field.is_primitive() {
        return are_skipped.push(is_skipped);
    }

    let info = field.get_basic_info();
    let is_skipped = is_skipped || matches!(info.logical_type_ref(), Some(LogicalType::Variant(_)));
    let is_map = matches!(info.converted_type(), ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE);
    for inner in field.get_fields() {
        if is_map && inner.is_group() && field.get_fields().len() == 1 {
            for (index, part) in inner.get_fields().iter().enumerate() {
                mark_skipped(part, is_skipped || index == 0, are_skipped);
            }
        } else {
            mark_skipped(inner, is_skipped, are_skipped);
        }
    }
}

fn in_chunk(context: &Context, chunk: ColumnReader, annotation: ConvertedType) -> Result<u64> {
    match chunk {
        ColumnReader::BoolColumnReader(chunk) => sum(context, chunk, &|_| Ok(1)),
        ColumnReader::Int32ColumnReader(chunk) => sum(context, chunk, &|_| Ok(1)),
        ColumnReader::Int64ColumnReader(chunk) => sum(context, chunk, &|_| Ok(1)),
        ColumnReader::Int96ColumnReader(chunk) => sum(context, chunk, &|_| Ok(1)),
        ColumnReader::FloatColumnReader(chunk) => sum(context, chunk, &|_| Ok(1)),
        ColumnReader::DoubleColumnReader(chunk) => sum(context, chunk, &|_| Ok(1)),
        ColumnReader::FixedLenByteArrayColumnReader(chunk) => sum(context, chunk, &|_| Ok(1)),
        ColumnReader::ByteArrayColumnReader(chunk) => {
            sum(context, chunk, &|value| in_array(context, value, annotation))
        }
    }
}

fn in_array(context: &Context, value: &ByteArray, annotation: ConvertedType) -> Result<u64> {
    match annotation {
        ConvertedType::UTF8 | ConvertedType::ENUM => Ok(has_ink(value.data()).into()),
        ConvertedType::JSON => trees::checked_json(context, value.data().bytes()).or(Ok(1)),
        _ => Ok((!value.is_empty()).into()),
    }
}

fn sum<T: DataType>(
    context: &Context,
    mut chunk: ColumnReaderImpl<T>,
    count: &dyn Fn(&T::T) -> Result<u64>,
) -> Result<u64> {
    let mut filled = 0;
    loop {
        context.checkpoint()?;

        let mut values = Vec::new();
        let (_, _, levels) = chunk
            .read_records(BATCH_RECORDS, Some(&mut Vec::new()), Some(&mut Vec::new()), &mut values)
            .or_damaged()?;
        if levels == 0 {
            return Ok(filled);
        }

        for value in &values {
            filled += count(value)?;
        }
    }
}
