//! Reading a TIFF file a band at a time.

use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::directory::TiffFile;
use super::read::{Page, pages};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::picture::ReadSettings;
use crate::codecs::picture::stream::{BandReader, Bands, Decoding};

/// `None` for a file of several pages.
pub(crate) fn open<'a>(
    context: &'a Context<'a>,
    path: &Path,
    settings: &ReadSettings,
) -> Result<Option<Bands<'a>>> {
    let mut file = TiffFile::open(File::open(path)?)?;
    let [directory] = &pages(context, &mut file)?[..] else { return Ok(None) };
    let page = Arc::new(Page::open(context, &mut file, directory, settings)?);

    Ok(Some(Bands {
        size: page.size,
        full_size: None,
        layout: page.layout(),
        metadata: page.metadata.clone(),
        reader: Box::new(Strips { context, file, bands: 0..page.band_count(), page }),
    }))
}

struct Strips<'a> {
    context: &'a Context<'a>,
    file: TiffFile<'a>,
    page: Arc<Page>,
    bands: Range<usize>,
}

impl<'a> BandReader<'a> for Strips<'a> {
    fn band_rows(&self) -> u32 {
        self.page.band_rows() as u32
    }

    fn next_band(&mut self) -> Result<Option<Decoding<'a>>> {
        let Some(index) = self.bands.next() else { return Ok(None) };
        let stored = self.page.read_band(&mut self.file, index)?;

        let (context, page) = (self.context, Arc::clone(&self.page));
        Ok(Some(Box::new(move || page.decode_band(context, stored))))
    }
}
