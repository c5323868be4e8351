//! The "RLE/bit-packing hybrid", in which levels and dictionary indexes are stored.

/// Values are bit-packed so many at a time.
const GROUP: usize = 8;
/// So many groups take a header of one byte, which is all that some readers expect.
const MAX_GROUPS: usize = 63;

/// The bits that a value up to `max` takes.
pub(super) fn width(max: usize) -> u32 {
    usize::BITS - max.leading_zeros()
}

pub(super) fn encode(mut values: &[u16], width: u32, out: &mut Vec<u8>) {
    while let Some(&first) = values.first() {
        let repeats = values.iter().take_while(|value| **value == first).count();
        if repeats >= GROUP {
            varint(repeats << 1, out);
            out.extend_from_slice(&first.to_le_bytes()[..width.div_ceil(u8::BITS) as usize]);
            values = &values[repeats..];
            continue;
        }

        let groups =
            values.chunks(GROUP).take(MAX_GROUPS).take_while(|group| !is_run(group)).count();
        let (packed, rest) = values.split_at(values.len().min(groups * GROUP));
        varint(groups << 1 | 1, out);
        pack(packed, width, out);
        values = rest;
    }
}

/// From the lowest bit on. The last group is filled with zeros.
pub(super) fn pack(values: &[u16], width: u32, out: &mut Vec<u8>) {
    for group in values.chunks(GROUP) {
        let bits = group.iter().rfold(0_u128, |bits, value| bits << width | u128::from(*value));
        out.extend_from_slice(&bits.to_le_bytes()[..width as usize]);
    }
}

fn is_run(group: &[u16]) -> bool {
    group.len() == GROUP && group.iter().all(|value| *value == group[0])
}

fn varint(mut number: usize, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}
