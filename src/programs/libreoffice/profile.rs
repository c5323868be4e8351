//! A user profile for one run: no macros, no linked files unless the network is allowed, and
//! pictures at their own size.

use std::fmt::Display;
use std::fs;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

use super::Settings;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::document::package::{Element, Package};

const SECURITY: &str = "Common/Security/Scripting";
const EXPORT: &str = "Common/Filter/PDF/Export";
const FORMULAS: &str = "Calc/Formula/Load";

/// The value of `OOXMLRecalcMode`.
const ALWAYS_RECALCULATE: u8 = 0;

const ESCAPED_IN_URL: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b':');

/// Makes the profile in `folder`, and returns the URL by which LibreOffice takes it.
pub(super) fn create(
    context: &Context,
    folder: &Path,
    source: &Source,
    settings: &Settings,
) -> Result<String> {
    let mut items = vec![
        item(SECURITY, "DisableMacrosExecution", true),
        item(SECURITY, "BlockUntrustedRefererLinks", !context.limits().allow_network),
        item(EXPORT, "ReduceImageResolution", false),
        // Without JPEG, a cropped photograph would take dozens of times its size.
        item(EXPORT, "UseLosslessCompression", settings.lossless),
    ];

    if !settings.lossless
        && let Some(quality) = settings.quality.get()
    {
        items.push(item(EXPORT, "Quality", quality));
    }
    if lacks_results(context, source)? {
        items.push(item(FORMULAS, "OOXMLRecalcMode", ALWAYS_RECALCULATE));
    }

    let registry = format!(
        "<?xml version=\"1.0\"?>\
         <oor:items xmlns:oor=\"http://openoffice.org/2001/registry\">{}</oor:items>",
        items.concat()
    );
    fs::create_dir_all(folder.join("user"))?;
    fs::write(folder.join("user/registrymodifications.xcu"), registry)?;

    Ok(file_url(folder))
}

fn item(group: &str, name: &str, value: impl Display) -> String {
    format!(
        "<item oor:path=\"/org.openoffice.Office.{group}\">\
         <prop oor:name=\"{name}\" oor:op=\"fuse\"><value>{value}</value></prop></item>"
    )
}

/// Programs that write workbooks store no results, and ask the reader to compute them.
fn lacks_results(context: &Context, source: &Source) -> Result<bool> {
    match Package::open(context, &source.path) {
        Some(mut package) => package.has("xl/workbook.xml", asks_for_calculation),
        None => Ok(false),
    }
}

fn asks_for_calculation(element: &Element) -> bool {
    matches!(&*element.attribute("fullCalcOnLoad"), "1" | "true")
}

fn file_url(path: &Path) -> String {
    let path = path.to_string_lossy().replace('\\', "/");
    let escaped = percent_encode(path.trim_start_matches('/').as_bytes(), ESCAPED_IN_URL);

    format!("file:///{escaped}")
}
