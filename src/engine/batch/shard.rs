//! Sharing a batch among several machines.

use std::path::Path;
use std::str::FromStr;

use crate::base::error::{Error, Result};

/// One of N shares of a batch, written `K/N`. A file's share depends only on its relative path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// Scripts rely on this never changing: the CRC-32 of the path with `/` between its parts.
    pub(super) fn contains(self, relative: &Path) -> bool {
        let parts: Vec<&[u8]> = relative.iter().map(|part| part.as_encoded_bytes()).collect();
        u64::from(crc32fast::hash(&parts.join(&b'/'))) % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers =
            text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
        match numbers {
            Some((number, count)) if (1..=count).contains(&number) => {
                Ok(Self { index: number - 1, count })
            }
            _ => Err(Error::usage("expected K/N with K from 1 to N, such as 2/8")),
        }
    }
}
