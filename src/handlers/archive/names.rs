//! Entry names that are not UTF-8.

use encoding_rs::Encoding;

use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::text;
use crate::engine::step::Step;

/// By `--encoding`, or by a guess from `sample`, which holds such names.
pub(super) fn encoding(step: &Step, sample: &[u8]) -> Result<(&'static Encoding, bool)> {
    match step.options.encoding() {
        Some(name) => Ok((text::encoding_named(&name)?, false)),
        None => Ok((text::guess_legacy(sample), true)),
    }
}

pub(super) fn report_guess(step: &Step, encoding: &str) {
    step.note(format_args!(
        "some names are not UTF-8 and were read as {encoding}; --encoding overrides the guess"
    ));
}

pub(super) fn decode_as(step: &Step, encoding: &'static Encoding, bytes: &[u8]) -> String {
    let (name, has_errors) = encoding.decode_without_bom_handling(bytes);
    if has_errors {
        step.lose(
            LossKind::Glyphs,
            format_args!("the name {name} is not valid {}", encoding.name()),
        );
    }
    name.into_owned()
}

/// For an archive whose names are met one at a time.
pub(super) fn decode(step: &Step, bytes: &[u8]) -> Result<String> {
    if let Ok(name) = std::str::from_utf8(bytes) {
        return Ok(name.into());
    }
    let (encoding, is_guess) = encoding(step, bytes)?;
    if is_guess {
        report_guess(step, encoding.name());
    }
    Ok(decode_as(step, encoding, bytes))
}
