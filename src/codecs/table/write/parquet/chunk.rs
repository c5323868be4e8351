//! One column of one row group, and its pages.
//!
//! The crate's encoder wants a counted handle for each byte array, and would be compiled with this
//! crate once for each type. So the crate only writes the pages' headers.

use std::collections::HashMap;

use bytes::Bytes;
use foldhash::fast::RandomState;
use parquet::basic::{Compression, Encoding, Type, ZstdLevel};
use parquet::column::page::{CompressedPage, Page, PageWriteSpec, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};
use zstd::bulk::Compressor;

use super::{hybrid, statistics};

/// Beyond this, a column has too many different values for a dictionary to pay.
const MAX_DICTIONARY_VALUES: usize = 1 << 13;
/// Of a byte array.
const LENGTH_BYTES: usize = size_of::<u32>();

#[derive(Default)]
pub(super) struct Chunk {
    pub definitions: Vec<u16>,
    pub repetitions: Vec<u16>,
    /// The values that are not null, in the encoding PLAIN, but for a whole byte to each boolean.
    pub plain: Vec<u8>,
}

/// The pages of a chunk, as they are to stand in the file.
pub(super) struct Encoded {
    pub bytes: Bytes,
    pub description: ColumnCloseResult,
}

struct Dictionary<'c> {
    /// Each as it is in `Chunk::plain`.
    values: Vec<&'c [u8]>,
    indexes: Vec<u16>,
}

impl Chunk {
    /// An empty one with room for as much again.
    pub fn successor(&self) -> Self {
        Self {
            definitions: Vec::with_capacity(self.definitions.len()),
            repetitions: Vec::with_capacity(self.repetitions.len()),
            plain: Vec::with_capacity(self.plain.len()),
        }
    }

    #[inline]
    pub fn add_array(&mut self, bytes: &[u8]) {
        self.plain.extend_from_slice(&(bytes.len() as u32).to_le_bytes());
        self.plain.extend_from_slice(bytes);
    }

    pub fn encode(
        &self,
        column: ColumnDescPtr,
        rows: u64,
        zstd: &mut Compressor,
    ) -> Result<Encoded> {
        let max_definition = column.max_def_level() as u16;
        let count = self.definitions.iter().filter(|level| **level == max_definition).count();
        let dictionary = self.dictionary(&column, count);

        let nulls = (self.definitions.len() - count) as u64;
        let statistics = match &dictionary {
            Some(dictionary) => {
                statistics::of(&column, &mut dictionary.values.iter().copied(), nulls)
            }
            None => statistics::of(&column, &mut self.values(&column), nulls),
        };

        let mut bytes = TrackedWrite::new(Vec::new());
        let pages = self.write_pages(&column, dictionary.as_ref(), zstd, &mut bytes)?;
        let bytes = Bytes::from(bytes.into_inner()?);

        let mut encodings = vec![Encoding::PLAIN, Encoding::RLE];
        encodings.extend(dictionary.is_some().then_some(Encoding::RLE_DICTIONARY));
        let metadata = ColumnChunkMetaData::builder(column)
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            .set_encodings(encodings)
            .set_num_values(self.definitions.len() as i64)
            .set_total_compressed_size(bytes.len() as i64)
            .set_total_uncompressed_size(
                pages.iter().map(|page| page.uncompressed_size as i64).sum(),
            )
            .set_dictionary_page_offset(dictionary.is_some().then_some(0))
            .set_data_page_offset(pages[pages.len() - 1].offset as i64)
            .set_statistics(statistics)
            .build()?;

        let description = ColumnCloseResult {
            bytes_written: bytes.len() as u64,
            rows_written: rows,
            metadata,
            bloom_filter: None,
            column_index: None,
            offset_index: None,
        };
        Ok(Encoded { bytes, description })
    }

