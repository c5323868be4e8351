//! A Word file of tables that are written row by row, and never held whole.

use super::super::Settings;
use super::super::package::{Archive, Output, TABLE_HEADING_LEVEL, for_each_batch};
use super::paragraph::BODY_TEXT;
use super::table::MAX_COLUMNS;
use super::{Writer, parts};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::document::{Document, LongTable, Table};

pub(in crate::codecs::document::write) fn long_tables(
    context: &Context,
    tables: &[LongTable],
    settings: &Settings,
    out: &mut dyn Output,
) -> Result<()> {
    let document = Document::default();
    let mut writer = Writer::new(context, &document, settings)?;
    let mut archive = Archive::new(out);
    archive.begin(parts::MAIN)?;

    for table in tables {
        for block in table.introduction(TABLE_HEADING_LEVEL) {
            writer.block(&block, writer.whole_width(BODY_TEXT))?;
        }
        writer.long_table(table, &mut archive)?;
        for block in &table.afterword {
            writer.block(block, writer.whole_width(BODY_TEXT))?;
        }
    }

    writer.end_body()?;
    writer.finish(archive, &document.metadata)
}

impl Writer<'_> {
    /// The first rows decide how wide the columns are.
    fn long_table(&mut self, table: &LongTable, archive: &mut Archive) -> Result<()> {
        let mut open = None;

        for_each_batch(table, |batch| {
            let rows = batch.grid().rows;
            match &mut open {
                Some(open) => self.rows(open, &rows[batch.header_rows..], 0)?,
                None if rows.is_empty() => return Ok(()),
                None if table.columns.len() > MAX_COLUMNS => self.cut_batch(batch)?,
                None => {
                    if !self.measure(batch).fits(self.pages.area.width) {
                        self.pages.turn_sideways();
                    }
                    let opened = self.open_table(batch, self.whole_width(BODY_TEXT))?;
                    self.rows(open.insert(opened), &rows, batch.header_rows)?;
                }
            }
            archive.append(self.part.xml.take())
        })?;

        if open.is_some() {
            self.part.xml.close("w:tbl");
        }
        Ok(())
    }

    fn cut_batch(&mut self, batch: &Table) -> Result<()> {
        self.pages.turn_sideways();
        let place = self.whole_width(BODY_TEXT);

        self.table(batch, place)?;
        self.paragraph(&[], place)
    }
}
