//! The pictures inside a drawing. The renderer would skip a broken one in silence, knows few
//! formats, and has no limit on pixels.

use std::fs;
use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};
use data_url::DataUrl;
use flate2::read::GzDecoder;
use percent_encoding::percent_decode_str;

use super::{excerpt, plain};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, ErrorKind, Result};
use crate::base::format::{SVG, UNKNOWN};
use crate::base::loss::LossKind;
use crate::base::unpack;
use crate::codecs::document::resources::picture_format;
use crate::codecs::picture::embed;

const GZIP_SIGNATURE: &[u8] = b"\x1F\x8B";
/// Of drawings inside drawings.
const MAX_NESTING: usize = 4;

/// Where a drawing stands, which decides what it may refer to.
#[derive(Clone, Copy, Default)]
pub(super) struct Surroundings<'a> {
    pub link_folders: &'a [PathBuf],
    pub nesting: usize,
}

/// A `data:` address of the picture as PNG, JPEG or plain SVG. `None` after a loss has been reported.
pub(super) fn inlined(
    context: &Context,
    link: &str,
    around: Surroundings,
) -> Result<Option<String>> {
    match fetch(context, link, around).and_then(|bytes| drawable(context, bytes, around)) {
        Ok(address) => Ok(Some(address)),
        Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Cancelled) => Err(error),
        Err(error) => {
            let detail = match link.starts_with("data:") {
                true => format!("an embedded picture is not drawn: {}", error.cause()),
                false => format!("the picture {} is not drawn", excerpt(link)),
            };
            context.lose(LossKind::Resource, detail);
            Ok(None)
        }
    }
}

/// The content of a `data:` address.
pub(super) fn embedded(link: &str) -> Option<Vec<u8>> {
    let (bytes, _fragment) = DataUrl::process(link).ok()?.decode_to_vec().ok()?;
    Some(bytes)
}

fn fetch(context: &Context, link: &str, around: Surroundings) -> Result<Vec<u8>> {
    if let Some(bytes) = embedded(link) {
        return Ok(bytes);
    }

    let unescaped = percent_decode_str(link.trim_start_matches("file://")).decode_utf8_lossy();
    let folders = around.link_folders.iter();
    let mut candidates = folders.flat_map(|folder| [folder.join(link), folder.join(&*unescaped)]);

    match candidates.find(|path| path.is_file() && context.may_read(path)) {
        Some(path) => Ok(fs::read(path)?),
        None => Err(Error::damaged("its address is not valid")),
    }
}

fn drawable(context: &Context, mut bytes: Vec<u8>, around: Surroundings) -> Result<String> {
    if bytes.starts_with(GZIP_SIGNATURE) {
        bytes = unpack::markup(context, GzDecoder::new(&bytes[..]))?;
    }

    let (format, bytes) = match picture_format(&bytes) {
        UNKNOWN => return Err(Error::unsupported("it is in no known format")),
        SVG if around.nesting == MAX_NESTING => return Err(Error::unsupported("it lies too deep")),
        SVG => {
            let inside = Surroundings { link_folders: &[], nesting: around.nesting + 1 };
            let markup = String::from_utf8(bytes).or_damaged()?;
            (SVG, plain::rewrite(context, &markup, inside)?.markup.into_bytes())
        }
        format => {
            let page = embed::first_page(context, format, bytes)?;
            (page.format, page.bytes)
        }
    };
    Ok(format!("data:{};base64,{}", format.mime(), BASE64_STANDARD.encode(bytes)))
}
