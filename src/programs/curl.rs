//! Fetching addresses on the web, with curl.

use super::{Program, prefixed};
use crate::base::context::Context;
use crate::base::error::{Error, Result};

pub(crate) static CURL: Program = Program {
    name: "curl",
    executables: &["curl"],
    variable: "CONVERT_CURL",
    beside: None,
    version_flag: "--version",
    adds: "a document's remote pictures, under --allow-network",
    apt_package: "curl",
    brew_package: "curl",
    winget_package: "cURL.cURL",
};

/// The limits on one file that a document links to, as curl spells them.
const LINKED_FILE_SECONDS: &str = "60";
const LINKED_FILE_SIZE: &str = "200M";

/// The content behind a link in a document. The caller has checked that the network is allowed.
pub(crate) fn fetch(context: &Context, link: &str) -> Result<Vec<u8>> {
    let scheme = if link.starts_with("//") { "https:" } else { "" };

    let finished = CURL
        .invoke()?
        .args(["--disable", "--silent", "--show-error", "--fail", "--location", "--globoff"])
        .arg("--compressed")
        .args(["--proto", "=http,https"])
        .args(["--max-time", LINKED_FILE_SECONDS])
        .args(["--max-filesize", LINKED_FILE_SIZE])
        .arg("--url")
        .arg(prefixed(scheme, link.replace(' ', "%20")))
        .run(context)?;

    if !finished.status.success() {
        return Err(Error::failed(finished.stderr.trim()));
    }
    Ok(finished.stdout)
}
