//! The files that a score consists of: its markup, and what is packed with that.

use std::fs::File;

use zip::ZipArchive;

use super::length;
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::format::MXL;
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::base::unpack::Metered;

pub(crate) fn count(context: &Context, file: &Source) -> Result<Tally> {
    let input = File::open(&file.path)?;
    if file.format != MXL {
        return Ok(Tally::entry(length(context, input)?));
    }

    let mut package = ZipArchive::new(input).or_damaged()?;
    let mut found = Tally::default();
    for index in 0..package.len() {
        let entry = package.by_index(index).or_damaged()?;
        let name = entry.name_raw();
        let is_content = !entry.is_dir() && name != b"mimetype" && !name.starts_with(b"META-INF");

        // The conversion has unpacked the markup only.
        let bytes = length(context, Metered::new(context, entry, context.limits().max_unpacked))?;
        if is_content {
            found += Tally::entry(bytes);
        }
    }
    Ok(found)
}
