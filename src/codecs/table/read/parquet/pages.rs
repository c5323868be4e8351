//! The pages of a column chunk, each counted against `--max-unpacked` before it is unpacked.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::unpack;

/// In Thrift's compact protocol: the next field, a 32-bit integer.
const NEXT_I32_FIELD: u8 = 0x15;
const MAX_VARINT_BYTES: usize = 5;
const BROTLI_BUFFER_BYTES: usize = 1 << 14;

/// The bytes that one pass over a file may still unpack.
pub(super) struct Budget {
    left: AtomicU64,
    refusal: Error,
}

impl Budget {
    pub fn new(context: &Context) -> Arc<Self> {
        let limit = context.limits().max_unpacked;
        Arc::new(Self { left: limit.into(), refusal: unpack::too_large(context, limit) })
    }

    pub fn check(&self, bytes: u64) -> Result<()> {
        if bytes > self.left.load(Ordering::Relaxed) {
            return Err(self.refusal.clone());
        }
        Ok(())
    }

    pub fn spend(&self, bytes: u64) -> Result<()> {
        self.check(bytes)?;
        self.left.fetch_sub(bytes, Ordering::Relaxed);
        Ok(())
    }
}

/// Runs and dictionaries make a small page into many values, so those are counted too.
#[derive(Clone)]
pub(super) struct Budgets {
    pub pages: Arc<Budget>,
    /// A byte for each value, and its text.
    pub values: Arc<Budget>,
}

pub(super) struct Pages {
    reader: SerializedPageReader<MeteredFile>,
    file: Arc<MeteredFile>,
    /// The crate would unpack gzip and Brotli to any length, so that is done here.
    stream_codec: Option<Compression>,
}

impl Pages {
    pub fn open(
        file: &Arc<File>,
        chunk: &ColumnChunkMetaData,
        rows: usize,
        budgets: &Budgets,
    ) -> ParquetResult<Self> {
        let codec = chunk.compression();
        let is_stream = matches!(codec, Compression::GZIP(_) | Compression::BROTLI(_));

        let mut chunk = chunk.clone().into_builder();
        if is_stream {
            chunk = chunk.set_compression(Compression::UNCOMPRESSED);
        }

        let file = Arc::new(MeteredFile {
            file: Arc::clone(file),
            budgets: budgets.clone(),
            page_size: AtomicU64::default(),
        });
        let reader = SerializedPageReader::new(Arc::clone(&file), &chunk.build()?, rows, None)?;
        Ok(Self { reader, file, stream_codec: is_stream.then_some(codec) })
    }

    fn unpack(&self, page: &mut Page, codec: Compression) -> ParquetResult<()> {
        let (buffer, level_bytes) = match page {
            Page::DataPageV2 { is_compressed: false, .. } => return Ok(()),
            Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
                (buf, *def_levels_byte_len as usize + *rep_levels_byte_len as usize)
            }
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
        };
        let (levels, packed) = buffer.split_at_checked(level_bytes).ok_or_else(wrong_size)?;

        let size = self.file.page_size.load(Ordering::Relaxed);
        let values: Box<dyn Read> = match codec {
            _ if size == level_bytes as u64 => Box::new(std::io::empty()),
            Compression::GZIP(_) => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            _ => Box::new(brotli_decompressor::Decompressor::new(packed, BROTLI_BUFFER_BYTES)),
        };

        let mut unpacked = Vec::new();
        levels.chain(values).take(size + 1).read_to_end(&mut unpacked)?;
        if unpacked.len() as u64 != size {
            return Err(wrong_size());
        }
        *buffer = unpacked.into();
        Ok(())
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> ParquetResult<Option<Page>> {
        let Some(mut page) = self.reader.get_next_page()? else { return Ok(None) };
        if let Some(codec) = self.stream_codec {
            self.unpack(&mut page, codec)?;
        }

        let count = page.num_values();
        if page.is_data_page() {
            self.file.budgets.values.spend(count.into()).map_err(passed_through)?;
        } else if count as usize > page.buffer().len() {
            return Err(wrong_size());
        }
        Ok(Some(page))
    }

    /// Records are told apart by their levels, so no page need be looked at ahead of its turn.
    fn at_record_boundary(&mut self) -> ParquetResult<bool> {
        Ok(false)
    }

    fn peek_next_page(&mut self) -> ParquetResult<Option<PageMetadata>> {
        self.reader.peek_next_page()
    }

    fn skip_next_page(&mut self) -> ParquetResult<()> {
        self.reader.skip_next_page()
    }
}

impl Iterator for Pages {
    type Item = ParquetResult<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

/// The crate asks for a reader at each page's header, and for bytes at its content.
struct MeteredFile {
    file: Arc<File>,
    budgets: Budgets,
    /// What the latest header says that its page unpacks to.
    page_size: AtomicU64,
}

impl ChunkReader for MeteredFile {
    type T = BufReader<File>;

    fn get_read(&self, start: u64) -> ParquetResult<Self::T> {
        let mut header = self.file.get_read(start)?;
        let size = unpacked_size(header.fill_buf()?).ok_or_else(wrong_size)?;

        self.budgets.pages.spend(size).map_err(passed_through)?;
        self.page_size.store(size, Ordering::Relaxed);
        Ok(header)
    }

    fn get_bytes(&self, start: u64, length: usize) -> ParquetResult<Bytes> {
        self.file.get_bytes(start, length)
    }
}

impl Length for MeteredFile {
    fn len(&self) -> u64 {
        Length::len(&*self.file)
    }
}

/// The second field of a page's header, after its type.
fn unpacked_size(header: &[u8]) -> Option<u64> {
    let [NEXT_I32_FIELD, _, NEXT_I32_FIELD, varint @ ..] = header else { return None };

    let mut zigzag = 0;
    for (index, byte) in varint.iter().take(MAX_VARINT_BYTES).enumerate() {
        zigzag |= u64::from(byte & 0x7F) << (7 * index);
        if byte & 0x80 == 0 {
            return Some(zigzag >> 1);
        }
    }
    None
}

fn wrong_size() -> ParquetError {
    ParquetError::General("a page does not have the size that it states".into())
}

fn passed_through(error: Error) -> ParquetError {
    ParquetError::External(Box::new(error))
}
