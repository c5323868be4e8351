//! The user's defaults file, kept from spoiling a step that it was not written for.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use crate::base::error::Result;
use crate::engine::step::Step;
use crate::programs::prefixed;

/// They hold markup of the final format, which a middle step would print as text.
const FOR_THE_WRITER: [&str; 6] = [
    "template",
    "include-in-header",
    "include-before-body",
    "include-after-body",
    "variables",
    "pdf-engine",
];

pub(super) fn arguments(step: &Step, scratch: &Path, file: &Path) -> Result<[OsString; 2]> {
    let (ours, trimmed) = (scratch.join("verbosity.yaml"), scratch.join("defaults.yaml"));
    // Losses are read from the warnings.
    fs::write(&ours, "verbosity: WARNING\n")?;
    let mut file = file;
    if step.to != step.target
        && let Some(text) = without_writer_keys(step, &fs::read_to_string(file)?)
    {
        let folder = file.parent().unwrap_or(file).to_string_lossy();
        fs::write(&trimmed, text.replace("${.}", &folder))?;
        file = &trimmed;
    }
    Ok([prefixed("--defaults=", file), prefixed("--defaults=", ours)])
}

/// `None` if it has none of them.
fn without_writer_keys(step: &Step, yaml: &str) -> Option<String> {
    let (mut removed, mut is_kept) = (Vec::new(), true);
    let kept = yaml.split_inclusive('\n').filter(|line| {
        if let Some((key, _)) =
            line.split_once(':').filter(|_| line.starts_with(char::is_alphabetic))
        {
            is_kept = !FOR_THE_WRITER.contains(&key);
            removed.extend((!is_kept).then_some(key));
        }
        is_kept
    });
    let kept: String = kept.collect();
    removed.first()?;
    step.note(format_args!(
        "pandoc does not write the {} itself, so these defaults are not used: {}",
        step.target,
        removed.join(", ")
    ));
    // pandoc refuses a file without a key.
    Some(if kept.contains(':') { kept } else { "{}".into() })
}
