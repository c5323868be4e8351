//! A book of tables that are never held whole. A long one fills several chapters.

use super::super::Settings;
use super::super::package::{Output, TABLE_HEADING_LEVEL, for_each_batch};
use super::Writer;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::document::{Document, LongTable};

pub(in crate::codecs::document::write) fn long_tables(
    context: &Context,
    tables: &[LongTable],
    settings: &Settings,
    out: &mut dyn Output,
) -> Result<()> {
    let document = Document::default();
    let mut writer = Writer::new(context, &document, settings, out)?;
    writer.title_page(&document.metadata)?;

    for table in tables {
        for block in table.introduction(TABLE_HEADING_LEVEL) {
            writer.outermost_block(&block)?;
        }
        for_each_batch(table, |batch| {
            writer.table(batch)?;
            writer.end_chapter()
        })?;

        for block in &table.afterword {
            writer.outermost_block(block)?;
        }
        if !table.afterword.is_empty() {
            writer.end_chapter()?;
        }
    }

    // A book must have a page.
    if tables.is_empty() {
        writer.end_chapter()?;
    }
    writer.finish(settings.has_contents.get())
}
