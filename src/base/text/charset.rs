//! The encodings that text may be read in, and their names.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use super::dos::DosPage;
use crate::base::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Charset {
    /// One of the Encoding Standard.
    Standard(&'static Encoding),
    Dos(&'static DosPage),
}

impl Charset {
    /// Takes the labels of the Encoding Standard, and the names that Python and Windows use.
    pub fn named(name: &str) -> Result<Self> {
        let spelling = name.trim().to_ascii_lowercase().replace('_', "-");
        let label = match spelling.as_str() {
            "utf-8-sig" => "utf-8",
            "utf16" => "utf-16",
            "latin-1" | "ansi" => "latin1",
            "cp932" => "sjis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "macroman" | "mac-roman" => "macintosh",
            other => other,
        };

        // Some labels have an underscore of their own.
        let mut labels = [label, name].into_iter();
        let standard =
            labels.find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));

        standard.map(Self::Standard).or(DosPage::named(label).map(Self::Dos)).ok_or_else(|| {
            Error::usage(format!("unknown encoding \"{name}\""))
                .with_hint("use a name such as utf-8, utf-16, windows-1252, cp850 or shift_jis")
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Standard(encoding) => encoding.name(),
            Self::Dos(page) => page.name,
        }
    }

    pub fn is_utf8(self) -> bool {
        self == Self::Standard(UTF_8)
    }

    /// Also tells whether bad bytes were replaced by U+FFFD. A byte-order mark is not looked for.
    pub fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        match self {
            Self::Standard(encoding) => encoding.decode_without_bom_handling(bytes),
            Self::Dos(page) => {
                let text = page.decode(bytes);
                let has_errors = text.contains(char::REPLACEMENT_CHARACTER);
                (text.into(), has_errors)
            }
        }
    }
}
