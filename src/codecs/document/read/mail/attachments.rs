//! Keeping a message's attachments as files beside the output.

use std::fs;

use super::super::Settings;
use crate::base::error::Result;
use crate::codecs::document::write::PICTURE_PREFIX;

/// Leaves room for a number in the 255 bytes that file systems allow.
const MAX_STEM_BYTES: usize = 180;
const MAX_EXTENSION_BYTES: usize = 20;

/// The link to the new file, or `None` if the output has no folder beside it.
pub(super) fn keep(settings: &Settings, name: &str, content: &[u8]) -> Result<Option<String>> {
    let Some(make_folder) = &settings.side_folder else { return Ok(None) };
    let Some(folder) = make_folder()? else { return Ok(None) };

    let (stem, extension) = harmless_name(name);
    let mut name = format!("{stem}{extension}");
    let mut number = 1;
    while folder.path.join(&name).exists() {
        number += 1;
        name = format!("{stem}-{number}{extension}");
    }

    fs::write(folder.path.join(&name), content)?;
    Ok(Some(format!("{}/{name}", folder.name)))
}

/// The stem, and the extension with its dot. The sender chose the name, which may be a path.
fn harmless_name(name: &str) -> (String, String) {
    let last = name.rsplit(['/', '\\']).next().unwrap_or_default();
    let is_special = |c: char| c.is_control() || "<>:\"|?*#%".contains(c);
    let name = last.trim_matches(['.', ' ']).replace(is_special, "_");

    let dot = name.rfind('.').filter(|dot| name.len() - dot <= MAX_EXTENSION_BYTES);
    let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
    let stem = &stem[..stem.floor_char_boundary(MAX_STEM_BYTES)];

    // The writer's pictures go into the same folder.
    let is_unusable = stem.is_empty() || stem.to_lowercase().starts_with(PICTURE_PREFIX);
    let stem = if is_unusable { format!("attached_{stem}") } else { stem.to_owned() };
    (stem, extension.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_inside_the_folder_and_clear_of_the_pictures() {
        let cases = [
            ("../../.bashrc", "bashrc", ""),
            ("C:\\Temp\\a#1.pdf", "a_1", ".pdf"),
            ("picture-1.png", "attached_picture-1", ".png"),
            ("..", "attached_", ""),
        ];
        for (name, stem, extension) in cases {
            assert_eq!(harmless_name(name), (stem.to_owned(), extension.to_owned()));
        }
    }
}
