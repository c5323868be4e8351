//! Entry names that are not UTF-8.

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::text::{self, Charset};

/// For an archive whose names are met one at a time.
pub(super) fn decode(context: &Context, bytes: &[u8]) -> Result<String> {
    if let Ok(name) = std::str::from_utf8(bytes) {
        return Ok(name.into());
    }

    let encoding = stated_encoding(context)?.unwrap_or_else(|| guessed_encoding(context, bytes));
    Ok(decode_as(context, encoding, bytes))
}

pub(super) fn decode_as(context: &Context, encoding: Charset, bytes: &[u8]) -> String {
    let (name, has_errors) = encoding.decode(bytes);
    if has_errors {
        let detail = format!("the name {name} is not valid {}", encoding.name());
        context.lose(LossKind::Glyphs, detail);
    }
    name.into_owned()
}

/// For all such names of a ZIP archive. `None` stands for its own default, code page 437.
pub(super) fn zip_encoding(context: &Context, names: &[u8]) -> Result<Option<Charset>> {
    if let Some(stated) = stated_encoding(context)? {
        return Ok(Some(stated));
    }
    if is_western_in_code_page_437(names) {
        report_guess(context, "code page 437");
        return Ok(None);
    }
    Ok(Some(guessed_encoding(context, names)))
}

/// Western names have few accented letters, which seldom stand side by side.
fn is_western_in_code_page_437(names: &[u8]) -> bool {
    const LAST_ACCENTED_LETTER: u8 = 0xA8;
    const SHARP_S: u8 = 0xE1;
    const LONGEST_ACCENTED_RUN: usize = 2;
    const LEAST_BYTES_PER_ACCENT: usize = 3;

    let are_letters = names.iter().all(|&byte| byte <= LAST_ACCENTED_LETTER || byte == SHARP_S);
    let stand_apart = names.split(u8::is_ascii).all(|run| run.len() <= LONGEST_ACCENTED_RUN);
    let accented = names.iter().filter(|byte| !byte.is_ascii()).count();
    are_letters && stand_apart && accented * LEAST_BYTES_PER_ACCENT < names.len()
}

fn stated_encoding(context: &Context) -> Result<Option<Charset>> {
    context.encoding.get().as_deref().map(Charset::named).transpose()
}

fn guessed_encoding(context: &Context, names: &[u8]) -> Charset {
    let encoding = Charset::Standard(text::guess_legacy(names));
    report_guess(context, encoding.name());
    encoding
}

fn report_guess(context: &Context, encoding: &str) {
    context.note(format_args!(
        "some names are not UTF-8 and were read as {encoding}; --encoding overrides the guess"
    ));
}
