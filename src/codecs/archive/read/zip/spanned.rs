//! ZIP archives that span the "disks" `.z01`, `.z02` and at last `.zip`.
//!
//! Their directory gives each place as a disk and an offset in it, which the library does not
//! follow. So the disks are read end to end, with a directory for that whole appended.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::base::source::Source;
use crate::codecs::archive::read::Intake;
use crate::codecs::archive::read::volumes::{self, Joined};

/// The first disk begins with it.
const SPANNING_SIGNATURE: &[u8] = b"PK\x07\x08";
const CENTRAL_HEADER_SIGNATURE: &[u8] = b"PK\x01\x02";
const END_SIGNATURE: &[u8] = b"PK\x05\x06";
const ZIP64_END_SIGNATURE: &[u8] = b"PK\x06\x06";
const ZIP64_LOCATOR_SIGNATURE: &[u8] = b"PK\x06\x07";

const END_BYTES: usize = 22;
const ZIP64_END_BYTES: usize = 56;
const ZIP64_LOCATOR_BYTES: usize = 20;
const MAX_TAIL_BYTES: usize = ZIP64_LOCATOR_BYTES + END_BYTES + u16::MAX as usize;
const ZIP64_VERSION: u16 = 45;
const ZIP64_FIELD_ID: u16 = 1;

/// Offsets in a central file header.
mod header {
    pub const COMPRESSED_SIZE: usize = 20;
    pub const SIZE: usize = 24;
    pub const NAME_LENGTH: usize = 28;
    pub const EXTRA_LENGTH: usize = 30;
    pub const COMMENT_LENGTH: usize = 32;
    pub const DISK: usize = 34;
    pub const OFFSET: usize = 42;
    pub const NAME: usize = 46;
}

#[derive(Clone, Copy)]
struct Place {
    disk: u32,
    offset: u64,
}

/// What the end of the last disk says.
struct End {
    last_disk: u32,
    directory: Place,
    directory_bytes: u64,
    /// With its length before it.
    comment: Vec<u8>,
    zip64_end: Option<Place>,
}

/// The whole archive, if `source` is one of several disks.
pub(super) fn join(intake: &mut Intake, source: &Source) -> Result<Option<Joined>> {
    let disk = |number: u32| volumes::sibling(&source.path, &format!("z{number:02}"));
    let last = if is_earlier_disk(&source.path)? {
        volumes::sibling(&source.path, "zip")
    } else {
        source.path.clone()
    };
    if last != source.path {
        volumes::admit(intake, source, &last)?;
    }

    let mut end = match End::of(&last)? {
        Some(end) if end.last_disk > 0 => end,
        _ if last == source.path => return Ok(None),
        _ => return Err(Error::damaged("its last part is cut off, or is of another archive")),
    };

    let mut disks = Vec::new();
    for number in 1..=end.last_disk {
        let path = disk(number);
        volumes::admit(intake, source, &path)?;
        disks.push(path);
    }
    volumes::admit(intake, source, &last)?;
    disks.push(last);

    let mut whole = Joined::new(disks)?;
    end.follow_zip64(&mut whole)?;
    whole.appendix = directory_of_whole(&mut whole, &end)?;
    whole.rewind()?;
    Ok(Some(whole))
}

/// An archive that was meant to span disks and fits on one has the signature, and its own end.
fn is_earlier_disk(path: &Path) -> Result<bool> {
    let extension = path.extension().unwrap_or_default().as_encoded_bytes();
    let is_numbered = matches!(extension, [b'z' | b'Z', _, .., b'0'..=b'9']);
    if is_numbered && volumes::sibling(path, "z01").exists() {
        return Ok(true);
    }
    Ok(volumes::begins_with(path, SPANNING_SIGNATURE)? && End::of(path)?.is_none())
}

impl End {
    fn of(path: &Path) -> Result<Option<Self>> {
        let mut file = File::open(path)?;
        let mut tail = Vec::new();
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(MAX_TAIL_BYTES as u64)))?;
        file.read_to_end(&mut tail)?;

        // Compressed data and comments hold the signature by chance.
        let mut starts = memchr::memmem::rfind_iter(&tail, END_SIGNATURE);
        Ok(starts.find_map(|start| Self::parse(&tail, start).ok().flatten()))
    }

    /// `None` unless the record ends with the file.
    fn parse(tail: &[u8], start: usize) -> Result<Option<Self>> {
        let mut record = Fields::little_endian(&tail[start + END_SIGNATURE.len()..]);
        let last_disk = record.u16()?.into();
        let disk = record.u16()?.into();
        let _entry_counts = record.u32()?;
        let directory_bytes = record.u32()?.into();
        let directory = Place { disk, offset: record.u32()?.into() };
        if start + END_BYTES + usize::from(record.u16()?) != tail.len() {
            return Ok(None);
        }

        let comment = tail[start + END_BYTES - size_of::<u16>()..].to_vec();
        let mut end = Self { last_disk, directory, directory_bytes, comment, zip64_end: None };

        let before = &tail[start.saturating_sub(ZIP64_LOCATOR_BYTES)..start];
        if let Some(locator) = before.strip_prefix(ZIP64_LOCATOR_SIGNATURE) {
            let mut locator = Fields::little_endian(locator);
            end.zip64_end = Some(Place { disk: locator.u32()?, offset: locator.u64()? });
            end.last_disk = locator.u32()?.saturating_sub(1);
        }
        Ok(Some(end))
    }

    fn follow_zip64(&mut self, whole: &mut Joined) -> Result<()> {
        const DIRECTORY_DISK: usize = 20;

        let Some(place) = self.zip64_end else { return Ok(()) };
        let bytes = read_at(whole, place, ZIP64_END_BYTES as u64)?;
        if !bytes.starts_with(ZIP64_END_SIGNATURE) {
            return Err(mismatch());
        }

        let mut record = Fields::little_endian(&bytes);
        record.skip(DIRECTORY_DISK)?;
        self.directory.disk = record.u32()?;
        let _entry_counts = [record.u64()?, record.u64()?];
        self.directory_bytes = record.u64()?;
        self.directory.offset = record.u64()?;
        Ok(())
    }
}

