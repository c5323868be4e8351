//! The habits of ImageMagick's `convert`, translated before the arguments are parsed.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, bail};
use clap::Command;
use convert_cli::Format;

/// ImageMagick operators that could be read as one of our letters with a value, like `-t` `rim`.
const LOOKALIKES: &[&str] = &[
    "debug",
    "decipher",
    "deconstruct",
    "define",
    "delay",
    "delete",
    "depth",
    "deskew",
    "despeckle",
    "direction",
    "dispose",
    "distort",
    "dither",
    "draw",
    "duplicate",
    "family",
    "features",
    "fft",
    "fill",
    "filter",
    "flip",
    "floodfill",
    "flop",
    "font",
    "format",
    "frame",
    "function",
    "fuzz",
    "fx",
    "opaque",
    "ordered-dither",
    "orient",
    "taint",
    "texture",
    "threshold",
    "thumbnail",
    "tile",
    "tint",
    "transform",
    "transparent",
    "transpose",
    "transverse",
    "trim",
    "type",
];

pub fn translate(
    command: &Command,
    arguments: impl IntoIterator<Item = OsString>,
) -> Result<Vec<OsString>> {
    let mut arguments = arguments.into_iter();
    let mut translated = Vec::from_iter(arguments.next());
    let (mut flattens, mut has_background) = (false, false);
    while let Some(argument) = arguments.next() {
        let word = argument.to_str().unwrap_or_default();
        let renamed = match word {
            "-resize" | "-quality" | "-strip" | "-background" | "-version" | "-help" => {
                format!("-{word}")
            }
            "-density" => "--dpi".to_owned(),
            // Pictures are always turned upright.
            "-auto-orient" => continue,
            "-flatten" => {
                flattens = true;
                continue;
            }
            "--" => {
                translated.extend([argument].into_iter().chain(arguments));
                break;
            }
            _ if is_foreign(command, word) => {
                bail!(
                    "{word} is not an option of this program; for ImageMagick's operators, run `magick`"
                )
            }
            _ => word.to_owned(),
        };
        has_background |= renamed.starts_with("--background");
        if takes_value(command, &renamed) {
            let value = arguments.next();
            // A density may be given for both directions, as in 300x300.
            let density = value
                .as_ref()
                .and_then(|value| value.to_str()?.split('x').next())
                .filter(|_| word == "-density");
            translated.extend(
                [renamed.into()].into_iter().chain(density.map(OsString::from).or(value.clone())),
            );
        } else if let Some((format, path)) = with_format_prefix(word) {
            let is_output =
                translated.len() > 1 && arguments_so_far_name_a_path(command, &translated);
            let flag = if is_output {
                ["--to", format, "--output", path].to_vec()
            } else {
                ["--from", format, path].to_vec()
            };
            translated.extend(flag.into_iter().map(OsString::from));
        } else {
            translated.push(if renamed.is_empty() { argument } else { renamed.into() });
        }
    }
    if flattens && !has_background {
        translated.insert(1, "--background=white".into());
    }
    Ok(translated)
}

/// Whether the next argument is this option's value, and so not ours to translate.
fn takes_value(command: &Command, word: &str) -> bool {
    let mut valued = command.get_arguments().filter(|arg| arg.get_action().takes_values());
    match (word.strip_prefix("--"), word.strip_prefix('-')) {
        (Some(long), _) => valued.any(|arg| arg.get_long() == Some(long)),
        (None, Some(letters)) => {
            let shorts: Vec<char> = valued.filter_map(|arg| arg.get_short()).collect();
            letters.find(shorts.as_slice()).is_some_and(|at| at + 1 == letters.len())
        }
        (None, None) => false,
    }
}

fn arguments_so_far_name_a_path(command: &Command, arguments: &[OsString]) -> bool {
    let words: Vec<_> = arguments.iter().map(|argument| argument.to_string_lossy()).collect();
    words.windows(2).any(|pair| {
        (pair[1] == "-" || !pair[1].starts_with('-')) && !takes_value(command, &pair[0])
    })
}

/// A word after one dash or a plus that is not a bundle of our own letters.
fn is_foreign(command: &Command, word: &str) -> bool {
    let Some(letters) = word.strip_prefix(['-', '+']) else { return false };
    let is_word = letters.len() > 1 && letters.starts_with(|c: char| c.is_ascii_lowercase());
    if !is_word || !letters.chars().all(|c| c.is_ascii_lowercase() || c == '-') {
        return false;
    }
    if word.starts_with('+') {
        return !Path::new(word).exists();
    }
    let short = |letter| command.get_arguments().find(|arg| arg.get_short() == Some(letter));
    let is_switch =
        |letter| letter == 'h' || short(letter).is_some_and(|arg| !arg.get_action().takes_values());
    let mut rest = letters.trim_start_matches(is_switch).chars();
    let is_ours = match (rest.next(), rest.as_str()) {
        (None, _) => true,
        (Some(letter), "") => short(letter).is_some(),
        (Some('t' | 'f'), value) => {
            Format::known().any(|f| f.name() == value || f.extensions().contains(&value))
        }
        (Some(letter), _) => short(letter).is_some() && letters.starts_with(letter),
    };
    !is_ours || LOOKALIKES.contains(&letters)
}

/// `png:-` and `jpg:out`, unless a file really has that name.
fn with_format_prefix(word: &str) -> Option<(&str, &str)> {
    let (prefix, path) = word.split_once(':').filter(|(_, path)| !path.is_empty())?;
    let lower = prefix.to_ascii_lowercase();
    let is_named =
        |format: Format| format.name() == lower || format.extensions().contains(&lower.as_str());
    let is_prefix =
        |format: Format| is_named(format) && (path == "-" || format.category() == "image");
    (Format::known().any(is_prefix) && !Path::new(word).exists()).then_some((prefix, path))
}
