//! As much of FlatBuffers as a schema of Arrow needs.

const OFFSET_BYTES: usize = size_of::<u32>();
/// A vtable begins with its own size and that of its table.
const VTABLE_HEADER_BYTES: usize = 2 * size_of::<u16>();
/// No name or setting is longer, and many fields can share one text.
const MAX_TEXT_BYTES: usize = 1024;

/// Its fields go by their places. One that is left out, or lies outside the buffer, is `None`.
#[derive(Clone, Copy)]
pub(super) struct Table<'b> {
    buffer: &'b [u8],
    start: usize,
}

impl<'b> Table<'b> {
    pub fn root(buffer: &'b [u8]) -> Option<Self> {
        Self { buffer, start: 0 }.table_by(0)
    }

    pub fn scalar<const N: usize>(self, place: usize) -> Option<[u8; N]> {
        self.bytes_at(self.position_of(place)?)
    }

    pub fn table(self, place: usize) -> Option<Self> {
        self.table_by(self.position_of(place)?)
    }

    /// Empty if the field is left out.
    pub fn tables(self, place: usize) -> Option<Vec<Self>> {
        let Some(position) = self.position_of(place) else { return Some(Vec::new()) };
        let vector = self.target_of(position)?;

        let numbers = 1..=self.number_at(vector)?;
        numbers.map(|number| self.table_by(vector + number * OFFSET_BYTES)).collect()
    }

    pub fn short_text(self, place: usize) -> Option<&'b str> {
        let string = self.target_of(self.position_of(place)?)?;
        let length = self.number_at(string).filter(|length| *length <= MAX_TEXT_BYTES)?;
        str::from_utf8(self.buffer[string + OFFSET_BYTES..].get(..length)?).ok()
    }

    fn position_of(self, place: usize) -> Option<usize> {
        let distance = i32::from_le_bytes(self.bytes_at(self.start)?);
        let vtable = self.start.checked_add_signed(distance.checked_neg()? as isize)?;
        let short_at = |position| self.bytes_at(position).map(u16::from_le_bytes).map(usize::from);

        let entry = VTABLE_HEADER_BYTES + place * size_of::<u16>();
        if entry >= short_at(vtable)? {
            return None;
        }
        short_at(vtable + entry).filter(|offset| *offset != 0).map(|offset| self.start + offset)
    }

    /// The one that the offset at this position leads to.
    fn table_by(self, position: usize) -> Option<Self> {
        Some(Self { start: self.target_of(position)?, ..self })
    }

    fn target_of(self, position: usize) -> Option<usize> {
        position.checked_add(self.number_at(position)?)
    }

    fn number_at(self, position: usize) -> Option<usize> {
        Some(u32::from_le_bytes(self.bytes_at(position)?) as usize)
    }

    fn bytes_at<const N: usize>(self, position: usize) -> Option<[u8; N]> {
        self.buffer.get(position..)?.first_chunk().copied()
    }
}
