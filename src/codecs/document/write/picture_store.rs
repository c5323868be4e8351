//! Keeping a document's pictures as files beside the output, each once.

use std::collections::HashMap;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::path::PathBuf;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::UNKNOWN;
use crate::base::loss::LossKind;
use crate::codecs::document::resources;

const EMF_SIGNATURE: &[u8] = b" EMF";
const EMF_SIGNATURE_PLACE: Range<usize> = 40..44;
const PLACEABLE_WMF_SIGNATURE: &[u8] = b"\xD7\xCD\xC6\x9A";

/// What the names of the pictures' files begin with.
pub(crate) const PICTURE_PREFIX: &str = "picture-";

/// Makes the folder beside the output, of which a stream has none.
pub(crate) type MakeFolder<'a> = Box<dyn Fn() -> Result<Option<Folder>> + 'a>;

pub(crate) struct Folder {
    /// Where to write the files. It exists.
    pub path: PathBuf,
    /// Links to them read `<name>/<file>`.
    pub name: String,
}

pub(crate) struct PictureStore<'a> {
    /// Called when the first picture comes, so that no empty folder is made.
    make_folder: &'a dyn Fn() -> Result<Option<Folder>>,
    folder: Option<Folder>,
    hasher: RandomState,
    /// By the hash of the picture's bytes.
    links: HashMap<u64, String>,
}

impl<'a> PictureStore<'a> {
    pub fn new(make_folder: &'a dyn Fn() -> Result<Option<Folder>>) -> Self {
        Self { make_folder, folder: None, hasher: RandomState::new(), links: HashMap::new() }
    }

    /// The relative path to link to, or `None` and a loss when there is no folder.
    pub fn store(&mut self, context: &Context, bytes: &[u8]) -> Result<Option<String>> {
        if self.folder.is_none() {
            self.folder = (self.make_folder)()?;
        }
        let Some(folder) = &self.folder else {
            context.lose(LossKind::Resource, "a stream has no folder for the document's pictures");
            return Ok(None);
        };

        let hash = self.hasher.hash_one(bytes);
        if !self.links.contains_key(&hash) {
            let name = format!("{PICTURE_PREFIX}{}.{}", self.links.len() + 1, extension(bytes));
            fs::write(folder.path.join(&name), bytes)?;
            self.links.insert(hash, format!("{}/{name}", folder.name));
        }
        Ok(self.links.get(&hash).cloned())
    }
}

/// Office files often hold Windows metafiles, which nothing here draws.
fn extension(bytes: &[u8]) -> &'static str {
    match resources::picture_format(bytes) {
        UNKNOWN if bytes.get(EMF_SIGNATURE_PLACE) == Some(EMF_SIGNATURE) => "emf",
        UNKNOWN if bytes.starts_with(PLACEABLE_WMF_SIGNATURE) => "wmf",
        format => format.extension(),
    }
}
