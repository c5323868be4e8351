//! The choice of one sheet or table among a file's.

use crate::base::error::{Error, Result};
use crate::base::setting::Setting;

/// `--sheet`: the name or the number of the one table that is wanted.
pub(crate) type Sheet = Setting<Option<String>>;

/// The place among `names` of the one that `--sheet` asks for, if it does.
pub(crate) fn chosen_sheet<'n>(
    sheet: &Sheet,
    names: impl IntoIterator<Item = &'n String>,
) -> Result<Option<usize>> {
    let Some(wanted) = sheet.get() else { return Ok(None) };
    let names: Vec<&str> = names.into_iter().map(String::as_str).collect();

    let exactly = names.iter().position(|name| *name == wanted);
    let in_any_case = names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    let number = wanted.parse().ok().filter(|number| (1..=names.len()).contains(number));

    match exactly.or(in_any_case).or(number.map(|number| number - 1)) {
        Some(index) => Ok(Some(index)),
        None => Err(Error::failed(format_args!("it has no sheet or table \"{wanted}\""))
            .with_hint(format!("give --sheet one of: {}", names.join(", ")))),
    }
}
