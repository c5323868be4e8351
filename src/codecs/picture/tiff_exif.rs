//! EXIF in TIFF files, where it is no block of its own but entries of the first directory.

use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

/// The EXIF, GPS and interoperability directories.
const SUBDIRECTORIES: [usize; 3] = [34665, 34853, 40965];
/// Description, make, model, software, date, artist and copyright.
const DESCRIPTIVE: [usize; 7] = [270, 271, 272, 305, 306, 315, 33432];
const MAX_DEPTH: usize = 2;
/// Entries may share their data, so a small file could otherwise ask for any amount.
const MAX_BYTES: usize = 64 << 20;

struct Entry {
    tag: usize,
    kind: usize,
    count: usize,
    /// Little-endian.
    bytes: Vec<u8>,
    subdirectory: Option<Vec<Entry>>,
}

fn is_exif(tag: usize) -> bool {
    SUBDIRECTORIES.contains(&tag) || DESCRIPTIVE.contains(&tag)
}

/// The EXIF entries of a TIFF file as a block of their own, if it has an EXIF or GPS directory.
pub(crate) fn extract(file: &[u8]) -> Result<Option<Vec<u8>>> {
    let (entries, _) = first_directory(file, is_exif)?;
    let has_exif = entries.iter().any(|entry| entry.subdirectory.is_some());
    Ok(has_exif.then(|| {
        let mut block = b"II*\0\0\0\0\0".to_vec();
        set_first_directory(&mut block, &entries, 0);
        block
    }))
}

/// Adds an EXIF block's entries to a little-endian TIFF file's first page.
pub(crate) fn embed(file: &mut Vec<u8>, exif: &[u8]) -> Result<()> {
    if !file.starts_with(b"II") {
        return Err(Error::unsupported("EXIF is written to little-endian TIFF only"));
    }
    let (mut entries, next_page) = first_directory(file, |_| true)?;
    entries.extend(first_directory(exif, is_exif)?.0);
    entries.sort_by_key(|entry| entry.tag);
    entries.dedup_by_key(|entry| entry.tag);
    set_first_directory(file, &entries, next_page);
    Ok(())
}

/// The wanted entries, and the offset of the next directory.
fn first_directory(file: &[u8], wanted: fn(usize) -> bool) -> Result<(Vec<Entry>, usize)> {
    let fields = Fields::of_tiff(file);
    if fields.number_at(2, 2)? != 42 {
        return Err(Error::unsupported("EXIF is not read from BigTIFF"));
    }
    directory(fields, fields.number_at(4, 4)?, wanted, MAX_DEPTH, &mut { MAX_BYTES })
}

fn directory(
    file: Fields,
    offset: usize,
    wanted: fn(usize) -> bool,
    depth: usize,
    budget: &mut usize,
) -> Result<(Vec<Entry>, usize)> {
    let count = file.number_at(offset, 2)?;
    let mut entries = Vec::new();
    for at in (0..count).map(|index| offset + 2 + index * 12) {
        let (tag, kind, count) =
            (file.number_at(at, 2)?, file.number_at(at + 2, 2)?, file.number_at(at + 4, 4)?);
        let (unit, units) = match kind {
            _ if !wanted(tag) => continue,
            1 | 2 | 6 | 7 => (1, count),
            3 | 8 => (2, count),
            4 | 9 | 11 | 13 => (4, count),
            5 | 10 | 12 => (4 << usize::from(kind == 12), count << usize::from(kind != 12)),
            _ => continue,
        };
        *budget = budget
            .checked_sub(unit * units + 64)
            .ok_or_else(|| Error::damaged("its EXIF data has no end"))?;
        let start = if unit * units > 4 { file.number_at(at + 8, 4)? } else { at + 8 };
        let mut bytes = { file }.skip(start)?.take(unit * units)?.to_vec();
        if file.rest.starts_with(b"MM") {
            bytes.chunks_exact_mut(unit).for_each(<[u8]>::reverse);
        }
        let subdirectory = match (SUBDIRECTORIES.contains(&tag), depth) {
            (false, _) => None,
            (true, 0) => continue,
            (true, _) => {
                Some(directory(file, file.number_at(at + 8, 4)?, |_| true, depth - 1, budget)?.0)
            }
        };
        entries.push(Entry { tag, kind, count, bytes, subdirectory });
    }
    Ok((entries, file.number_at(offset + 2 + count * 12, 4).unwrap_or(0)))
}

fn set_first_directory(file: &mut Vec<u8>, entries: &[Entry], next: usize) {
    let offset = append_directory(file, entries, next);
    file[4..8].copy_from_slice(&offset);
}

/// Returns its offset.
fn append_directory(file: &mut Vec<u8>, entries: &[Entry], next: usize) -> [u8; 4] {
    let append = |file: &mut Vec<u8>, bytes: &[u8]| {
        file.resize(file.len().next_multiple_of(2), 0);
        let offset = (file.len() as u32).to_le_bytes();
        file.extend(bytes);
        offset
    };
    let mut table = (entries.len() as u16).to_le_bytes().to_vec();
    for entry in entries {
        let value = match &entry.subdirectory {
            Some(inner) => append_directory(file, inner, 0),
            None if entry.bytes.len() > 4 => append(file, &entry.bytes),
            None => std::array::from_fn(|index| entry.bytes.get(index).copied().unwrap_or(0)),
        };
        table.extend([entry.tag as u16, entry.kind as u16].map(u16::to_le_bytes).concat());
        table.extend([(entry.count as u32).to_le_bytes(), value].concat());
    }
    table.extend((next as u32).to_le_bytes());
    append(file, &table)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    /// Big-endian: an EXIF directory with ISO 400.
    const BLOCK: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x87\x69\0\x04\0\0\0\x01\0\0\0\x1A\0\0\0\0\0\x01\x88\x27\0\x03\0\0\0\x01\x01\x90\0\0\0\0\0\0";

    #[test]
    fn entries_survive_a_change_of_byte_order_and_mutation_is_harmless() {
        let mut file = b"II*\0\x08\0\0\0\0\0\0\0\0\0".to_vec();
        embed(&mut file, BLOCK).unwrap();
        let (entries, _) = first_directory(&extract(&file).unwrap().unwrap(), is_exif).unwrap();
        assert_eq!(entries[0].subdirectory.as_ref().unwrap()[0].bytes, 400_u16.to_le_bytes());
        let mut random = Random(6);
        for block in (0..5000).filter_map(|_| extract(&random.mutate(BLOCK)).ok().flatten()) {
            assert_eq!(extract(&block).unwrap().unwrap(), block);
        }
    }
}
