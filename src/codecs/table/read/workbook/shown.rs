//! A number as its sheet shows it, for documents: `25.6%` and not `0.256`.

use calamine::{Data, Style};
use ssfmt::{DateSystem, FormatOptions, NumberFormat};

use crate::content::table::number;

/// The built-in dates that each machine shows in the order of its own region. ISO 8601 suits all.
const REGIONAL_FORMATS: [u32; 2] = [14, 22];
/// A spreadsheet shows no more than these, which hides the noise of binary fractions.
const SIGNIFICANT_DIGITS: usize = 15;

pub(super) struct Formats {
    /// By the index of a cell's style. `None` for one without a format of its own.
    formats: Vec<Option<NumberFormat>>,
    options: FormatOptions,
}

impl Formats {
    pub fn new(styles: &[Style], has_1904_epoch: bool) -> Self {
        let date_system = if has_1904_epoch { DateSystem::Date1904 } else { DateSystem::Date1900 };
        let options = FormatOptions { date_system, ..FormatOptions::default() };
        Self { formats: styles.iter().map(format_of).collect(), options }
    }

    /// `None` for a value that is no number, or that its format hides.
    pub fn text_of(&self, value: &Data, style: usize) -> Option<String> {
        let format = self.formats.get(style).and_then(Option::as_ref);
        let (format, number) = match (format, value) {
            (None, Data::Float(float)) => return Some(without_noise(*float)),
            (Some(format), Data::Float(float)) => (format, *float),
            (Some(format), Data::Int(integer)) => (format, *integer as f64),
            (Some(format), Data::DateTime(time)) => (format, time.as_f64()),
            _ => return None,
        };

        // The padding that aligns a column of amounts means nothing in a document.
        let text = format.try_format(number, &self.options).ok()?;
        let words: Vec<&str> = text.split_whitespace().collect();
        (!words.is_empty()).then(|| words.join(" "))
    }
}

fn format_of(style: &Style) -> Option<NumberFormat> {
    let format = style.number_format.as_ref()?;
    let code = format.format_code.as_str();

    // The names of months and days are known in English only.
    let names_a_region = code.contains("[$-") && !code.contains("[$-409]");
    let is_regional = format.format_id.is_some_and(|id| REGIONAL_FORMATS.contains(&id));
    if is_regional || names_a_region || code == "@" || code.eq_ignore_ascii_case("General") {
        return None;
    }
    NumberFormat::parse(code).ok()
}

fn without_noise(float: f64) -> String {
    let rounded = format!("{float:.*e}", SIGNIFICANT_DIGITS - 1).parse().unwrap_or(float);
    let exact = if float.fract() == 0.0 { float } else { rounded };
    number::of_float(exact).trim_end_matches(".0").into()
}
