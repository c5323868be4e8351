//! The pictures that pandoc takes out of a document, on their way into or beside the output.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::task::Session;
use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::codecs::document::page;
use crate::codecs::document::resources::Links;
use crate::programs::{curl, prefixed};

/// Where the pictures go that the output links to.
pub(crate) struct PictureFolder {
    pub path: PathBuf,
    /// Links read `<name>/<file>`.
    pub name: String,
}

pub(super) struct Pictures<'a> {
    session: &'a Session<'a>,
    destination: Option<&'a PictureFolder>,
    /// The folder within the scratch folder that pandoc extracts to.
    name: &'a str,
    /// pandoc runs elsewhere, so it must be given the whole path, which it then writes into links.
    has_absolute_links: bool,
}

impl<'a> Pictures<'a> {
    pub fn new(
        session: &'a Session<'a>,
        destination: Option<&'a PictureFolder>,
        working_folder: &Path,
    ) -> Self {
        Self {
            session,
            destination,
            name: destination.map_or("media", |folder| &folder.name),
            has_absolute_links: session.task.extracts_pictures()
                && working_folder != session.scratch,
        }
    }

    /// The one that makes pandoc extract them, if the task needs that.
    pub fn argument(&self) -> Option<OsString> {
        if !self.session.task.extracts_pictures() {
            return None;
        }

        let folder = if self.has_absolute_links { self.extracted() } else { self.name.into() };
        Some(prefixed("--extract-media=", folder))
    }

    /// Once pandoc has written `output`.
    pub fn deliver(&self, output: &Path) -> Result<()> {
        let Session { context, task, scratch } = self.session;

        if self.has_absolute_links {
            make_links_relative(output, scratch)?;
        }

        if let Some(destination) = self.destination {
            copy_tree(&self.extracted(), &destination.path)?;
        } else if task.embeds_resources() {
            self.embed(output)?;
        } else if self.extracted().exists() {
            context.lose(LossKind::Resource, "a stream has no folder for the document's pictures");
        }
        Ok(())
    }

    fn extracted(&self) -> PathBuf {
        self.session.scratch.join(self.name)
    }

    fn embed(&self, web_page: &Path) -> Result<()> {
        let Session { context, task, scratch } = self.session;

        let mut sources = task.inputs.to_vec();
        sources[0].link_folders.insert(0, scratch.clone());
        let links = Links { sources: &sources, fetch: curl::fetch };

        let html = page::with_resources(context, links, &fs::read_to_string(web_page)?);
        Ok(fs::write(web_page, html)?)
    }
}

fn make_links_relative(document: &Path, folder: &Path) -> Result<()> {
    let prefix = format!("{}/", folder.display());
    let escaped_prefix = prefix.replace(' ', "%20");

    let text = fs::read_to_string(document)?;
    Ok(fs::write(document, text.replace(&prefix, "").replace(&escaped_prefix, ""))?)
}

fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    for entry in WalkDir::new(from).into_iter().flatten() {
        if !entry.file_type().is_file() {
            continue;
        }

        let copy = to.join(entry.path().strip_prefix(from).or_failed("moving pictures")?);
        fs::create_dir_all(copy.parent().unwrap_or(to))?;
        fs::copy(entry.path(), copy)?;
    }
    Ok(())
}
