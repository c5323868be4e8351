//! Fetching an address.

use std::fs;
use std::path::Path;

use crate::base::address::{Address, Download};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::programs::{Finished, Program};

pub(crate) static CURL: Program = Program {
    name: "curl",
    executables: &["curl"],
    variable: "CONVERT_CURL",
    beside: None,
    version_flag: "--version",
    adds: "addresses as inputs and a document's remote pictures, under --allow-network",
    apt_package: "curl",
    brew_package: "curl",
    winget_package: "cURL.cURL",
};

/// A download that takes longer fails, unless `--timeout` sets another limit.
const MAX_SECONDS: &str = "600";
/// A server that is silent for this long has gone away.
const MAX_SILENT_SECONDS: &str = "30";
const MAX_LINKED_BYTES: u64 = 200 << 20;

/// Exit statuses of curl.
const TIMED_OUT: i32 = 28;
const TOO_LARGE: i32 = 63;

/// Saves what is at `address` as `file`.
pub(crate) fn download(
    context: &Context,
    address: Address,
    file: &Path,
    max_bytes: u64,
) -> Result<Download> {
    let mut curl = CURL
        .invoke()?
        // Must come first: the user's own configuration could send the data elsewhere.
        .arg("--disable")
        .args(["--silent", "--show-error", "--fail", "--globoff", "--compressed"])
        .args(["--location", "--proto", "=http,https"])
        .args(["--connect-timeout", MAX_SILENT_SECONDS, "--speed-time", MAX_SILENT_SECONDS])
        .args(["--max-filesize", &max_bytes.min(i64::MAX as u64).to_string()])
        .args(["--write-out", "%{url_effective}\n%{content_type}"])
        .arg("--output")
        .arg(file)
        .args(["--url", &address.as_str().replace(' ', "%20")]);
    if context.limits().timeout.is_none() {
        curl = curl.args(["--max-time", MAX_SECONDS]);
    }

    // curl makes no file of an empty reply.
    fs::write(file, [])?;
    // Before version 8.4, curl's own limit holds only for a size that the server announces.
    let fits =
        || if fs::metadata(file)?.len() > max_bytes { Err(too_large(max_bytes)) } else { Ok(()) };
    let finished = curl.run_guarded(context, &fits)?;
    fits()?;
    if !finished.status.success() {
        return Err(failure(&finished, max_bytes));
    }

    let summary = String::from_utf8_lossy(&finished.stdout);
    let (last_address, content_type) = summary.split_once('\n').unwrap_or((address.as_str(), ""));
    Ok(Download { address: last_address.to_owned(), content_type: content_type.to_owned() })
}

/// The content of a file that a document links to.
pub(crate) fn fetch(context: &Context, link: &str) -> Result<Vec<u8>> {
    let link = if link.starts_with("//") { format!("https:{link}") } else { link.to_owned() };
    let address = Address::of(Path::new(&link)).ok_or_else(|| Error::failed("it is no address"))?;

    let file = context.scratch_folder()?.join("linked");
    download(context, address, &file, MAX_LINKED_BYTES.min(context.limits().max_unpacked))?;
    let content = fs::read(&file)?;
    fs::remove_file(file)?;
    Ok(content)
}

fn failure(finished: &Finished, max_bytes: u64) -> Error {
    // The log reads `curl: (22) The requested URL returned error: 404`.
    let first_line = finished.stderr.lines().next().unwrap_or_default();
    let reason = first_line.split_once(") ").map_or(first_line, |(_, reason)| reason);

    match finished.status.code() {
        Some(TOO_LARGE) => too_large(max_bytes),
        Some(TIMED_OUT) => Error::limit(
            format_args!("the download timed out ({reason})"),
            "try again, or allow a slow download more time with --timeout",
        ),
        _ => Error::failed(format_args!("the download failed ({reason})"))
            .with_hint("check the address and the connection"),
    }
}

fn too_large(max_bytes: u64) -> Error {
    Error::limit(
        format_args!("the download is more than {max_bytes} bytes"),
        "raise --max-unpacked",
    )
}
