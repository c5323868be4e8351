//! The file itself: full row groups are encoded on another thread while the next is gathered.

use std::fs::File;
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::{panic, thread};

use bytes::Bytes;
use parquet::basic::{Compression, ZstdLevel};
use parquet::column::writer::{ColumnWriter, ColumnWriterImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;

use super::column::{Chunk, Column};
use super::layout::Layout;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::testimony::Tally;

/// A row group ends at whichever of these it reaches first.
const GROUP_ROWS: usize = 1 << 17;
const GROUP_BYTES: usize = 32 << 20;
/// Beyond this, a column has too many different values for a dictionary to pay.
const DICTIONARY_BYTES: usize = 64 << 10;
/// So many byte arrays are handed to the encoder at once.
const BATCH_LEVELS: usize = 4096;

type Writer = SerializedFileWriter<File>;
type RowGroup = Vec<Chunk>;

/// Adds every row.
type Fill<'a> = &'a mut dyn FnMut(&mut Rows) -> Result<()>;

/// The rows that are not yet in the file.
pub(super) struct Rows<'a> {
    columns: Vec<Column>,
    count: usize,
    written: Tally,
    hand_over: &'a mut dyn FnMut(RowGroup) -> Result<()>,
}

impl Rows<'_> {
    pub fn columns(&mut self) -> &mut [Column] {
        &mut self.columns
    }

    /// Once every column has its part of a row.
    pub fn end_row(&mut self, filled_cells: u64) -> Result<()> {
        self.written += Tally::row(filled_cells);
        self.count += 1;

        let memory: usize = self.columns.iter().map(Column::memory).sum();
        if self.count == GROUP_ROWS || memory >= GROUP_BYTES {
            self.flush()?;
        }
        Ok(())
    }

    /// Nothing more is encoded, for a file that will be written anew.
    pub fn abandon(&mut self) {
        self.count = 0;
    }

    fn flush(&mut self) -> Result<()> {
        if self.count == 0 {
            return Ok(());
        }

        self.count = 0;
        (self.hand_over)(self.columns.iter_mut().map(Column::take_chunk).collect())
    }
}

pub(super) fn write(context: &Context, layout: &Layout, path: &Path, fill: Fill) -> Result<Tally> {
    let properties = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_dictionary_page_size_limit(DICTIONARY_BYTES)
        .set_data_page_row_count_limit(GROUP_ROWS)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .build();
    let mut writer = Writer::new(File::create(path)?, layout.schema()?, Arc::new(properties))
        .map_err(failure)?;

    let written = if context.threads > 1 {
        gather_beside_encoder(context, layout, fill, &mut writer)?
    } else {
        gather(context, layout, fill, &mut |group| encode(&mut writer, group).map_err(failure))?
    };

    writer.close().map_err(failure)?;
    Ok(written)
}

fn gather(
    context: &Context,
    layout: &Layout,
    fill: Fill,
    hand_over: &mut dyn FnMut(RowGroup) -> Result<()>,
) -> Result<Tally> {
    let columns = layout.leaves.iter().map(|leaf| Column::new(leaf.storage)).collect();
    let mut rows = Rows { columns, count: 0, written: Tally::default(), hand_over };
    fill(&mut rows)?;
    rows.flush()?;

    for (column, leaf) in rows.columns.iter().zip(&layout.leaves) {
        column.report(context, &leaf.path);
    }
    Ok(rows.written)
}

fn gather_beside_encoder(
    context: &Context,
    layout: &Layout,
    fill: Fill,
    writer: &mut Writer,
) -> Result<Tally> {
    let (full, to_encode) = mpsc::sync_channel(0);

    thread::scope(|scope| {
        let encoder =
            scope.spawn(move || to_encode.into_iter().try_for_each(|group| encode(writer, group)));
        let gathered = gather(context, layout, fill, &mut |group| {
            full.send(group).map_err(|_| Error::failed("the encoder has stopped"))
        });
        drop(full);

        // Its error is the reason for a failure to hand over.
        encoder.join().unwrap_or_else(|payload| panic::resume_unwind(payload)).map_err(failure)?;
        gathered
    })
}

fn encode(writer: &mut Writer, chunks: RowGroup) -> ParquetResult<()> {
    let mut group = writer.next_row_group()?;
    let mut chunks = chunks.into_iter();

    while let Some(mut column) = group.next_column()?
        && let Some(chunk) = chunks.next()
    {
        encode_chunk(column.untyped(), chunk)?;
        column.close()?;
    }

    group.close()?;
    Ok(())
}

fn encode_chunk(column: &mut ColumnWriter, chunk: Chunk) -> ParquetResult<()> {
    let definitions = Some(chunk.definitions.as_slice());
    let repetitions = Some(chunk.repetitions.as_slice());

    match column {
        ColumnWriter::BoolColumnWriter(column) => {
            column.write_batch(&chunk.booleans, definitions, repetitions)?
        }
        ColumnWriter::Int32ColumnWriter(column) => {
            column.write_batch(&chunk.int32s, definitions, repetitions)?
        }
        ColumnWriter::Int64ColumnWriter(column) => {
            column.write_batch(&chunk.int64s, definitions, repetitions)?
        }
        ColumnWriter::DoubleColumnWriter(column) => {
            column.write_batch(&chunk.doubles, definitions, repetitions)?
        }
        ColumnWriter::ByteArrayColumnWriter(column) => return encode_arrays(column, chunk),
        ColumnWriter::FixedLenByteArrayColumnWriter(column) => return encode_arrays(column, chunk),
        ColumnWriter::Int96ColumnWriter(_) | ColumnWriter::FloatColumnWriter(_) => {
            return Err(ParquetError::NYI("no column is given this type".into()));
        }
    };
    Ok(())
}

/// In batches, since the crate wants a handle of 32 bytes for each value.
fn encode_arrays<T: DataType<T: From<ByteArray>>>(
    column: &mut ColumnWriterImpl<T>,
    chunk: Chunk,
) -> ParquetResult<()> {
    let Chunk { definitions, repetitions, bytes, ends, .. } = chunk;
    let max_definition = column.get_descriptor().max_def_level();
    let bytes = Bytes::from(bytes);

    let mut ends = ends.into_iter();
    let mut start = 0;
    let mut values = Vec::new();
    let mut first = 0;
    while first < definitions.len() {
        // A batch ends with a record.
        let mut last = definitions.len().min(first + BATCH_LEVELS);
        last += repetitions[last..].iter().take_while(|level| **level > 0).count();

        let count =
            definitions[first..last].iter().filter(|level| **level == max_definition).count();
        values.clear();
        for end in ends.by_ref().take(count) {
            values.push(ByteArray::from(bytes.slice(start..end)).into());
            start = end;
        }

        column.write_batch(
            &values,
            Some(&definitions[first..last]),
            Some(&repetitions[first..last]),
        )?;
        first = last;
    }
    Ok(())
}

fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => match cause.downcast::<std::io::Error>() {
            Ok(of_disk) => Error::from(*of_disk),
            Err(cause) => Error::failed(format_args!("writing Parquet failed: {cause}")),
        },
        other => Error::failed(format_args!("writing Parquet failed: {other}")),
    }
}
