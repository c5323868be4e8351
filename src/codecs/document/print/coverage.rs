//! Which scripts need what, and which fonts have which characters.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use resvg::usvg::fontdb::{Database, FaceInfo, Style, Weight};

const EAST_ASIAN: [RangeInclusive<char>; 6] = [
    '\u{1100}'..='\u{11FF}',
    '\u{2E80}'..='\u{9FFF}',
    '\u{AC00}'..='\u{D7AF}',
    '\u{F900}'..='\u{FAFF}',
    '\u{FF00}'..='\u{FFEF}',
    '\u{20000}'..='\u{2FFFF}',
];
/// From Syriac to Tibetan and Burmese, Khmer and Mongolian: letters that change by their neighbours.
const SHAPED: [RangeInclusive<char>; 3] =
    ['\u{0700}'..='\u{074F}', '\u{0780}'..='\u{109F}', '\u{1780}'..='\u{18AF}'];

/// The engines find fonts for these by themselves.
pub(super) fn is_east_asian(character: char) -> bool {
    EAST_ASIAN.iter().any(|range| range.contains(&character))
}

pub(super) fn is_shaped(character: char) -> bool {
    SHAPED.iter().any(|range| range.contains(&character))
}

/// The first family whose plain face has all these characters.
pub(super) fn family_for<'d>(
    database: &'d Database,
    characters: &BTreeSet<char>,
) -> Option<&'d str> {
    let mut plain = database.faces().filter(|face| is_plain(face));
    let face = plain.find(|face| lacking(database, face, characters).is_empty())?;
    face.families.first().map(|(name, _)| name.as_str())
}

fn is_plain(face: &FaceInfo) -> bool {
    face.index == 0 && face.weight == Weight::NORMAL && face.style == Style::Normal
}

/// docxide draws outlines only, so a font of coloured pictures lacks everything.
pub(super) fn lacking(
    database: &Database,
    face: &FaceInfo,
    characters: &BTreeSet<char>,
) -> BTreeSet<char> {
    let mut lacking = characters.clone();
    database.with_face_data(face.id, |file, index| {
        let Ok(face) = ttf_parser::Face::parse(file, index) else { return };
        let tables = face.tables();
        if (tables.glyf.is_some() || tables.cff.is_some()) && tables.colr.is_none() {
            lacking.retain(|&character| face.glyph_index(character).is_none());
        }
    });
    lacking
}
