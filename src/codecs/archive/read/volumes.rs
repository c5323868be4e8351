//! The parts of a split archive: their names, and their bytes read as one file.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::Intake;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;

/// As in `a.7z.001`.
const SLICE_DIGITS: usize = 3;
const BUFFER_BYTES: usize = 1 << 14;

/// Checks that a part of the archive `source` is there and may be read, and notes that it is.
pub(super) fn admit(intake: &mut Intake, source: &Source, part: &Path) -> Result<()> {
    if part != source.path {
        if part.symlink_metadata().is_ok() && !intake.context.may_read(part) {
            let cause = format!("its part {} lies outside the allowed folders", file_name(part));
            return Err(Error::failed(cause).with_hint("copy all parts into one folder"));
        }
        if !part.is_file() {
            return Err(missing(source, part));
        }
    }

    intake.count.parts.push(part.to_owned());
    Ok(())
}

fn missing(source: &Source, part: &Path) -> Error {
    // A stream or a download has been copied to a file of another name.
    if source.path.file_name() != source.origin.file_name() {
        return Error::failed("it is one part of a split archive")
            .with_hint("save all parts in one folder, and name one of them");
    }
    Error::failed(format_args!(
        "it is a split archive, and the part {} is missing",
        file_name(part)
    ))
    .with_hint("put all parts into one folder, under the names that they were made with")
}

fn file_name(part: &Path) -> String {
    part.file_name().unwrap_or_default().display().to_string()
}

/// The name of another part, in the letter case of this one's extension.
pub(super) fn sibling(part: &Path, extension: &str) -> PathBuf {
    let own = part.extension().unwrap_or_default().as_encoded_bytes();
    if own.iter().any(u8::is_ascii_uppercase) {
        return part.with_extension(extension.to_ascii_uppercase());
    }
    part.with_extension(extension)
}

/// Opens an archive that begins with `signature`, and may have been cut into `.001`, `.002` and so on.
pub(super) fn open_slices<T>(
    intake: &mut Intake,
    source: &Source,
    signature: &[u8],
    open: &dyn Fn(BufReader<Joined>) -> Result<T>,
) -> Result<T> {
    let alone = Joined::new(vec![source.path.clone()])?;
    let extension = source.path.extension().unwrap_or_default().as_encoded_bytes();
    if extension.len() != SLICE_DIGITS || !extension.iter().all(u8::is_ascii_digit) {
        return open(alone.buffered());
    }

    // Slices have no mark, and whole archives are numbered too.
    if begins_with(&source.path, signature)? {
        match open(alone.buffered()) {
            Err(error) if error.kind() == ErrorKind::Damaged => {}
            outcome => return outcome,
        }
    }

    let slice = |number: usize| source.path.with_extension(format!("{number:0SLICE_DIGITS$}"));
    let mut slices = vec![slice(1)];
    slices.extend((2..).map(slice).take_while(|next| next.exists()));
    for slice in &slices {
        admit(intake, source, slice)?;
    }

    // Only the last slice is shorter than the first.
    let may_go_on = slices[slices.len() - 1].metadata()?.len() == slices[0].metadata()?.len();
    let next = slice(slices.len() + 1);
    match open(Joined::new(slices)?.buffered()) {
        Err(error) if error.kind() == ErrorKind::Damaged && may_go_on => {
            Err(missing(source, &next))
        }
        outcome => outcome,
    }
}

pub(super) fn begins_with(path: &Path, signature: &[u8]) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(signature.len() as u64).read_to_end(&mut start)?;
    Ok(start == signature)
}

/// Files end to end. One is open at a time, since there may be thousands.
pub(super) struct Joined {
    paths: Vec<PathBuf>,
    /// Where each file begins, and then where the last one ends.
    starts: Vec<u64>,
    /// Follows the last file.
    pub appendix: Vec<u8>,
    position: u64,
    open: Option<OpenPart>,
}

struct OpenPart {
    index: usize,
    file: File,
    position: u64,
}

impl Joined {
    pub fn new(paths: Vec<PathBuf>) -> io::Result<Self> {
        let mut starts = vec![0];
        let mut end = 0;
        for path in &paths {
            end += path.metadata()?.len();
            starts.push(end);
        }
        Ok(Self { paths, starts, appendix: Vec::new(), position: 0, open: None })
    }

    pub fn buffered(self) -> BufReader<Self> {
        BufReader::with_capacity(BUFFER_BYTES, self)
    }

    /// Of a place in one of the files.
    pub fn position_of(&self, index: usize, offset: u64) -> Option<u64> {
        self.starts[..self.paths.len()].get(index)?.checked_add(offset)
    }

    pub fn end_of_files(&self) -> u64 {
        self.starts[self.paths.len()]
    }

    fn read_file(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let index = self.starts.partition_point(|&start| start <= self.position) - 1;
        let part = match &mut self.open {
            Some(part) if part.index == index => part,
            other => {
                let file = File::open(&self.paths[index])?;
                other.insert(OpenPart { index, file, position: 0 })
            }
        };

        let wanted = self.position - self.starts[index];
        if part.position != wanted {
            part.position = part.file.seek(SeekFrom::Start(wanted))?;
        }
        let count = part.file.read(buffer)?;
        part.position += count as u64;
        Ok(count)
    }
}

impl Read for Joined {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match self.position.checked_sub(self.end_of_files()) {
            Some(offset) => {
                self.appendix.get(offset as usize..).unwrap_or_default().read(buffer)?
            }
            None => self.read_file(buffer)?,
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Joined {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let end = self.end_of_files() + self.appendix.len() as u64;
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(distance) => end.checked_add_signed(distance),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
        };
        self.position = position.ok_or(io::ErrorKind::UnexpectedEof)?;
        Ok(self.position)
    }
}
