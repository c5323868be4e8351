//! Windows metafiles, of whose records each engine draws a few and skips the rest.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::Engine;

const EMF_SIGNATURE: &[u8] = b" EMF";
const EMF_SIGNATURE_OFFSET: usize = 40;
const PLACEABLE_WMF_KEY: &[u8] = b"\xD7\xCD\xC6\x9A";
const PLACEABLE_HEADER_BYTES: usize = 22;
const WMF_HEADER_BYTES: usize = 18;
/// In memory or on disk, and a header of nine words.
const WMF_STARTS: [&[u8]; 2] = [b"\x01\x00\x09\x00", b"\x02\x00\x09\x00"];

/// The types of records, by their numbers in the specifications MS-EMF and MS-WMF.
struct Repertoire {
    /// All that put ink on the page.
    painting: &'static [RangeInclusive<u32>],
    /// docxide draws a file that has nothing but one of these.
    bitmaps: &'static [u32],
    of_docxide: &'static [u32],
    of_office2pdf: &'static [u32],
}

const EMF: Repertoire = Repertoire {
    painting: &[2..=8, 41..=47, 53..=56, 62..=64, 71..=74, 76..=81, 83..=92, 96..=97, 114..=118],
    bitmaps: &[76, 77, 81],
    of_docxide: &[43, 54, 62, 63, 64, 76, 84, 88, 89],
    of_office2pdf: &[62, 64, 86, 87, 88, 90, 91],
};

const WMF: Repertoire = Repertoire {
    painting: &[
        0x0213..=0x0213,
        0x0324..=0x0325,
        0x0418..=0x041B,
        0x0521..=0x0521,
        0x0538..=0x0538,
        0x061C..=0x061D,
        0x0817..=0x0830,
        0x0922..=0x0F43,
    ],
    bitmaps: &[0x0940, 0x0B41, 0x0F43],
    of_docxide: &[0x0324, 0x0325, 0x0538],
    of_office2pdf: &[0x0324],
};

pub(super) fn is_metafile(bytes: &[u8]) -> bool {
    is_emf(bytes) || wmf_records(bytes).is_some()
}

/// What is wrong with the engine's drawing of this picture, if it is a metafile and anything is.
pub(super) fn flaw(bytes: &[u8], engine: Engine) -> Option<&'static str> {
    let (repertoire, mut types) = match wmf_records(bytes) {
        Some(records) => (&WMF, wmf_types(records)),
        None if is_emf(bytes) => (&EMF, emf_types(bytes)),
        None => return None,
    };
    types.retain(|kind| repertoire.painting.iter().any(|kinds| kinds.contains(kind)));

    let has_only = |known: &[u32]| types.iter().all(|kind| known.contains(kind));
    let is_drawn = match engine {
        Engine::Docxide => has_only(repertoire.of_docxide) || has_only(repertoire.bitmaps),
        Engine::Office2pdf => has_only(repertoire.of_office2pdf),
    };
    if is_drawn && !types.is_empty() {
        return None;
    }
    Some(
        "a Windows metafile, such as an old formula or a pasted object, is drawn in part or not at all",
    )
}

fn is_emf(bytes: &[u8]) -> bool {
    bytes.get(EMF_SIGNATURE_OFFSET..).is_some_and(|rest| rest.starts_with(EMF_SIGNATURE))
}

/// A record begins with its type and its size in bytes.
fn emf_types(mut records: &[u8]) -> BTreeSet<u32> {
    let mut types = BTreeSet::new();
    while let [kind, size, ..] = *records.as_chunks::<4>().0 {
        types.insert(u32::from_le_bytes(kind));

        let size = (u32::from_le_bytes(size) as usize).max(size_of::<[u32; 2]>());
        records = records.get(size..).unwrap_or_default();
    }
    types
}

fn wmf_records(bytes: &[u8]) -> Option<&[u8]> {
    let is_placeable = bytes.starts_with(PLACEABLE_WMF_KEY);
    let file = if is_placeable { bytes.get(PLACEABLE_HEADER_BYTES..)? } else { bytes };

    let has_header = WMF_STARTS.iter().any(|start| file.starts_with(start));
    file.get(WMF_HEADER_BYTES..).filter(|_| has_header)
}

/// A record begins with its size in words of two bytes, and its type.
fn wmf_types(mut records: &[u8]) -> BTreeSet<u32> {
    let mut types = BTreeSet::new();
    while let Some((size, rest)) = records.split_first_chunk::<4>()
        && let Some(kind) = rest.first_chunk::<2>()
    {
        types.insert(u16::from_le_bytes(*kind).into());

        let words = (u32::from_le_bytes(*size) as usize).max(1);
        records = records.get(words.saturating_mul(2)..).unwrap_or_default();
    }
    types
}

#[cfg(test)]
mod tests {
    use super::*;

    fn emf(types: &[u32]) -> Vec<u8> {
        let mut file = [1, 44, 0, 0, 0, 0, 0, 0, 0, 0].map(u32::to_le_bytes).concat();
        file.extend(EMF_SIGNATURE);
        file.extend(types.iter().flat_map(|&kind| [kind, 8]).flat_map(u32::to_le_bytes));
        file
    }

    #[test]
    fn a_metafile_is_flawed_for_the_engine_that_skips_one_of_its_records() {
        const TEXT: u32 = 84;
        const POLYGON: u32 = 86;
        const BITMAP: u32 = 81;
        let is_flawed = |types: &[u32]| {
            [Engine::Docxide, Engine::Office2pdf].map(|engine| flaw(&emf(types), engine).is_some())
        };

        assert_eq!(is_flawed(&[TEXT]), [false, true]);
        assert_eq!(is_flawed(&[POLYGON]), [true, false]);
        assert_eq!(is_flawed(&[BITMAP]), [false, true]);
        assert_eq!(is_flawed(&[BITMAP, TEXT]), [true, true]);
        assert_eq!(flaw(b"\x89PNG", Engine::Docxide), None);
    }
}
