//! The pages of a comic book that has just been written.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use hayro::hayro_syntax::Pdf;
use zip::ZipArchive;

use super::length;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{Category, Format, PDF};
use crate::base::source::Source;

pub(crate) fn pages(context: &Context, file: &Source, password: Option<&str>) -> Result<u64> {
    if file.format != PDF {
        return pictures_in_zip(context, &file.path);
    }

    let pdf = Pdf::new_with_password(fs::read(&file.path)?, password.unwrap_or_default());
    Ok(pdf.map_err(|_| Error::damaged("its pages cannot be found"))?.pages().len() as u64)
}

/// Decodes every entry, which tests the checksums.
fn pictures_in_zip(context: &Context, path: &Path) -> Result<u64> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?)).or_damaged()?;

    let mut pictures = 0;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).or_damaged()?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let announced = Format::announced_by(Path::new(&name));

        let is_picture = announced.is_some_and(|(format, _)| format.medium() == Category::Image);
        pictures += u64::from(length(context, &mut entry)? > 0 && is_picture);
    }
    Ok(pictures)
}
