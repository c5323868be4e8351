//! What the readers of workbooks and their printer agree on: number formats, and results of formulas.

use ssfmt::ast::Section;
use ssfmt::{DateSystem, NumberFormat};

/// The low bits of a Windows locale's number name its language.
const LANGUAGE_BITS: u32 = 0x3FF;
const ENGLISH: u32 = 0x09;
/// These stand for the long date and the time of whatever machine shows them.
const SYSTEM_LOCALES: [u32; 2] = [0xF800, 0xF400];

/// What a format says that its number is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    Number,
    Date,
    Time,
    DateAndTime,
    Duration,
}

/// How a format shows its number.
pub(crate) enum Look {
    General,
    Code(NumberFormat),
    /// A date or a time in the order or the words of a region. ISO 8601 suits all of them.
    Regional,
    /// A built-in format whose code the file leaves to the program.
    Unstated,
}

/// Of the built-in format `id`, or of the code that the file has for it.
pub(crate) fn number_format(id: u32, own_code: Option<&str>) -> (Meaning, Look) {
    let code = match (own_code, id) {
        (Some(code), _) => code,
        // Those from 27 on are the dates and times of East Asia.
        (None, 14 | 27..=31 | 36 | 50..=58) => return (Meaning::Date, Look::Regional),
        (None, 22) => return (Meaning::DateAndTime, Look::Regional),
        (None, 32..=35) => return (Meaning::Time, Look::Regional),
        (None, _) => match built_in_code(id) {
            Some(code) => code,
            None => return (Meaning::Number, Look::Unstated),
        },
    };
    if is_general(code) {
        return (Meaning::Number, Look::General);
    }

    let symbols = symbols_of(code);
    let meaning = meaning_of(&symbols);
    let is_number = meaning == Meaning::Number;
    if !is_number && is_regional(code, &symbols) {
        return (meaning, Look::Regional);
    }

    // The parser takes the letters of a currency without quotes, as in `0.00 DM`, for a date's.
    let look = match NumberFormat::parse(code) {
        Ok(format) if format.is_date_format() != is_number => Look::Code(format),
        _ if is_number => Look::General,
        _ => Look::Regional,
    };
    (meaning, look)
}

pub(crate) fn built_in_code(id: u32) -> Option<&'static str> {
    match id {
        // The standard's table lacks the colon that programs show.
        47 => Some("mm:ss.0"),
        _ => ssfmt::format_code_from_id(id),
    }
}

/// Old files have the word in their own language.
fn is_general(code: &str) -> bool {
    let mut words = ["General", "Standard", "@", ""].into_iter();
    words.any(|word| code.eq_ignore_ascii_case(word)) || code.starts_with("G/")
}

/// The first section in lower case, without its literal text, colour, condition and locale.
fn symbols_of(code: &str) -> String {
    let mut symbols = String::new();
    let mut characters = code.chars().map(|character| character.to_ascii_lowercase());

    while let Some(character) = characters.next() {
        match character {
            ';' => break,
            '"' => drop(characters.find(|&next| next == '"')),
            '\\' | '_' | '*' => drop(characters.next()),
            '[' => {
                let inside: String = characters.by_ref().take_while(|&next| next != ']').collect();
                if !inside.is_empty() && inside.chars().all(|unit| "hms".contains(unit)) {
                    symbols += &format!("[{inside}]");
                }
            }
            _ => symbols.push(character),
        }
    }
    symbols.replace("general", "#").replace("am/pm", "").replace("a/p", "")
}

fn meaning_of(symbols: &str) -> Meaning {
    if symbols.contains('[') {
        return Meaning::Duration;
    }

    // Only the fraction of a second has digits in a time.
    let before_fraction = symbols.split("s.").next().unwrap_or_default();
    if before_fraction.contains(['0', '#', '?']) {
        return Meaning::Number;
    }

    let has_time = symbols.contains(['h', 's']);
    let has_month = symbols.contains('m') && !has_time;
    let has_date = symbols.contains(['y', 'd']) || symbols.contains("aaa") || has_month;
    match (has_date, has_time) {
        (true, true) => Meaning::DateAndTime,
        (true, false) => Meaning::Date,
        (false, true) => Meaning::Time,
        (false, false) => Meaning::Number,
    }
}

