//! Lists, whose items keep the labels that the source shows, since its text may refer to them.

use super::Block;

const LETTERS_IN_ALPHABET: i64 = 26;
const LARGEST_ROMAN: i64 = 3999;
const ROMAN_DIGITS: [(i64, &str); 13] = [
    (1000, "m"),
    (900, "cm"),
    (500, "d"),
    (400, "cd"),
    (100, "c"),
    (90, "xc"),
    (50, "l"),
    (40, "xl"),
    (10, "x"),
    (9, "ix"),
    (5, "v"),
    (4, "iv"),
    (1, "i"),
];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct List {
    pub items: Vec<Item>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Item {
    /// `None` for a bullet.
    pub label: Option<Label>,
    pub blocks: Vec<Block>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Label {
    /// As it is shown: `3.`, `(c)` or `1.3`.
    pub text: String,
    /// The item's own count, 3 in each of those, for a writer whose lists count by themselves.
    pub number: i64,
    pub numerals: Numerals,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numerals {
    Decimal,
    LowerAlpha,
    UpperAlpha,
    LowerRoman,
    UpperRoman,
}

impl List {
    /// Items that count up in digits from `start`, or have bullets without one.
    pub fn new(start: Option<i64>, items: Vec<Vec<Block>>) -> Self {
        let mut labelled = Vec::with_capacity(items.len());
        for (blocks, index) in items.into_iter().zip(0..) {
            let number = start.map(|start| start.saturating_add(index));
            let label = number.map(|number| Label::new(number, Numerals::Decimal));
            labelled.push(Item { label, blocks });
        }
        Self { items: labelled }
    }

    /// Without empty items, unless they hold a number. `None` if all of them are empty.
    pub fn into_block(mut self) -> Option<Block> {
        self.items.retain(|item| item.label.is_some() || !item.blocks.is_empty());

        let has_content = self.items.iter().any(|item| !item.blocks.is_empty());
        has_content.then_some(Block::List(self))
    }

    pub fn first_label(&self) -> Option<&Label> {
        self.items.first()?.label.as_ref()
    }

    /// The first label, if it is like `1.` or `a)`, and counting on from it gives all the others.
    pub fn regular_start(&self) -> Option<&Label> {
        let first = self.first_label().filter(|label| label.number >= 0)?;
        let delimiter = first.delimiter().filter(|delimiter| matches!(*delimiter, "." | ")"))?;

        for (item, index) in self.items.iter().zip(0..) {
            let expected = first.numerals.spell(first.number.saturating_add(index)) + delimiter;
            if item.label.as_ref()?.text != expected {
                return None;
            }
        }
        Some(first)
    }
}

impl Label {
    /// The usual label: the number and a full stop.
    pub fn new(number: i64, numerals: Numerals) -> Self {
        Self { text: numerals.spell(number) + ".", number, numerals }
    }

    /// What follows the number, if nothing comes before it.
    pub fn delimiter(&self) -> Option<&str> {
        self.text.strip_prefix(&self.numerals.spell(self.number))
    }
}

impl Numerals {
    pub const ALL: [Self; 5] =
        [Self::Decimal, Self::LowerAlpha, Self::UpperAlpha, Self::LowerRoman, Self::UpperRoman];

    /// Their first numeral, which is their name in HTML and in Typst.
    pub fn symbol(self) -> String {
        self.spell(1)
    }

    /// A number that these numerals cannot write is written in digits, as browsers do.
    pub fn spell(self, number: i64) -> String {
        let has_letters = number >= 1;
        let has_roman = (1..=LARGEST_ROMAN).contains(&number);

        match self {
            Self::LowerAlpha if has_letters => in_letters(number),
            Self::UpperAlpha if has_letters => in_letters(number).to_uppercase(),
            Self::LowerRoman if has_roman => in_roman(number),
            Self::UpperRoman if has_roman => in_roman(number).to_uppercase(),
            _ => number.to_string(),
        }
    }
}

/// From a to z, and on with aa and ab.
fn in_letters(mut number: i64) -> String {
    let mut letters = String::new();
    while number > 0 {
        let place = (number - 1) % LETTERS_IN_ALPHABET;
        letters.insert(0, char::from(b'a' + place as u8));
        number = (number - 1) / LETTERS_IN_ALPHABET;
    }
    letters
}

fn in_roman(mut number: i64) -> String {
    let mut numeral = String::new();
    for (value, digits) in ROMAN_DIGITS {
        while number >= value {
            numeral += digits;
            number -= value;
        }
    }
    numeral
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_spelled_as_browsers_spell_them() {
        assert_eq!(Numerals::LowerAlpha.spell(28), "ab");
        assert_eq!(Numerals::UpperAlpha.spell(26), "Z");
        assert_eq!(Numerals::UpperRoman.spell(1994), "MCMXCIV");
        assert_eq!(Numerals::LowerRoman.spell(4000), "4000");
        assert_eq!(Numerals::LowerAlpha.spell(0), "0");
    }

    #[test]
    fn a_list_that_skips_a_number_is_not_regular() {
        let mut list = List::new(Some(3), vec![Vec::new(); 2]);
        assert_eq!(list.regular_start().map(|label| label.number), Some(3));

        list.items[1].label = Some(Label::new(5, Numerals::Decimal));
        assert_eq!(list.regular_start(), None);
    }
}
