//! The names of outputs: one as given, several numbered or named after their sheets.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::base::format::Format;
use crate::engine::step::Part;

/// Leaves room for the stem and the extension within the usual 255 bytes.
const MAX_LABEL_BYTES: usize = 100;

/// The path without the extension that announces its format; `tar.gz` counts as one.
pub(crate) fn without_extension(path: &Path) -> PathBuf {
    let dots =
        Format::announced_by(path).map_or(0, |(_, extension)| extension.matches('.').count());
    (0..=dots).fold(path.to_owned(), |path, _| path.with_extension(""))
}

/// A file name with `%d` or `%03d` in it.
#[derive(Debug, PartialEq)]
pub(super) struct Numbering {
    before: String,
    width: usize,
    after: String,
}

impl Numbering {
    pub fn find(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        name.match_indices('%').find_map(|(start, _)| {
            let (digits, after) = name[start + 1..].split_once('d')?;
            // `%20d` is more likely a space in a name from the web than a number twenty wide.
            let width = match digits.as_bytes() {
                // As in `50%done`.
                [] if after.starts_with(char::is_alphabetic) => return None,
                [] => 0,
                [b'0', width @ b'1'..=b'9'] | [width @ b'1'..=b'9'] => usize::from(width - b'0'),
                _ => return None,
            };
            Some(Self { before: name[..start].to_owned(), width, after: after.to_owned() })
        })
    }
}

pub(super) fn names(
    path: &Path,
    numbering: Option<&Numbering>,
    parts: &[Option<Part>],
) -> Vec<PathBuf> {
    let number_of = |index: usize| match parts[index] {
        Some(Part::Number(number)) => number,
        _ => index + 1,
    };
    let indexes = 0..parts.len();
    if let Some(Numbering { before, width, after }) = numbering {
        return indexes
            .map(|i| path.with_file_name(format!("{before}{:0width$}{after}", number_of(i))))
            .collect();
    }
    if parts.len() == 1 {
        return vec![path.to_owned()];
    }
    let width = indexes.clone().map(number_of).max().unwrap_or(0).to_string().len();
    let mut taken = HashSet::new();
    let name = |index: usize| {
        let label = match &parts[index] {
            Some(Part::Name(name)) => safe_label(name),
            _ => format!("{:0width$}", number_of(index)),
        };
        let mut candidates =
            [label.clone()].into_iter().chain((2..).map(|n| format!("{label}-{n}")));
        let unique = candidates.find(|candidate| taken.insert(candidate.to_lowercase()));
        labelled(path, &unique.unwrap_or_default())
    };
    indexes.map(name).collect()
}

fn labelled(path: &Path, label: &str) -> PathBuf {
    let stem = without_extension(path);
    let mut name = OsString::from(stem.file_name().unwrap_or_default());
    let stem_length = name.len();
    name.push(format!("-{label}"));
    let whole = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.push(&*String::from_utf8_lossy(&whole[stem_length..]));
    path.with_file_name(name)
}

/// A sheet's name as part of a file name on any system.
fn safe_label(name: &str) -> String {
    let name = name[..name.floor_char_boundary(MAX_LABEL_BYTES)].trim();
    name.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(path: &str, parts: &[Part]) -> Vec<PathBuf> {
        let parts: Vec<_> = parts.iter().cloned().map(Some).collect();
        names(Path::new(path), Numbering::find(Path::new(path)).as_ref(), &parts)
    }

    #[test]
    fn numbers_are_padded_alike() {
        assert_eq!(
            named("d/o.png", &[Part::Number(9), Part::Number(10)]),
            ["d/o-09.png", "d/o-10.png"].map(Path::new)
        );
        assert_eq!(named("o.png", &[Part::Number(7)]), [Path::new("o.png")]);
        assert_eq!(named("5%_f%03d.png", &[Part::Number(7)]), [Path::new("5%_f007.png")]);
        assert_eq!(named("my%20dog.png", &[Part::Number(7)]), [Path::new("my%20dog.png")]);
        assert_eq!(named("50%done.png", &[Part::Number(7)]), [Path::new("50%done.png")]);
    }

    #[test]
    fn sheet_names_are_safe_and_unique() {
        let sheets = ["../a", "Sum", "sum"].map(|name| Part::Name(name.into()));
        assert_eq!(
            named("o.csv", &sheets),
            ["o-.._a.csv", "o-Sum.csv", "o-sum-2.csv"].map(Path::new)
        );
    }

    #[test]
    fn only_the_announcing_extension_goes() {
        assert_eq!(without_extension(Path::new("v1.2.tar.gz")), Path::new("v1.2"));
        assert_eq!(without_extension(Path::new("a.b.png")), Path::new("a.b"));
    }
}
