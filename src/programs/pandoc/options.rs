//! The settings as pandoc's arguments.

use std::ffi::OsString;
use std::fs;
use std::path::{self, Path, PathBuf};

use serde_json::json;

use super::defaults;
use super::formats::{is_bibliography, is_web_page};
use super::task::{Session, Task};
use crate::base::error::{Error, Result};
use crate::base::format::{self, DOCX, EPUB, EPUB2, Format, MATHML, ODT, PPTX};
use crate::base::values::Math;
use crate::codecs::document::page;
use crate::programs::prefixed;

pub(super) fn arguments(session: &Session) -> Result<Vec<OsString>> {
    let task = session.task;
    let settings = &task.settings;
    let mut arguments = vec!["--wrap=preserve".into()];

    if let Some(file) = settings.defaults.get() {
        arguments.extend(defaults::arguments(session, &existing(&file)?)?);
    }
    if !settings.fragment.get() {
        arguments.push("--standalone".into());
    }
    if is_web_page(task.to) {
        arguments.push(math(task));
    }
    if let Some(field) = required_title_field(task.to) {
        arguments.push(fallback_title(session, field)?);
    }

    // Without this, a list of references is an empty document.
    if is_bibliography(task.lead().format) && !is_bibliography(task.to) {
        arguments.push("--citeproc".into());
    }
    if settings.toc.get() {
        arguments.push("--toc".into());
    }

    if matches!(task.to, DOCX | ODT | PPTX)
        && let Some(file) = settings.reference_doc.get()
    {
        arguments.push(reference_doc(&existing(&file)?, task.to)?);
    }
    for name in settings.filters.get() {
        arguments.push(filter(&name)?);
    }
    Ok(arguments)
}

/// The absolute path, since pandoc may run in another folder.
fn existing(file: &Path) -> Result<PathBuf> {
    let found = fs::metadata(file).and_then(|_| path::absolute(file));
    found.map_err(|error| Error::from(error).in_file(file))
}

fn math(task: &Task) -> OsString {
    if task.to == MATHML || task.settings.math.get() == Some(Math::Mathml) {
        "--mathml".into()
    } else {
        prefixed("--mathjax=", page::MATHJAX_URL)
    }
}

/// The field of the metadata without which a file of this format is not valid.
fn required_title_field(format: Format) -> Option<&'static str> {
    match format {
        EPUB | EPUB2 => Some("title"),
        _ if is_web_page(format) => Some("pagetitle"),
        _ => None,
    }
}

/// It goes in a file, since then a title in the document overrides it.
fn fallback_title(session: &Session, field: &str) -> Result<OsString> {
    let file = session.scratch.join("title.json");
    let metadata = json!({ field: page::fallback_title(session.task.lead()) });

    fs::write(&file, metadata.to_string())?;
    Ok(prefixed("--metadata-file=", file))
}

fn reference_doc(file: &Path, to: Format) -> Result<OsString> {
    let found = format::detect_file(file, file)?.format;

    if found != to {
        let cause = format!("the reference document is {found}, and the output is {to}");
        return Err(Error::usage(cause).with_hint(format!("name a {to} file")).in_file(file));
    }
    Ok(prefixed("--reference-doc=", file))
}

fn filter(name: &Path) -> Result<OsString> {
    let is_lua = name.extension().is_some_and(|extension| extension == "lua");
    let flag = if is_lua { "--lua-filter=" } else { "--filter=" };

    // pandoc looks for any other on the PATH and in its own folders.
    let path = if name.exists() { existing(name)? } else { name.to_owned() };
    Ok(prefixed(flag, path))
}