    /// A byte array comes with its length.
    fn values(&self, column: &ColumnDescriptor) -> impl Iterator<Item = &[u8]> + use<'_> {
        let width = match column.physical_type() {
            Type::BYTE_ARRAY => None,
            Type::BOOLEAN => Some(1),
            Type::INT32 => Some(size_of::<i32>()),
            Type::FIXED_LEN_BYTE_ARRAY => Some(column.type_length() as usize),
            _ => Some(size_of::<i64>()),
        };

        let mut rest = self.plain.as_slice();
        std::iter::from_fn(move || {
            let length = match width {
                Some(width) => width,
                None => LENGTH_BYTES + u32::from_le_bytes(*rest.first_chunk()?) as usize,
            };
            rest.split_off(..length)
        })
    }

    /// `None` unless the `count` values repeat often enough.
    fn dictionary(&self, column: &ColumnDescriptor, count: usize) -> Option<Dictionary<'_>> {
        if count == 0 || column.physical_type() == Type::BOOLEAN {
            return None;
        }

        let limit = MAX_DICTIONARY_VALUES.min(count / 2);
        let mut places = HashMap::with_capacity_and_hasher(limit, RandomState::default());
        let mut dictionary = Dictionary { values: Vec::new(), indexes: Vec::with_capacity(count) };

        for value in self.values(column) {
            // Sorted data has long runs, which need no search.
            if let Some(&last) = dictionary.indexes.last()
                && dictionary.values[usize::from(last)] == value
            {
                dictionary.indexes.push(last);
                continue;
            }

            let index = *places.entry(value).or_insert_with(|| {
                dictionary.values.push(value);
                (dictionary.values.len() - 1) as u16
            });
            if dictionary.values.len() > limit {
                return None;
            }
            dictionary.indexes.push(index);
        }
        Some(dictionary)
    }

    /// The dictionary, if there is one, and one page of data.
    fn write_pages(
        &self,
        column: &ColumnDescriptor,
        dictionary: Option<&Dictionary>,
        zstd: &mut Compressor,
        out: &mut TrackedWrite<Vec<u8>>,
    ) -> Result<Vec<PageWriteSpec>> {
        let mut writer = SerializedPageWriter::new(out);
        let mut pages = Vec::new();

        if let Some(Dictionary { values, .. }) = dictionary {
            let content = values.concat();
            let page = Page::DictionaryPage {
                buf: zstd.compress(&content)?.into(),
                num_values: values.len() as u32,
                encoding: Encoding::PLAIN,
                is_sorted: false,
            };
            pages.push(writer.write_page(CompressedPage::new(page, content.len()))?);
        }

        let content = self.data(column, dictionary);
        let page = Page::DataPage {
            buf: zstd.compress(&content)?.into(),
            num_values: self.definitions.len() as u32,
            encoding: if dictionary.is_some() { Encoding::RLE_DICTIONARY } else { Encoding::PLAIN },
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        pages.push(writer.write_page(CompressedPage::new(page, content.len()))?);
        Ok(pages)
    }

    fn data(&self, column: &ColumnDescriptor, dictionary: Option<&Dictionary>) -> Vec<u8> {
        let mut content = Vec::new();
        add_levels(&self.repetitions, column.max_rep_level(), &mut content);
        add_levels(&self.definitions, column.max_def_level(), &mut content);

        if let Some(Dictionary { values, indexes }) = dictionary {
            let width = hybrid::width(values.len() - 1).max(1);
            content.push(width as u8);
            hybrid::encode(indexes, width, &mut content);
        } else if column.physical_type() == Type::BOOLEAN {
            let flags: Vec<u16> = self.plain.iter().map(|&flag| flag.into()).collect();
            hybrid::pack(&flags, 1, &mut content);
        } else {
            content.extend_from_slice(&self.plain);
        }
        content
    }
}

/// A level that is always 0 is not stored.
fn add_levels(levels: &[u16], max: i16, content: &mut Vec<u8>) {
    if max == 0 {
        return;
    }

    let mut runs = Vec::new();
    hybrid::encode(levels, hybrid::width(max as usize), &mut runs);
    content.extend_from_slice(&(runs.len() as u32).to_le_bytes());
    content.extend(runs);
}