fn position(whole: &Joined, place: Place) -> Result<u64> {
    whole.position_of(place.disk as usize, place.offset).ok_or_else(mismatch)
}

fn read_at(whole: &mut Joined, place: Place, length: u64) -> Result<Vec<u8>> {
    whole.seek(SeekFrom::Start(position(whole, place)?))?;

    let mut bytes = Vec::new();
    whole.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn mismatch() -> Error {
    Error::damaged("its parts do not fit together")
}

/// In the ZIP64 form, since the whole may be larger than 4 GiB where no disk is.
fn directory_of_whole(whole: &mut Joined, end: &End) -> Result<Vec<u8>> {
    let original = read_at(whole, end.directory, end.directory_bytes)?;
    let mut rest = original.as_slice();
    let mut directory = Vec::new();
    let mut entries: u64 = 0;

    while rest.starts_with(CENTRAL_HEADER_SIGNATURE) {
        rest = &rest[relocate(rest, whole, &mut directory)?..];
        entries += 1;
    }
    if !rest.is_empty() || original.len() as u64 != end.directory_bytes {
        return Err(mismatch());
    }

    let start = whole.end_of_files();
    let length = directory.len() as u64;
    let disk = 0_u32.to_le_bytes();

    directory.extend(ZIP64_END_SIGNATURE);
    let rest_of_record = ZIP64_END_BYTES - ZIP64_END_SIGNATURE.len() - size_of::<u64>();
    directory.extend((rest_of_record as u64).to_le_bytes());
    directory.extend([ZIP64_VERSION.to_le_bytes(); 2].concat());
    directory.extend([disk; 2].concat());
    directory.extend([entries, entries, length, start].map(u64::to_le_bytes).concat());

    directory.extend(ZIP64_LOCATOR_SIGNATURE);
    directory.extend(disk);
    directory.extend((start + length).to_le_bytes());
    let disk_count = 1_u32;
    directory.extend(disk_count.to_le_bytes());

    // The counts, the length and the start all refer to the ZIP64 record.
    directory.extend(END_SIGNATURE);
    directory.extend(disk);
    directory.extend([u32::MAX.to_le_bytes(); 3].concat());
    directory.extend(&end.comment);
    Ok(directory)
}

/// Appends the first of `headers` with its place in the whole, and returns its former length.
fn relocate(headers: &[u8], whole: &Joined, directory: &mut Vec<u8>) -> Result<usize> {
    let fields = Fields::little_endian(headers);
    let short = |offset| fields.number_at(offset, size_of::<u16>());
    let long = |offset| fields.number_at(offset, size_of::<u32>()).map(|number| number as u64);

    let extra_start = header::NAME + short(header::NAME_LENGTH)?;
    let comment_start = extra_start + short(header::EXTRA_LENGTH)?;
    let length = comment_start + short(header::COMMENT_LENGTH)?;
    let old = headers.get(..length).ok_or_else(mismatch)?;
    let (zip64, other_extras) = without_zip64(&old[extra_start..comment_start])?;

    // The ZIP64 field has, in this order, those numbers whose own places are filled with ones.
    let mut zip64 = Fields::little_endian(zip64);
    let mut numbers = [long(header::SIZE)?, long(header::COMPRESSED_SIZE)?, long(header::OFFSET)?];
    for number in &mut numbers {
        if *number == u64::from(u32::MAX) {
            *number = zip64.u64()?;
        }
    }
    let [size, compressed_size, offset] = numbers;
    let disk = match short(header::DISK)? as u16 {
        u16::MAX => zip64.u32()?,
        disk => disk.into(),
    };

    let numbers = [size, compressed_size, position(whole, Place { disk, offset })?];
    let mut extras = [ZIP64_FIELD_ID, size_of_val(&numbers) as u16].map(u16::to_le_bytes).concat();
    extras.extend(numbers.map(u64::to_le_bytes).concat());
    extras.extend(other_extras);
    let extra_length = u16::try_from(extras.len()).map_err(|_| mismatch())?;

    let mut new = old[..extra_start].to_vec();
    for offset in [header::SIZE, header::COMPRESSED_SIZE, header::OFFSET] {
        new[offset..][..size_of::<u32>()].fill(u8::MAX);
    }
    new[header::DISK..][..size_of::<u16>()].fill(0);
    new[header::EXTRA_LENGTH..][..size_of::<u16>()].copy_from_slice(&extra_length.to_le_bytes());

    directory.extend([&new, &extras, &old[comment_start..]].concat());
    Ok(length)
}

/// The data of the ZIP64 field, and all other extra fields.
fn without_zip64(mut extras: &[u8]) -> Result<(&[u8], Vec<u8>)> {
    const HEAD_BYTES: usize = 4;

    let mut zip64: &[u8] = &[];
    let mut others = Vec::new();
    while extras.len() >= HEAD_BYTES {
        let mut head = Fields::little_endian(extras);
        let id = head.u16()?;
        let length = HEAD_BYTES + usize::from(head.u16()?);
        let Some((field, rest)) = extras.split_at_checked(length) else { break };

        if id == ZIP64_FIELD_ID {
            zip64 = &field[HEAD_BYTES..];
        } else {
            others.extend(field);
        }
        extras = rest;
    }
    Ok((zip64, others))
}
