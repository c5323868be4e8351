//! What a column's name says of values that look like numbers.

const VERSIONS: &[&str] = &["version", "versions", "ver", "release", "firmware"];
const DIGIT_STRINGS: &[&str] = &[
    "phone",
    "telephone",
    "tel",
    "telefon",
    "mobile",
    "fax",
    "card",
    "isbn",
    "ean",
    "barcode",
    "imei",
];
const CODES: &[&str] = &[
    "id", "ids", "code", "codes", "sku", "ip", "port", "ports", "section", "chapter", "clause",
    "tags", "list",
];
const AMOUNTS: &[&str] = &["price", "amount", "cost", "total", "fee", "rate", "balance", "sum"];
/// These add nothing to the word before them, as in "phone number".
const FILLERS: &[&str] = &["number", "no", "nr", "num"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Heading {
    Version,
    /// Long numbers that nobody computes with.
    DigitString,
    Code,
    Amount,
    Other,
}

impl Heading {
    /// By the last word, since "phone sales" are no phone numbers.
    pub fn of(name: &str) -> Self {
        let words = words(name);
        let last = words.split_whitespace().rfind(|word| !FILLERS.contains(word));

        match last.unwrap_or_default() {
            word if VERSIONS.contains(&word) => Self::Version,
            word if DIGIT_STRINGS.contains(&word) => Self::DigitString,
            word if CODES.contains(&word) => Self::Code,
            word if AMOUNTS.contains(&word) => Self::Amount,
            _ => Self::Other,
        }
    }
}

/// In lower case with spaces between them, also of `app_version` and `AppVersion`.
fn words(name: &str) -> String {
    let mut words = String::new();
    let mut follows_lower_case = false;

    for character in name.chars() {
        if !character.is_alphabetic() || (follows_lower_case && character.is_uppercase()) {
            words.push(' ');
        }
        if character.is_alphabetic() {
            words.extend(character.to_lowercase());
        }
        follows_lower_case = character.is_lowercase();
    }
    words
}
