//! The order in which people expect numbered names.

use std::path::is_separator;

/// Folder by folder, and at first without the extension, so that `1` stands before `1.5` and `1-2`.
pub(crate) fn path_key(path: &str) -> impl Ord + use<> {
    let parts: Vec<_> = without_extension(path).split(is_separator).map(natural_key).collect();
    (parts, natural_key(path), path.to_owned())
}

pub(crate) fn without_extension(path: &str) -> &str {
    match path.rsplit_once('.') {
        Some((stem, extension)) if !extension.contains(is_separator) => stem,
        _ => path,
    }
}

/// Orders `p2` before `p10`, whatever the letter case.
fn natural_key(name: &str) -> Vec<u8> {
    let text = name.to_lowercase();
    let mut key = Vec::with_capacity(text.len() + 4);
    for run in text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            key.extend([b'0', digits.len().min(255) as u8]);
            key.extend(digits);
        } else {
            key.extend(run);
        }
    }
    key
}
