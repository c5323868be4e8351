//! A fraction, compared in whole numbers.

#[derive(Clone, Copy)]
pub(super) struct Share {
    pub parts: usize,
    pub of: usize,
}

pub(super) const HALF: Share = Share { parts: 1, of: 2 };

impl Share {
    pub fn is_reached(self, count: usize, total: usize) -> bool {
        count * self.of >= total * self.parts
    }

    pub fn is_exceeded(self, count: usize, total: usize) -> bool {
        count * self.of > total * self.parts
    }

    /// Whether more than this share of the items have the quality.
    pub fn is_exceeded_by<T>(
        self,
        items: impl IntoIterator<Item = T>,
        quality: impl Fn(T) -> bool,
    ) -> bool {
        let mut count = 0;
        let mut total = 0;
        for item in items {
            count += usize::from(quality(item));
            total += 1;
        }
        self.is_exceeded(count, total)
    }
}
