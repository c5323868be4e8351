//! Writing numbers of any width, with the highest bit first.

#[derive(Default)]
pub(super) struct BitWriter {
    bytes: Vec<u8>,
    /// Its lowest `count` bits are not in `bytes` yet.
    held: u64,
    count: u32,
}

impl BitWriter {
    pub fn after(bytes: Vec<u8>) -> Self {
        Self { bytes, ..Self::default() }
    }

    /// `value` must fit in `width` bits, which are at most 32.
    #[inline]
    pub fn put(&mut self, value: u32, width: u32) {
        self.held = self.held << width | u64::from(value);
        self.count += width;

        if self.count >= u32::BITS {
            self.count -= u32::BITS;
            self.bytes.extend_from_slice(&((self.held >> self.count) as u32).to_be_bytes());
        }
    }

    pub fn put_signed(&mut self, value: i32, width: u32) {
        self.put(value.cast_unsigned() & u32::MAX >> (u32::BITS - width), width);
    }

    /// Each as its higher bits in unary, and then its lowest `parameter` bits.
    pub fn put_rice(&mut self, values: &[u32], parameter: u32) {
        let stop_bit = 1 << parameter;

        for &value in values {
            let mut width = (value >> parameter) + 1 + parameter;
            while width > u32::BITS {
                self.put(0, 1);
                width -= 1;
            }
            self.put(stop_bit | value & (stop_bit - 1), width);
        }
    }

    /// Fills the last byte with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        let rest = (self.held << (u32::BITS - self.count)) as u32;

        self.bytes.extend(&rest.to_be_bytes()[..self.count.div_ceil(u8::BITS) as usize]);
        self.bytes
    }
}
