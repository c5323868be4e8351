//! E-books, and other archives of web pages.

use std::collections::HashMap;

use super::html;
use super::package::{Package, resolve};
use super::xml::{self, attribute, has_attribute, local_name};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::codecs::census::words::transcript::Transcript;

const CONTAINER: &str = "META-INF/container.xml";

/// The pages that one meets in reading the book from start to end.
pub(super) fn transcribe_spine(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut package = Package::open(context, file)?;
    for name in spine(&mut package)? {
        if package.has(&name) {
            html::transcribe_stream(context, package.read(&name)?, transcript)?;
        }
    }
    Ok(())
}

pub(super) fn transcribe_all_pages(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut package = Package::open(context, file)?;
    for name in package.names() {
        if matches!(name.rsplit('.').next(), Some("xhtml" | "html" | "htm")) {
            html::transcribe_stream(context, package.read(&name)?, transcript)?;
        }
    }
    Ok(())
}

fn spine(package: &mut Package) -> Result<Vec<String>> {
    let mut root = None;
    xml::for_each_element(package.read(CONTAINER)?, |element| {
        if root.is_none() {
            root = attribute(element, "full-path").map(String::from);
        }
    })?;
    let root = root.ok_or_else(|| Error::damaged("it names no package document"))?;

    let mut pages_by_id = HashMap::new();
    let mut order = Vec::new();
    xml::for_each_element(package.read(&root)?, |element| match local_name(element) {
        "item" if has_attribute(element, "media-type", &["application/xhtml+xml", "text/html"]) => {
            // The navigation document only repeats the headings.
            let properties = attribute(element, "properties").unwrap_or_default();
            if !properties.split_whitespace().any(|property| property == "nav")
                && let Some(id) = attribute(element, "id")
                && let Some(link) = attribute(element, "href")
            {
                pages_by_id.insert(id.into_owned(), resolve(&root, &link));
            }
        }
        "itemref" if !has_attribute(element, "linear", &["no"]) => {
            order.extend(attribute(element, "idref").map(String::from));
        }
        _ => {}
    })?;

    Ok(order.iter().filter_map(|id| pages_by_id.remove(id)).collect())
}
