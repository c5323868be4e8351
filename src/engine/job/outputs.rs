//! The files that one step writes.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::base::error::{Error, Result};
use crate::base::format::{FOLDER, Format};
use crate::base::sync::lock;
use crate::base::workspace::Workspace;
use crate::engine::step::{Part, SideFolder};

/// Where a step writes.
#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    /// In the workspace, for the next step.
    Middle,
    /// In the workspace, to be copied to a stream.
    Stream,
    /// On the destination's file system, so that publishing is a rename.
    Staged { folder: &'a Path, side_name: &'a str },
}

/// What a step has written.
#[derive(Default)]
pub(crate) struct Written {
    pub files: Vec<(Option<Part>, PathBuf)>,
    pub side_folder: Option<PathBuf>,
}

pub(crate) struct Outputs<'a> {
    workspace: &'a Workspace,
    place: Place<'a>,
    format: Format,
    /// This step's folder in the workspace, once it has one.
    folder: Mutex<Option<PathBuf>>,
    written: Mutex<Written>,
}

impl<'a> Outputs<'a> {
    pub fn new(workspace: &'a Workspace, place: Place<'a>, format: Format) -> Self {
        Self { workspace, place, format, folder: Mutex::default(), written: Mutex::default() }
    }

    fn in_own_folder(&self, name: &str) -> Result<PathBuf> {
        match &mut *lock(&self.folder) {
            Some(folder) => Ok(folder.join(name)),
            empty => Ok(empty.insert(self.workspace.new_folder()?).join(name)),
        }
    }

    /// Asking again for the one output, or for the latest part, gives the same path.
    pub fn file(&self, part: Option<Part>) -> Result<PathBuf> {
        let mut written = lock(&self.written);
        let is_repeat = |last: &Option<Part>| *last == part && !matches!(part, Some(Part::Name(_)));
        if let Some((_, path)) = written.files.last().filter(|(last, _)| is_repeat(last)) {
            return Ok(path.clone());
        }
        let extension = self.format.extension();
        let path = match self.place {
            Place::Staged { folder, .. } => self.workspace.stage(folder, extension)?,
            _ => self.in_own_folder(&format!("output-{}.{extension}", written.files.len()))?,
        };
        written.files.push((part, path.clone()));
        Ok(path)
    }

    pub fn side_folder(&self) -> Result<Option<SideFolder>> {
        let name = match self.place {
            Place::Stream => return Ok(None),
            Place::Middle => "convert_files",
            Place::Staged { side_name, .. } => side_name,
        };
        let mut written = lock(&self.written);
        let path = match (&written.side_folder, self.place) {
            (Some(path), _) => path.clone(),
            (None, Place::Staged { folder, .. }) => self.workspace.stage(folder, "files")?,
            (None, _) => self.in_own_folder(name)?,
        };
        fs::create_dir_all(&path)?;
        written.side_folder = Some(path.clone());
        Ok(Some(SideFolder { path, name: name.to_owned() }))
    }

    /// The files that really exist, in order.
    pub fn finish(&self) -> Result<Written> {
        let mut written = std::mem::take(&mut *lock(&self.written));
        written.files.retain(|(_, path)| path.is_file() || self.format == FOLDER);
        written
            .files
            .sort_by_key(|(part, _)| if let Some(Part::Number(n)) = part { *n } else { 0 });
        written
            .side_folder
            .take_if(|folder| fs::read_dir(folder).is_ok_and(|mut f| f.next().is_none()));
        if written.files.is_empty() {
            return Err(
                Error::failed("the input holds nothing to convert").with_hint("check its content")
            );
        }
        Ok(written)
    }
}
