//! What an archive holds under one name.

use std::io::Read;

use crate::base::error::Result;

/// The parts of a Unix mode.
pub(super) mod mode {
    pub const TYPE_BITS: u32 = 0o170_000;
    pub const FILE_TYPE: u32 = 0o100_000;
    pub const FOLDER_TYPE: u32 = 0o040_000;
    pub const LINK_TYPE: u32 = 0o120_000;
    /// Reading, writing and running, for the owner, the group and the others.
    pub const ACCESS_BITS: u32 = 0o777;
    /// With the set-ID and sticky bits.
    pub const PERMISSION_BITS: u32 = 0o7777;

    /// Among 7-Zip's Windows attributes, it says that their upper half holds a mode.
    pub const SEVEN_ZIP_FLAG: u32 = 0x8000;
    pub const SEVEN_ZIP_SHIFT: u32 = 16;

    /// Among the attributes of MS-DOS and Windows.
    pub const FOLDER_ATTRIBUTE: u32 = 0x10;

    pub fn marks_folder(attributes: u32, mode: Option<u32>) -> bool {
        match mode.map(|mode| mode & TYPE_BITS) {
            None | Some(0) => attributes & FOLDER_ATTRIBUTE != 0,
            Some(file_type) => file_type == FOLDER_TYPE,
        }
    }

    pub fn is_link(mode: u32) -> bool {
        mode & TYPE_BITS == LINK_TYPE
    }
}

#[derive(Debug, Clone)]
pub(super) struct Entry {
    /// Parts are joined by `/`, with none at the end.
    pub name: String,
    pub kind: Kind,
    pub mode: Option<u32>,
    /// Seconds since 1970, in UTC.
    pub modified: Option<i64>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind {
    File {
        size: u64,
    },
    Folder,
    Link(String),
    /// Another name of an earlier entry.
    HardLink(String),
}

/// Takes an entry with its content.
pub(super) type Add<'a> = &'a mut dyn FnMut(&Entry, &mut dyn Read) -> Result<()>;

impl Entry {
    pub fn permissions(&self) -> u32 {
        let usual = match self.kind {
            Kind::Folder => 0o755,
            Kind::Link(_) => 0o777,
            Kind::File { .. } | Kind::HardLink(_) => 0o644,
        };
        self.mode.map_or(usual, |mode| mode & mode::PERMISSION_BITS)
    }

    /// As ZIP and tar have it, where a folder's ends in `/`.
    pub fn stored_name(&self) -> String {
        if self.kind == Kind::Folder { format!("{}/", self.name) } else { self.name.clone() }
    }
}

impl Kind {
    /// For an archive that stores a link's target as its content.
    pub fn link_to(content: &mut dyn Read) -> Result<Self> {
        const LONGEST_PATH: u64 = 1 << 16;

        let mut target = Vec::new();
        content.take(LONGEST_PATH).read_to_end(&mut target)?;
        Ok(Self::Link(String::from_utf8_lossy(&target).into_owned()))
    }
}
