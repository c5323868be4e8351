//! The ways in which Word writes a list's count (ECMA-376 part 1, section 17.18.59).

use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::content::document::Numerals;

const LATIN: &str = "abcdefghijklmnopqrstuvwxyz";
/// Word's labels repeat a letter, so they must be bounded.
const MAX_REPEATS: usize = 30;

const CARDINALS: [&str; 19] = [
    "One",
    "Two",
    "Three",
    "Four",
    "Five",
    "Six",
    "Seven",
    "Eight",
    "Nine",
    "Ten",
    "Eleven",
    "Twelve",
    "Thirteen",
    "Fourteen",
    "Fifteen",
    "Sixteen",
    "Seventeen",
    "Eighteen",
    "Nineteen",
];
const ORDINALS: [&str; 12] = [
    "First", "Second", "Third", "Fourth", "Fifth", "Sixth", "Seventh", "Eighth", "Ninth", "Tenth",
    "Eleventh", "Twelfth",
];

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum NumberFormat {
    #[default]
    Decimal,
    /// 01, 02.
    DecimalZero,
    /// After z come aa and bb.
    LowerLetter,
    UpperLetter,
    LowerRoman,
    UpperRoman,
    /// 1st, 2nd.
    Ordinal,
    CardinalText,
    OrdinalText,
    /// 一, 十, 二十一.
    HanCounting,
    /// Ten digits, from zero.
    Digits(&'static str),
    /// Signs that repeat as letters do.
    Alphabet(&'static str),
    /// A sign for each of the first numbers.
    Series(&'static str),
    Bullet,
    None,
    Unknown,
}

/// Each format by its name in DOCX and by its code in DOC and RTF.
const FORMATS: &[(&str, u8, NumberFormat)] = &[
    ("decimal", 0, NumberFormat::Decimal),
    ("upperRoman", 1, NumberFormat::UpperRoman),
    ("lowerRoman", 2, NumberFormat::LowerRoman),
    ("upperLetter", 3, NumberFormat::UpperLetter),
    ("lowerLetter", 4, NumberFormat::LowerLetter),
    ("ordinal", 5, NumberFormat::Ordinal),
    ("cardinalText", 6, NumberFormat::CardinalText),
    ("ordinalText", 7, NumberFormat::OrdinalText),
    ("chicago", 9, NumberFormat::Alphabet("*†‡§")),
    ("ideographDigital", 10, NumberFormat::Digits("〇一二三四五六七八九")),
    ("japaneseCounting", 11, NumberFormat::HanCounting),
    ("decimalFullWidth", 14, NumberFormat::Digits("０１２３４５６７８９")),
    ("decimalHalfWidth", 15, NumberFormat::Decimal),
    ("decimalEnclosedCircle", 18, NumberFormat::Series(CIRCLED)),
    (
        "aiueoFullWidth",
        20,
        NumberFormat::Series("アイウエオカキクケコサシスセソタチツテトナニヌネノ"),
    ),
    ("irohaFullWidth", 21, NumberFormat::Series("イロハニホヘトチリヌルヲワカヨタレソツネナラム")),
    ("decimalZero", 22, NumberFormat::DecimalZero),
    ("bullet", 23, NumberFormat::Bullet),
    ("ganada", 24, NumberFormat::Series("가나다라마바사아자차카타파하")),
    ("chosung", 25, NumberFormat::Series("ㄱㄴㄷㄹㅁㅂㅅㅇㅈㅊㅋㅌㅍㅎ")),
    ("decimalEnclosedCircleChinese", 28, NumberFormat::Series(CIRCLED)),
    ("ideographTraditional", 30, NumberFormat::Series("甲乙丙丁戊己庚辛壬癸")),
    ("taiwaneseCounting", 33, NumberFormat::HanCounting),
    ("taiwaneseCountingThousand", 35, NumberFormat::HanCounting),
    ("chineseCounting", 37, NumberFormat::HanCounting),
    ("chineseCountingThousand", 39, NumberFormat::HanCounting),
    ("hebrew1", 45, NumberFormat::Series("אבגדהוזחטי")),
    ("arabicAlpha", 46, NumberFormat::Series("أبتثجحخدذرزسشصضطظعغفقكلمنهوي")),
    ("hebrew2", 47, NumberFormat::Series("אבגדהוזחטיכלמנסעפצקרשת")),
    ("arabicAbjad", 48, NumberFormat::Series("أبجدهوزحطيكلمنسعفصقرشتثخذضظغ")),
    ("hindiNumbers", 51, NumberFormat::Digits("०१२३४५६७८९")),
    ("thaiNumbers", 54, NumberFormat::Digits("๐๑๒๓๔๕๖๗๘๙")),
    ("russianLower", 58, NumberFormat::Alphabet("абвгдежзиклмнопрстуфхцчшщыэюя")),
    ("russianUpper", 59, NumberFormat::Alphabet("АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЫЭЮЯ")),
    ("none", 255, NumberFormat::None),
];
const CIRCLED: &str = "①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳";

impl NumberFormat {
    pub fn named(name: &str) -> Self {
        FORMATS.iter().find(|row| row.0 == name).map_or(Self::Unknown, |row| row.2)
    }

    /// By its MSONFC value.
    pub fn with_code(code: u8) -> Self {
        FORMATS.iter().find(|row| row.1 == code).map_or(Self::Unknown, |row| row.2)
    }

    /// The nearest that a writer's own lists can count in.
    pub fn numerals(self) -> Numerals {
        match self {
            Self::LowerLetter => Numerals::LowerAlpha,
            Self::UpperLetter => Numerals::UpperAlpha,
            Self::LowerRoman => Numerals::LowerRoman,
            Self::UpperRoman => Numerals::UpperRoman,
            _ => Numerals::Decimal,
        }
    }

    /// What is not known here is written in digits, and reported.
    pub fn spell(self, context: &Context, number: i64) -> String {
        self.try_spell(number).unwrap_or_else(|| {
            context.lose(
                LossKind::Structure,
                "some list numbers in words or signs are written in digits",
            );
            number.to_string()
        })
    }

    fn try_spell(self, number: i64) -> Option<String> {
        let index = usize::try_from(number.saturating_sub(1)).ok();
        Some(match self {
            Self::Bullet | Self::None => String::new(),
            Self::Decimal | Self::LowerRoman | Self::UpperRoman => self.numerals().spell(number),
            Self::DecimalZero => format!("{number:02}"),
            Self::LowerLetter => repeated(LATIN, index?)?,
            Self::UpperLetter => repeated(LATIN, index?)?.to_uppercase(),
            Self::Alphabet(signs) => repeated(signs, index?)?,
            Self::Series(signs) => signs.chars().nth(index?)?.into(),
            Self::Digits(digits) => in_digits(digits, number)?,
            Self::Ordinal => format!("{number}{}", ordinal_suffix(number)),
            Self::CardinalText => CARDINALS.get(index?)?.to_string(),
            Self::OrdinalText => ORDINALS.get(index?)?.to_string(),
            Self::HanCounting => in_han(number)?,
            Self::Unknown => return None,
        })
    }
}

fn repeated(signs: &str, index: usize) -> Option<String> {
    let count = signs.chars().count();
    let repeats = index / count + 1;
    let sign = signs.chars().nth(index % count)?;
    (repeats <= MAX_REPEATS).then(|| sign.to_string().repeat(repeats))
}

fn in_digits(digits: &str, number: i64) -> Option<String> {
    number
        .to_string()
        .chars()
        .map(|digit| digits.chars().nth(digit.to_digit(10)? as usize))
        .collect()
}

fn ordinal_suffix(number: i64) -> &'static str {
    match (number % 100, number % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    }
}

/// Up to 99, above which Chinese and Japanese differ.
fn in_han(number: i64) -> Option<String> {
    const DIGITS: [&str; 10] = ["", "一", "二", "三", "四", "五", "六", "七", "八", "九"];

    let number = usize::try_from(number).ok().filter(|number| (1..100).contains(number))?;
    let ones = DIGITS[number % 10];
    Some(match number / 10 {
        0 => ones.into(),
        1 => format!("十{ones}"),
        tens => format!("{}十{ones}", DIGITS[tens]),
    })
}

#[cfg(test)]
mod tests {
    use super::NumberFormat;

    #[test]
    fn counts_are_spelled_as_word_spells_them() {
        for (name, number, spelled) in [
            ("lowerLetter", 28, "bb"),
            ("decimalZero", 7, "07"),
            ("ordinal", 112, "112th"),
            ("chineseCounting", 21, "二十一"),
            ("decimalFullWidth", 10, "１０"),
            ("russianLower", 3, "в"),
        ] {
            assert_eq!(NumberFormat::named(name).try_spell(number).as_deref(), Some(spelled));
        }
        assert_eq!(NumberFormat::named("thaiCounting").try_spell(1), None);
    }
}
