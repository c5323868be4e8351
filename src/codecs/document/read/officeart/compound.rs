//! The streams of a compound file ([MS-CFB]).

use std::io::{Cursor, Read};

use cfb::CompoundFile;

use crate::base::error::{Error, Result};

pub(crate) struct Compound {
    file: CompoundFile<Cursor<Vec<u8>>>,
    /// No stream is longer than the file, whatever its entry says.
    size: u64,
}

impl Compound {
    pub fn new(bytes: Vec<u8>) -> Result<Self> {
        let size = bytes.len() as u64;

        match CompoundFile::open(Cursor::new(bytes)) {
            Ok(file) => Ok(Self { file, size }),
            Err(error) => {
                Err(Error::damaged(format_args!("its streams cannot be found ({error})")))
            }
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.file.is_stream(name)
    }

    /// All of it, since records point at one another by their offsets.
    pub fn stream(&mut self, name: &str) -> Result<Vec<u8>> {
        if !self.has(name) {
            return Err(Error::damaged(format_args!("the stream {name} is missing")));
        }

        let mut bytes = Vec::new();
        let stream = self.file.open_stream(name);
        match stream.and_then(|stream| stream.take(self.size).read_to_end(&mut bytes)) {
            Ok(_) => Ok(bytes),
            Err(error) => {
                Err(Error::damaged(format_args!("the stream {name} cannot be read ({error})")))
            }
        }
    }

    /// Empty if the file has none.
    pub fn optional_stream(&mut self, name: &str) -> Result<Vec<u8>> {
        if self.has(name) { self.stream(name) } else { Ok(Vec::new()) }
    }
}

pub(crate) fn encrypted() -> Error {
    Error::failed("it is encrypted, and Office files cannot be decrypted here")
        .with_hint("save it without a password")
}
