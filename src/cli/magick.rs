//! The habits of ImageMagick's `convert`, translated before the arguments are parsed.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, bail};
use clap::Command;
use convert_cli::Format;

/// ImageMagick operators that could be read as one of our letters with a value, like `-t` `rim`.
const LOOKALIKES: &str = "debug decipher deconstruct define delay delete depth deskew \
    despeckle direction dispose distort dither draw duplicate family features fft fill \
    filter flip floodfill flop font format frame function fuzz fx opaque ordered-dither \
    orient taint texture threshold thumbnail tile tint transform transparent transpose \
    transverse trim type";

/// Prefixes of ImageMagick's that ask for a variant of a format, or for something that is no file.
const FOREIGN_PREFIXES: &str = "bmp2 bmp3 bgr bgra canvas caption cmyk cmyka dxt1 dxt5 ept fd gif87 \
    gradient gray graya histogram icon info inline label logo mono mpr null pango pattern pdfa pjpeg \
    plasma png00 png24 png32 png48 png64 png8 ptif radial-gradient rgb rgba rose tiff64 tile xc ycbcr yuv";

pub fn translate(
    command: &Command,
    arguments: impl IntoIterator<Item = OsString>,
) -> Result<Vec<OsString>> {
    let mut arguments = arguments.into_iter();
    let mut translated = Vec::from_iter(arguments.next());
    let mut flattens = false;
    let mut has_path = false;

    while let Some(argument) = arguments.next() {
        let word = argument.to_str().unwrap_or_default();
        let flag = match word {
            "--" => {
                translated.push(argument);
                translated.extend(arguments);
                break;
            }
            // Pictures are always turned upright.
            "-auto-orient" => continue,
            "-flatten" => {
                flattens = true;
                continue;
            }
            "-density" => "--dpi".to_owned(),
            "-resize" | "-quality" | "-strip" | "-background" | "-version" | "-help" => {
                format!("-{word}")
            }
            _ if is_foreign(command, word) => {
                bail!(
                    "{word} is not an option of this program; for ImageMagick's operators, run `magick`"
                )
            }
            _ if word.starts_with('-') && word != "-" => word.to_owned(),
            _ => {
                translated.extend(translate_path(argument, has_path)?);
                has_path = true;
                continue;
            }
        };

        let value = if takes_value(command, &flag) { arguments.next() } else { None };
        translated.push(flag.into());
        translated.extend(if word == "-density" { value.map(first_density) } else { value });
    }

    let has_background =
        translated.iter().any(|word| word.as_encoded_bytes().starts_with(b"--background"));
    if flattens && !has_background {
        translated.insert(1, "--background=white".into());
    }
    Ok(translated)
}

/// A density may be given for both directions, as in 300x300.
fn first_density(value: OsString) -> OsString {
    match value.to_str().and_then(|text| text.split_once('x')) {
        Some((horizontal, _)) => horizontal.into(),
        None => value,
    }
}

/// `png:-` and `jpg:out` name a format, unless a file really has that name.
fn translate_path(argument: OsString, is_output: bool) -> Result<Vec<OsString>> {
    let word = argument.to_str().unwrap_or_default();
    let Some((prefix, path)) = word.split_once(':') else { return Ok(vec![argument]) };
    if Path::new(word).exists() {
        return Ok(vec![argument]);
    }

    let lower = prefix.to_ascii_lowercase();
    if FOREIGN_PREFIXES.split_whitespace().any(|known| known == lower) {
        bail!(
            "{prefix}: is a prefix of ImageMagick's that this program does not take; \
             leave it out, or run `magick`. For a file of that name, write ./{word}"
        );
    }
    let Some(format) = format_spelled(&lower).filter(|_| !path.is_empty()) else {
        return Ok(vec![argument]);
    };

    // `log:2024.pdf` is a name, and `pdf:2024.pdf` is not.
    let extension = Path::new(path).extension().and_then(|extension| extension.to_str());
    let agrees =
        extension.and_then(|known| format_spelled(&known.to_ascii_lowercase())) == Some(format);
    if !(path == "-" || agrees || extension.is_none() || format.category() == "image") {
        return Ok(vec![argument]);
    }
    let words = if is_output {
        vec!["--to", prefix, "--output", path]
    } else {
        vec!["--from", prefix, path]
    };
    Ok(words.into_iter().map(OsString::from).collect())
}

fn format_spelled(word: &str) -> Option<Format> {
    Format::known().find(|format| format.name() == word || format.extensions().contains(&word))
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
        (Some('t' | 'f'), value) => format_spelled(value).is_some(),
        (Some(letter), _) => short(letter).is_some() && letters.starts_with(letter),
    };
    !is_ours || LOOKALIKES.split_whitespace().any(|operator| operator == letters)
}
