//! The file itself: full row groups are encoded on another thread while the next is gathered.

use std::fs::File;
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::{mem, panic, thread};

use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::writer::SerializedFileWriter;
use zstd::bulk::Compressor;

use super::chunk::{Chunk, Encoded};
use super::column::Column;
use super::layout::Layout;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::testimony::Tally;
use crate::codecs::table::typing::{listed, option};

/// A row group ends at whichever of these it reaches first.
const GROUP_ROWS: usize = 1 << 17;
const GROUP_BYTES: usize = 32 << 20;
const ZSTD_LEVEL: i32 = 1;

type Writer = SerializedFileWriter<File>;

struct RowGroup {
    rows: u64,
    chunks: Vec<Chunk>,
}

/// Adds every row.
type Fill<'a> = &'a mut dyn FnMut(&mut Rows) -> Result<()>;

#[derive(Default)]
pub(super) struct Counts {
    pub written: Tally,
    /// The placeholders that became null.
    pub made_null: Tally,
}

/// The rows that are not yet in the file.
pub(super) struct Rows<'a> {
    context: &'a Context<'a>,
    columns: Vec<Column>,
    count: usize,
    counts: Counts,
    is_abandoned: bool,
    hand_over: &'a mut dyn FnMut(RowGroup) -> Result<()>,
}

impl Rows<'_> {
    pub fn columns(&mut self) -> &mut [Column] {
        &mut self.columns
    }

    /// Once every column has its part of a row.
    #[inline]
    pub fn end_row(&mut self, filled_cells: u64) -> Result<()> {
        let placeholders: u64 = self.columns.iter().map(|column| column.placeholder_count).sum();
        let written = Tally::row(filled_cells - (placeholders - self.counts.made_null.content));
        self.counts.written += written;
        self.counts.made_null += Tally::row(filled_cells).beyond(written);
        self.count += 1;

        let memory: usize = self.columns.iter().map(Column::memory).sum();
        if self.count == GROUP_ROWS || memory >= GROUP_BYTES {
            self.flush()?;
        }
        Ok(())
    }

    /// Nothing more is encoded or reported, for a file that will be written anew.
    pub fn abandon(&mut self) {
        self.is_abandoned = true;
    }

    fn flush(&mut self) -> Result<()> {
        if self.count == 0 {
            return Ok(());
        }
        self.context.checkpoint()?;

        let rows = mem::take(&mut self.count) as u64;
        let chunks = self.columns.iter_mut().map(Column::take_chunk).collect();
        (self.hand_over)(RowGroup { rows, chunks })
    }
}

pub(super) fn write(context: &Context, layout: &Layout, path: &Path, fill: Fill) -> Result<Counts> {
    let mut writer =
        Writer::new(File::create(path)?, layout.schema()?, Arc::default()).map_err(failure)?;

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
) -> Result<Counts> {
    let columns = layout.leaves.iter().map(|leaf| Column::new(leaf.storage)).collect();
    let counts = Counts::default();
    let mut rows = Rows { context, columns, count: 0, counts, is_abandoned: false, hand_over };
    fill(&mut rows)?;

    if !rows.is_abandoned {
        rows.flush()?;
        report(context, layout, &rows.columns);
    }
    Ok(rows.counts)
}

fn report(context: &Context, layout: &Layout, columns: &[Column]) {
    let mut with_placeholders = Vec::new();
    for (column, leaf) in columns.iter().zip(&layout.leaves) {
        column.report(context, &leaf.path);
        with_placeholders.extend(column.first_placeholder().map(|_| leaf.path.as_str()));
    }

    if let Some(example) = columns.iter().find_map(Column::first_placeholder) {
        let names = listed(&with_placeholders);
        let as_text = option(with_placeholders[0], "text");
        let detail = format_args!(
            "in {names}, placeholders such as {example} became null; \
             {as_text} keeps the values as written"
        );
        context.lose(LossKind::Structure, detail);
    }
}

fn gather_beside_encoder(
    context: &Context,
    layout: &Layout,
    fill: Fill,
    writer: &mut Writer,
) -> Result<Counts> {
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

fn encode(writer: &mut Writer, RowGroup { rows, chunks }: RowGroup) -> ParquetResult<()> {
    let columns = writer.schema_descr().columns().to_vec();
    let mut zstd = Compressor::new(ZSTD_LEVEL)?;
    let mut group = writer.next_row_group()?;

    for (chunk, column) in chunks.into_iter().zip(columns) {
        let Encoded { bytes, description } = chunk.encode(column, rows, &mut zstd)?;
        group.append_column(&bytes, description)?;
    }

    group.close()?;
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
