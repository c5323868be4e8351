//! The files that a document links to: finding them, within what may be read or fetched.

use std::fs;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;

use crate::base::format::{self, Category, Format, UNKNOWN};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::engine::step::Step;
use crate::programs::curl;

pub(crate) fn is_remote(link: &str) -> bool {
    let start = link.get(..6).unwrap_or(link).to_ascii_lowercase();
    ["http:", "https:", "//"].iter().any(|scheme| start.starts_with(scheme))
}

/// Whether following the link would run code.
pub(crate) fn is_script(link: &str) -> bool {
    let bare: String = link.chars().filter(|c| *c > ' ').take(11).collect();
    let bare = bare.to_ascii_lowercase();
    ["javascript:", "vbscript:", "data:"].iter().any(|scheme| bare.starts_with(scheme))
}

/// The content behind a link in one of `sources`. What cannot be had is reported as a loss.
pub(crate) fn load(step: &Step, sources: &[Source], link: &str) -> Option<Vec<u8>> {
    let found = match link {
        _ if link.starts_with("data:") => decode_data_uri(link).ok_or("is damaged".into()),
        _ if is_remote(link) => fetch(step, link),
        _ => read_local(step, sources, link).ok_or("is missing or may not be read".into()),
    };
    let shown: String = percent_decode_str(link).decode_utf8_lossy().chars().take(200).collect();
    found.map_err(|why| step.lose(LossKind::Resource, format_args!("{shown} {why}"))).ok()
}

fn read_local(step: &Step, sources: &[Source], link: &str) -> Option<Vec<u8>> {
    let link = link.strip_prefix("file://").unwrap_or(link);
    let decoded = percent_decode_str(link.split(['?', '#']).next()?).decode_utf8_lossy();
    let folders = sources.iter().flat_map(|input| &input.link_folders);
    let mut paths = folders.flat_map(|folder| [folder.join(&*decoded), folder.join(link)]);
    fs::read(paths.find(|path| path.is_file() && step.may_read(path))?).ok()
}

fn fetch(step: &Step, link: &str) -> Result<Vec<u8>, String> {
    if !step.limits().allow_network {
        return Err("is fetched only with --allow-network".into());
    }
    curl::fetch(step, link).map_err(|error| format!("could not be fetched ({error})"))
}

pub(crate) fn decode_data_uri(link: &str) -> Option<Vec<u8>> {
    let (kind, data) = link.strip_prefix("data:")?.split_once(',')?;
    let mut bytes: Vec<u8> = percent_decode_str(data).collect();
    if !kind.ends_with(";base64") {
        return Some(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    BASE64_STANDARD.decode(bytes).ok()
}

pub(crate) fn data_uri(mime: &str, bytes: &[u8]) -> String {
    format!("data:{mime};base64,{}", BASE64_STANDARD.encode(bytes))
}

/// The format of a picture by its content, or `UNKNOWN` for anything else.
pub(crate) fn picture_format(bytes: &[u8]) -> Format {
    let found = format::detect_head(bytes, Path::new("")).format;
    if found.medium() == Category::Image { found } else { UNKNOWN }
}
