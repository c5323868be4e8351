//! Where cells are.

use std::fmt;

const LETTERS: u32 = 26;

/// Counted from 0, and ordered as a sheet is read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub row: u32,
    pub column: u32,
}

/// A rectangle, with both of its corners.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub first: Place,
    pub last: Place,
}

impl Place {
    /// Of a name such as `B2`.
    pub fn parse(name: &str) -> Option<Self> {
        let (letters, digits) = name.split_at(name.bytes().position(|byte| byte.is_ascii_digit())?);

        let mut column = 0_u32;
        for letter in letters.bytes().filter(u8::is_ascii_alphabetic) {
            let value = u32::from(letter.to_ascii_uppercase() - b'A') + 1;
            column = column.saturating_mul(LETTERS).saturating_add(value);
        }

        let row: u32 = digits.parse().ok()?;
        Some(Self { row: row.checked_sub(1)?, column: column.checked_sub(1)? })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut letters = String::new();
        let mut rest = Some(self.column);
        while let Some(column) = rest {
            letters.insert(0, char::from(b'A' + (column % LETTERS) as u8));
            rest = (column / LETTERS).checked_sub(1);
        }
        write!(f, "{letters}{}", u64::from(self.row) + 1)
    }
}

impl Area {
    /// Of a name such as `B2` or `B2:D9`.
    pub fn parse(name: &str) -> Option<Self> {
        let (first, last) = name.split_once(':').unwrap_or((name, name));
        Some(Self { first: Place::parse(first)?, last: Place::parse(last)? })
    }

    pub fn has_column(self, column: u32) -> bool {
        (self.first.column..=self.last.column).contains(&column)
    }
}

impl From<Place> for Area {
    fn from(place: Place) -> Self {
        Self { first: place, last: place }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_places_agree() {
        assert_eq!(Place::parse("AB3"), Some(Place { row: 2, column: 27 }));
        for name in ["A1", "Z9", "AA10", "XFD1048576"] {
            assert_eq!(Place::parse(name).unwrap().to_string(), name);
        }
        assert_eq!(["", "A", "7", "A0"].map(Place::parse), [None; 4]);
    }
}
