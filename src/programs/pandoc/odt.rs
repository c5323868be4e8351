//! OpenDocument text without a part for its styles, which the standard allows and pandoc refuses.

use std::path::Path;

use super::repack::with_part;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::document::package::Package;

const STYLES: &str = "styles.xml";
const NO_STYLES: &str = "<office:document-styles \
    xmlns:office=\"urn:oasis:names:tc:opendocument:xmlns:office:1.0\"/>";

/// A copy with an empty part for styles, unless the file has its own.
pub(super) fn with_styles(context: &Context, path: &Path) -> Result<Option<Vec<u8>>> {
    let Some(package) = Package::open(context, path) else { return Ok(None) };

    let archive = package.into_archive();
    if archive.index_for_name(STYLES).is_some() {
        return Ok(None);
    }

    with_part(archive, STYLES, NO_STYLES).map(Some)
}
