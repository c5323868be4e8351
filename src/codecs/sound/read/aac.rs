//! Noticing HE-AAC that no header announces.
//!
//! Its upper octave, and in version 2 its stereo, lie in fill elements that a decoder of AAC-LC
//! passes over without a word. They follow the channels' own data, whose end only that decoder
//! finds. So a packet is searched for a place from which such an element, and then only further
//! fill and data elements, lead to an end element in its last byte.

pub(super) const FRAMES_PER_PACKET: u64 = 1024;

const SINGLE_CHANNEL_ELEMENT: usize = 0;
const DATA_ELEMENT: usize = 4;
const FILL_ELEMENT: usize = 6;
const END_ELEMENT: usize = 7;
const ELEMENT_ID_BITS: usize = 3;
/// The extension types of spectral band replication, without and with a checksum.
const SBR_EXTENSIONS: [usize; 2] = [13, 14];

/// A few packets in a hundred of AAC-LC have such a place by chance, and every one of HE-AAC.
const CONVINCING_RUN: u64 = 8;
/// So many packets are searched at the start, and then one in so many, since a broadcast may
/// change its codec midway.
const SEARCH_INTERVAL: u64 = 64;

#[derive(Default)]
pub(super) struct SbrWatch {
    packets: u64,
    /// Of the latest packets that seemed to have it.
    run: u64,
}

impl SbrWatch {
    /// Whether the stream has shown itself to be HE-AAC with this packet.
    pub fn is_convinced_by(&mut self, packet: &[u8]) -> bool {
        let is_due = self.packets < SEARCH_INTERVAL || self.packets.is_multiple_of(SEARCH_INTERVAL);
        if is_due || self.run > 0 {
            self.run = if seems_to_have_sbr(packet) { self.run + 1 } else { 0 };
        }
        self.packets += 1;

        self.run >= CONVINCING_RUN
    }

    /// For a stream that is too short to convince.
    pub fn has_found_it_mostly(&self) -> bool {
        self.run > 1 && self.run > self.packets / 2
    }
}

/// Whether a packet begins with one channel and not with a pair. If the header says stereo, the
/// decoder would leave the other one silent.
pub(super) fn begins_with_single_channel(packet: &[u8]) -> bool {
    Bits { packet, position: 0 }.take(ELEMENT_ID_BITS) == Some(SINGLE_CHANNEL_ELEMENT)
}

fn seems_to_have_sbr(packet: &[u8]) -> bool {
    // The end element's bits are ones. Some encoders fill up its byte with any bits.
    let Some(last) = packet.iter().rposition(|&byte| byte != 0) else { return false };
    let end = (last + 1) * 8;

    (0..end).any(|position| Bits { packet, position }.leads_from_sbr_to(end).is_some())
}

#[derive(Clone)]
struct Bits<'a> {
    packet: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    fn leads_from_sbr_to(mut self, end: usize) -> Option<()> {
        if self.take(ELEMENT_ID_BITS)? != FILL_ELEMENT {
            return None;
        }

        let bytes = self.fill_bytes()?;
        let extension = self.clone().take(4)?;
        if bytes == 0 || !SBR_EXTENSIONS.contains(&extension) {
            return None;
        }
        self.position += bytes * 8;

        loop {
            let bytes = match self.take(ELEMENT_ID_BITS)? {
                FILL_ELEMENT => self.fill_bytes()?,
                DATA_ELEMENT => self.data_bytes()?,
                END_ELEMENT if self.position.next_multiple_of(8) == end => return Some(()),
                _ => return None,
            };
            self.position += bytes * 8;
        }
    }

    fn fill_bytes(&mut self) -> Option<usize> {
        match self.take(4)? {
            15 => Some(14 + self.take(8)?),
            count => Some(count),
        }
    }

    fn data_bytes(&mut self) -> Option<usize> {
        self.take(4)?; // The instance's tag.
        let is_aligned = self.take(1)? == 1;
        let count = match self.take(8)? {
            255 => 255 + self.take(8)?,
            count => count,
        };

        if is_aligned {
            self.position = self.position.next_multiple_of(8);
        }
        Some(count)
    }

    /// Up to eight bits.
    fn take(&mut self, count: usize) -> Option<usize> {
        let index = self.position / 8;
        let pair = [*self.packet.get(index)?, self.packet.get(index + 1).copied().unwrap_or(0)];
        let value = u16::from_be_bytes(pair) << (self.position % 8) >> (16 - count);

        self.position += count;
        Some(value.into())
    }
}
