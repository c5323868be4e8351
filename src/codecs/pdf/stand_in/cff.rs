//! The smallest font in the Compact Font Format that holds given outlines.

use kurbo::{BezPath, PathEl, Point};

use crate::codecs::pdf::pen::without_quadratics;

/// Major and minor version, its own size, and the size of an offset.
const HEADER: [u8; 4] = [1, 0, 4, 4];
const OFFSET_SIZE: u8 = 4;
/// The strings before this one are predefined.
const FIRST_OWN_STRING: u16 = 391;
/// A charset that lists ranges with 16-bit lengths.
const CHARSET_OF_RANGES: u8 = 2;
/// As many as can get names.
pub(super) const MAX_GLYPHS: usize = 64_000;

// In the top dictionary.
const LONG_INTEGER: u8 = 29;
const CHARSET: u8 = 15;
const CHAR_STRINGS: u8 = 17;
const PRIVATE: u8 = 18;
/// Sets `defaultWidthX` to zero.
const PRIVATE_DICTIONARY: [u8; 2] = [139, 20];

// In a glyph's description.
const SHORT_INTEGER: u8 = 28;
const LINE_TO: u8 = 5;
const CURVE_TO: u8 = 8;
const END: u8 = 14;
const MOVE_TO: u8 = 21;

/// The name of the glyph at a place among the outlines. Its number is one more than that place.
pub(super) fn glyph_name(place: usize) -> String {
    format!("g{place}")
}

/// The outlines have 1000 units to the em. There is at least one.
pub(super) fn font(outlines: &[BezPath]) -> Vec<u8> {
    let names = Vec::from_iter((0..outlines.len()).map(|place| glyph_name(place).into_bytes()));
    let strings = index(&names);

    let mut charset = vec![CHARSET_OF_RANGES];
    charset.extend(FIRST_OWN_STRING.to_be_bytes());
    charset.extend((outlines.len() as u16 - 1).to_be_bytes());

    let mut glyphs = vec![vec![END]];
    glyphs.extend(outlines.iter().map(char_string));

    // The head has the same size whatever offsets it states.
    let head = |start: usize| {
        let top = index(&[top_dictionary(start, charset.len())]);
        let global_subroutines = index(&[]);
        [&HEADER[..], &index(&[b"StandIn".to_vec()]), &top, &strings, &global_subroutines].concat()
    };
    [&head(head(0).len())[..], &charset, &PRIVATE_DICTIONARY, &index(&glyphs)].concat()
}

/// The charset lies at `start`, and is followed by the private dictionary and the glyphs.
fn top_dictionary(start: usize, charset_size: usize) -> Vec<u8> {
    let private = start + charset_size;
    let entries: [(&[usize], u8); 3] = [
        (&[start], CHARSET),
        (&[PRIVATE_DICTIONARY.len(), private], PRIVATE),
        (&[private + PRIVATE_DICTIONARY.len()], CHAR_STRINGS),
    ];

    let mut bytes = Vec::new();
    for (operands, operator) in entries {
        for &operand in operands {
            bytes.push(LONG_INTEGER);
            bytes.extend((operand as u32).to_be_bytes());
        }
        bytes.push(operator);
    }
    bytes
}

fn index(items: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = (items.len() as u16).to_be_bytes().to_vec();
    if items.is_empty() {
        return bytes;
    }

    let mut offset = 1_u32;
    bytes.push(OFFSET_SIZE);
    bytes.extend(offset.to_be_bytes());
    for item in items {
        offset += item.len() as u32;
        bytes.extend(offset.to_be_bytes());
    }

    bytes.extend(items.concat());
    bytes
}

/// Each point is given by its distance from the one before. Contours close by themselves.
fn char_string(outline: &BezPath) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut current = Point::ZERO;

    for element in without_quadratics(outline) {
        let (points, operator) = match element {
            PathEl::MoveTo(end) => (vec![end], MOVE_TO),
            PathEl::LineTo(end) => (vec![end], LINE_TO),
            PathEl::CurveTo(first, second, end) => (vec![first, second, end], CURVE_TO),
            _ => continue,
        };

        for point in points.into_iter().map(Point::round) {
            for distance in [point.x - current.x, point.y - current.y] {
                bytes.push(SHORT_INTEGER);
                bytes.extend((distance as i16).to_be_bytes());
            }
            current = point;
        }
        bytes.push(operator);
    }

    bytes.push(END);
    bytes
}
