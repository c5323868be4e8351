//! The order in which people expect numbered names.

/// Orders `p2` before `p10`, whatever the letter case.
pub(crate) fn natural_key(name: &str) -> Vec<u8> {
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
