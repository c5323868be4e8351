//! Parquet, a row group at a time and of each column a page at a time.

mod arrow;
mod column;
mod flatbuffer;
mod leaf;
mod pages;
mod pandas;
mod period;
mod rows;
mod scalar;
mod schema;
mod variant;

use std::fs::File;
use std::rc::Rc;
use std::sync::Arc;

use parquet::errors::ParquetError;
use parquet::file::metadata::{FileMetaData, ParquetMetaData, ParquetMetaDataReader};

use super::{Settings, Wanted};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::table::name_of;
use crate::content::table::{Data, Table, unique};
use leaf::Leaf;
use pages::Budget;
use pandas::{Frame, RangeIndex};
use scalar::Meaning;
use schema::{Form, Node};

/// The beginnings of the keys under which programs repeat the schema, or sign the file.
const HARMLESS_KEYS: [&str; 12] = [
    "ARROW:",
    "pandas",
    "org.apache.spark.",
    "com.databricks.",
    "writer.",
    "parquet.",
    "avro.schema",
    "iceberg.schema",
    "drill",
    "duckdb",
    "huggingface",
    "content_defined_chunking",
];

/// A file whose footer has been read.
struct Parquet<'a> {
    context: &'a Context<'a>,
    file: Arc<File>,
    metadata: ParquetMetaData,
    /// Those of a record.
    fields: Vec<Node>,
    leaves: Vec<Leaf>,
    /// It comes before the fields.
    range_index: Option<RangeIndex>,
}

pub(super) fn read<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<Data<'a>> {
    let parquet = Rc::new(Parquet::open(context, source)?);
    parquet.check_sizes()?;
    parquet.report_metadata();
    if !settings.wanted.bytes && parquet.fields.iter().any(|field| parquet.has_bytes(field)) {
        context.note("binary values are written in Base64");
    }

    let Wanted { grid, typed, document, columnar, .. } = settings.wanted;
    if columnar && settings.types.is_some() {
        let detail = "with --types, the other columns too get their types anew, by their values";
        context.lose(LossKind::Structure, detail);
    }

    let wants_table = (grid || typed || document) && !columnar;
    if parquet.is_nested() && !wants_table {
        return Ok(Data::Records(Box::new(move |visit| parquet.each_record(visit))));
    }

    let mut header = Vec::from_iter(parquet.range_index.iter().map(|index| index.name.clone()));
    header.extend(schema::flattened(&parquet.fields).into_iter().map(|column| column.path));
    if parquet.is_nested() {
        header = unique::exactly(header);
    }

    let table = Table::new(name_of(source), header, move |visit| parquet.each_row(visit));
    Ok(Data::Tables(vec![table]))
}

impl<'a> Parquet<'a> {
    fn open(context: &'a Context, source: &Source) -> Result<Self> {
        let file = File::open(&source.path)?;
        let metadata = ParquetMetaDataReader::new().parse_and_finish(&file).map_err(failure)?;

        let footer = metadata.file_metadata();
        let mut fields = schema::fields(context, footer.schema())?;
        if fields.is_empty() {
            return Err(Error::failed("it has no column").with_hint("check the file"));
        }

        let frame = notes(context, footer, "pandas", Frame::parse);
        frame.restore_index(&mut fields);
        let range_index = frame.range_index(&fields, footer.num_rows());

        let leaves = leaves(context, footer, &frame)?;
        Ok(Self { context, file: Arc::new(file), metadata, fields, leaves, range_index })
    }

    fn is_nested(&self) -> bool {
        self.leaves.iter().any(|leaf| leaf.meaning == Meaning::Json)
            || self.fields.iter().any(|field| !matches!(field.form, Form::Leaf))
    }

    fn has_bytes(&self, node: &Node) -> bool {
        match &node.form {
            Form::Leaf => self.leaves[node.leaves.start].meaning == Meaning::Bytes,
            Form::Struct(fields) => fields.iter().any(|field| self.has_bytes(field)),
            Form::List(item) => self.has_bytes(item),
            Form::Map { key, value } => self.has_bytes(key) || self.has_bytes(value),
            Form::Variant(_) => false,
        }
    }

    /// By what the footer states. The pages are metered as they are read.
    fn check_sizes(&self) -> Result<()> {
        let budget = Budget::new(self.context);
        let length = self.file.metadata()?.len();

        for chunk in self.metadata.row_groups().iter().flat_map(|group| group.columns()) {
            if chunk.file_path().is_some_and(|path| !path.is_empty()) {
                return Err(Error::unsupported("it only describes the files of a data set")
                    .with_hint("convert those files"));
            }

            let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
            let size = chunk.compressed_size();
            if start < 0 || size < 0 || start as u64 + size as u64 > length {
                return Err(Error::damaged("a column lies outside the file"));
            }
            budget.spend(chunk.uncompressed_size().max(0) as u64)?;
        }
        Ok(())
    }

    fn report_metadata(&self) {
        let pairs = self.metadata.file_metadata().key_value_metadata().into_iter().flatten();
        let mut keys: Vec<&str> = pairs.map(|pair| pair.key.as_str()).collect();
        keys.retain(|key| !HARMLESS_KEYS.iter().any(|harmless| key.starts_with(harmless)));

        if !keys.is_empty() {
            let detail =
                format_args!("the file's properties are left out ({:.200})", keys.join(", "));
            self.context.lose(LossKind::Metadata, detail);
        }
    }
}

fn leaves(context: &Context, footer: &FileMetaData, frame: &Frame) -> Result<Vec<Leaf>> {
    let columns = footer.schema_descr().columns();
    let in_arrow = notes(context, footer, "ARROW:schema", |encoded| {
        arrow::schema(encoded).filter(|schema| schema.types.len() == columns.len())
    });

    for arrow::Unknown { field, type_name } in &in_arrow.unknown {
        let detail = format_args!("{field} has the type {type_name}, and is written as stored");
        context.lose(LossKind::Structure, detail);
    }

    let columns = columns.iter().enumerate();
    columns
        .map(|(index, column)| Leaf::of(context, column, in_arrow.types.get(index), frame))
        .collect()
}

/// What a writer has noted under this key, if anything.
fn notes<T: Default>(
    context: &Context,
    footer: &FileMetaData,
    key: &str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> T {
    let mut pairs = footer.key_value_metadata().into_iter().flatten();
    let Some(pair) = pairs.find(|pair| pair.key == key) else { return T::default() };

    pair.value.as_deref().and_then(parse).unwrap_or_else(|| {
        let detail = format_args!("its notes on the columns ({key}) could not be read");
        context.lose(LossKind::Metadata, detail);
        T::default()
    })
}

fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => match cause.downcast::<Error>() {
            Ok(ours) => *ours,
            Err(cause) => Error::damaged(cause),
        },
        ParquetError::General(cause) if cause.contains("encrypt") => {
            Error::failed("it is encrypted, and Parquet cannot be decrypted here")
                .with_hint("have the program that wrote it export it in the clear")
        }
        ParquetError::NYI(cause) => {
            Error::unsupported(cause).with_hint("write it again with snappy or zstd")
        }
        ParquetError::General(cause) | ParquetError::EOF(cause) => Error::damaged(cause),
        other => Error::damaged(other),
    }
}
