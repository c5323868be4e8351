//! A whole document inside another, such as a web page in a Word file.

use std::fs;
use std::path::Path;

use super::shared::merge_into;
use super::{READERS, Settings, document};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::document::left_out;
use crate::content::document::Block;

/// A package can be made to hold itself.
const MAX_NESTING: usize = 3;

/// The blocks of the file `name`, whose notes are added to the outer document's `notes`.
/// A file that cannot be read here is reported.
pub(super) fn read(
    context: &Context,
    outer: &Settings,
    name: &str,
    content: &[u8],
    notes: &mut Vec<Vec<Block>>,
) -> Result<Vec<Block>> {
    let path = context.scratch_folder()?.join("embedded");
    fs::write(&path, content)?;
    let format = format::detect_file(&path, Path::new(name))?.format;

    let is_read = READERS.iter().any(|reader| reader.formats.contains(&format));
    if !is_read || outer.nesting >= MAX_NESTING {
        context.lose(LossKind::Content, format_args!("the embedded file {name} is left out"));
        return Ok(Vec::new());
    }

    // Its links lead nowhere on this machine, and its encoding is not the one that the user named.
    let source =
        Source { path, format, origin: name.into(), is_original: false, link_folders: Vec::new() };
    let settings = Settings { nesting: outer.nesting + 1, ..Settings::default() };
    let inner = document(context, &source, &settings)?;
    left_out::headers_and_footers(context, &inner);

    Ok(merge_into(notes, inner))
}
