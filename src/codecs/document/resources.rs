//! The files that a document links to: finding them, within what may be read or fetched.

use std::fs;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;

use crate::base::address::Address;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{self, Category, Format, UNKNOWN};
use crate::base::loss::LossKind;
use crate::base::source::Source;

/// A report quotes this many characters of a link.
const LONGEST_SHOWN_LINK: usize = 200;
const REMOTE_STARTS: [&str; 3] = ["http:", "https:", "//"];
const SCRIPT_SCHEMES: [&str; 3] = ["javascript:", "vbscript:", "data:"];

/// Where a document's links lead.
#[derive(Clone, Copy)]
pub(crate) struct Links<'a> {
    /// Relative links resolve beside these.
    pub sources: &'a [Source],
    /// Gets what is at an address on the web. It is called only if the network is allowed.
    pub fetch: fn(&Context, &str) -> Result<Vec<u8>>,
}

impl Links<'_> {
    /// The content behind a link. What cannot be had is reported as a loss.
    pub fn load(&self, context: &Context, link: &str) -> Option<Vec<u8>> {
        let link = &match self.sources.iter().find(|source| source.address().is_some()) {
            Some(fetched) => resolved(&fetched.origin, link.into()),
            None => link.into(),
        };

        let found = if link.starts_with("data:") {
            decode_data_uri(link).ok_or("is damaged".into())
        } else if is_remote(link) {
            self.read_remote(context, link)
        } else {
            self.read_local(context, link).ok_or("is missing or may not be read".into())
        };

        if let Err(why) = &found {
            let shown = percent_decode_str(link).decode_utf8_lossy();
            context.lose(LossKind::Resource, format_args!("{shown:.LONGEST_SHOWN_LINK$} {why}"));
        }
        found.ok()
    }

    fn read_local(&self, context: &Context, link: &str) -> Option<Vec<u8>> {
        let link = link.strip_prefix("file://").unwrap_or(link);
        let without_query = link.split(['?', '#']).next()?;
        let decoded = percent_decode_str(without_query).decode_utf8_lossy();

        for folder in self.sources.iter().flat_map(|source| &source.link_folders) {
            // A file's name may really hold `%20` or `#`.
            for path in [folder.join(&*decoded), folder.join(link)] {
                if path.is_file() && context.may_read(&path) {
                    return fs::read(path).ok();
                }
            }
        }
        None
    }

    fn read_remote(&self, context: &Context, link: &str) -> Result<Vec<u8>, String> {
        if !context.limits().allow_network {
            return Err("is fetched only with --allow-network".into());
        }
        (self.fetch)(context, link).map_err(|error| format!("could not be fetched ({error})"))
    }
}

/// A relative link in a document from the web leads to that site, wherever the result is kept.
pub(super) fn resolved(origin: &Path, link: String) -> String {
    let first_part = link.split(['/', '?', '#']).next().unwrap_or_default();
    let is_relative = !first_part.contains(':') && !link.starts_with('#');

    match Address::of(origin) {
        Some(page) if is_relative => page.join(&link),
        _ => link,
    }
}

pub(crate) fn is_remote(link: &str) -> bool {
    REMOTE_STARTS.iter().any(|start| begins_with(link.chars(), start))
}

/// Whether following the link would run code.
pub(crate) fn is_script(link: &str) -> bool {
    // Browsers skip spaces and control characters in a scheme.
    let visible = link.chars().filter(|&character| character > ' ');
    SCRIPT_SCHEMES.iter().any(|scheme| begins_with(visible.clone(), scheme))
}

fn begins_with(characters: impl Iterator<Item = char>, lowercase: &str) -> bool {
    let start = characters.take(lowercase.len());
    start.map(|character| character.to_ascii_lowercase()).eq(lowercase.chars())
}

/// The id of the anchor that a link within the document leads to.
pub(crate) fn anchor_of(link: &str) -> Option<String> {
    let fragment = link.strip_prefix('#')?;
    Some(percent_decode_str(fragment).decode_utf8_lossy().into_owned())
}

pub(crate) fn decode_data_uri(link: &str) -> Option<Vec<u8>> {
    let (media_type, data) = link.strip_prefix("data:")?.split_once(',')?;
    let mut bytes: Vec<u8> = percent_decode_str(data).collect();
    if !media_type.ends_with(";base64") {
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