/// The names of months and days are known in English only, and no calendar but the Gregorian.
fn is_regional(code: &str, symbols: &str) -> bool {
    let has_era_or_local_day = symbols.contains(['e', 'g']) || symbols.contains("aaa");
    let Some((_, rest)) = code.split_once("[$-") else { return has_era_or_local_day };

    let locale = rest.split(']').next().unwrap_or_default();
    let has_names = symbols.contains("mmm") || symbols.contains("ddd");
    let is_foreign = match u32::from_str_radix(locale, 16) {
        Ok(number) if SYSTEM_LOCALES.contains(&number) => true,
        // The bits above the locale choose another calendar or other digits.
        Ok(number) if number >> u16::BITS > 1 => true,
        Ok(number) => has_names && number & LANGUAGE_BITS != ENGLISH,
        Err(_) => locale.starts_with("x-sys") || (has_names && !locale.starts_with("en")),
    };
    is_foreign || has_era_or_local_day
}

pub(crate) fn date_system(has_1904_epoch: bool) -> DateSystem {
    if has_1904_epoch { DateSystem::Date1904 } else { DateSystem::Date1900 }
}

/// The first that takes the value: by its condition, or else by its place and the value's sign.
pub(crate) fn section_for(sections: &[Section], value: f64) -> Option<&Section> {
    let sections = match sections {
        [numeric @ .., last] if !numeric.is_empty() && last.has_text_placeholder() => numeric,
        all => all,
    };

    let takes_it = |(place, section): &(usize, &Section)| match (section.condition, place) {
        (Some(condition), _) => condition.evaluate(value),
        (None, _) if place + 1 == sections.len() => true,
        (None, 0) => value > 0.0 || (value == 0.0 && sections.len() == 2),
        (None, 1) => value < 0.0,
        (None, _) => true,
    };
    sections.iter().enumerate().find(takes_it).map(|(_, section)| section)
}

/// What a file has stored for a formula. Libraries that write workbooks compute nothing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum StoredResult {
    Computed,
    /// What such a library stores in place of a result, which may also be the true one.
    Placeholder,
    Missing,
}

impl StoredResult {
    /// Of an XLSX cell with this `value` and `kind`, in a workbook that may ask to be computed.
    pub fn of_cell(value: &str, kind: Option<&str>, awaits_computing: bool) -> Self {
        match value {
            "" if kind != Some("str") => Self::Missing,
            "0" if awaits_computing => Self::Placeholder,
            _ => Self::Computed,
        }
    }
}

/// The detail of the loss.
pub(crate) fn lacks_results(sheet: &str) -> String {
    format!("formulas in {sheet} have no stored result; open and save the workbook to compute them")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_tells_dates_from_numbers() {
        for (code, meaning) in [
            ("#,##0.00 \"days\"", Meaning::Number),
            ("[Red]0.00 DM", Meaning::Number),
            ("General\\ \\h", Meaning::Number),
            ("mmm", Meaning::Date),
            ("mm:ss.00", Meaning::Time),
            ("h:mm AM/PM", Meaning::Time),
            ("d/m/yy h:mm", Meaning::DateAndTime),
            ("[h]:mm", Meaning::Duration),
        ] {
            assert_eq!(number_format(200, Some(code)).0, meaning, "{code}");
        }
    }

    #[test]
    fn only_what_a_region_would_word_or_order_is_regional() {
        let is_regional = |code| matches!(number_format(200, Some(code)).1, Look::Regional);

        assert!(["[$-407]d. mmmm", "[$-F800]dddd", "[$-411]ge.m.d"].into_iter().all(is_regional));
        assert!(!["[$-407]dd.mm.yy", "[$-809]d mmmm", "[$-407]0.0"].into_iter().any(is_regional));
    }
}
