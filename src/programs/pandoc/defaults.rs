//! The user's defaults file, kept from spoiling a step that it was not written for.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::task::Session;
use crate::base::error::Result;
use crate::programs::prefixed;

/// They hold markup of the final format, which a middle step would print as text.
const WRITER_KEYS: [&str; 6] = [
    "template",
    "include-in-header",
    "include-before-body",
    "include-after-body",
    "variables",
    "pdf-engine",
];

/// In a defaults file, this stands for the file's own folder.
const OWN_FOLDER: &str = "${.}";

pub(super) fn arguments(session: &Session, file: &Path) -> Result<[OsString; 2]> {
    let writes_final_format = session.task.to == session.task.final_format;
    let theirs =
        if writes_final_format { file.to_owned() } else { for_middle_step(session, file)? };

    // Losses are read from the warnings, so the user's file must not silence them.
    let ours = session.scratch.join("verbosity.yaml");
    fs::write(&ours, "verbosity: WARNING\n")?;

    Ok([prefixed("--defaults=", theirs), prefixed("--defaults=", ours)])
}

/// A copy of the file without the writer's keys, or the file itself if it has none.
fn for_middle_step(session: &Session, file: &Path) -> Result<PathBuf> {
    let yaml = fs::read_to_string(file)?;
    let (mut kept, removed_keys) = without_writer_keys(&yaml);
    if removed_keys.is_empty() {
        return Ok(file.to_owned());
    }

    session.context.note(format_args!(
        "pandoc does not write the {} itself, so these defaults are not used: {}",
        session.task.final_format,
        removed_keys.join(", ")
    ));

    // pandoc refuses a file without a key.
    if !kept.contains(':') {
        kept = "{}".into();
    }

    let folder = file.parent().unwrap_or(file).to_string_lossy();
    let copy = session.scratch.join("defaults.yaml");
    fs::write(&copy, kept.replace(OWN_FOLDER, &folder))?;
    Ok(copy)
}

/// The other lines as they are written, and the keys that were taken out.
fn without_writer_keys(yaml: &str) -> (String, Vec<&str>) {
    let mut kept = String::new();
    let mut removed_keys = Vec::new();
    let mut is_removing = false;

    for line in yaml.split_inclusive('\n') {
        // A key at the top level begins its line, and its value lasts until the next such key.
        if line.starts_with(char::is_alphabetic)
            && let Some((key, _)) = line.split_once(':')
        {
            is_removing = WRITER_KEYS.contains(&key);
            if is_removing {
                removed_keys.push(key);
            }
        }

        if !is_removing {
            kept += line;
        }
    }
    (kept, removed_keys)
}
