//! Windows's numbers for encodings, as RTF and the old Office formats state them.

use encoding_rs::Encoding;

/// `None` for a code page that is not known here, such as most of those of DOS.
pub(crate) fn code_page(number: i32) -> Option<&'static Encoding> {
    let label = match number {
        866 => "ibm866".into(),
        932 => "shift_jis".into(),
        936 => "gbk".into(),
        949 => "euc-kr".into(),
        950 => "big5".into(),
        10000 => "macintosh".into(),
        10007 => "x-mac-cyrillic".into(),
        65001 => "utf-8".into(),
        _ => format!("windows-{number}"),
    };
    Encoding::for_label(label.as_bytes())
}

/// The code page of a font's character set. `None` for ANSI and for unknown sets, since many a font
/// that is called ANSI has the letters of the document's own code page.
pub(crate) fn code_page_of_charset(charset: i32) -> Option<i32> {
    Some(match charset {
        77 => 10000, // Mac Roman
        89 => 10007, // Mac Cyrillic
        128 => 932,  // Shift JIS
        129 => 949,  // Hangul
        134 => 936,  // GB 2312
        136 => 950,  // Big5
        161 => 1253, // Greek
        162 => 1254, // Turkish
        163 => 1258, // Vietnamese
        177 => 1255, // Hebrew
        178 => 1256, // Arabic
        186 => 1257, // Baltic
        204 => 1251, // Russian
        222 => 874,  // Thai
        238 => 1250, // Eastern European
        _ => return None,
    })
}
