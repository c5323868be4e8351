//! The habits of ImageMagick's `convert`, translated before the arguments are parsed.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::Command;
use convert_cli::Format;

/// ImageMagick operators that could be read as one of our letters with a value, like `-t` `rim`.
const LOOKALIKES: &str = "debug decipher deconstruct delete deskew despeckle direction dispose \
    distort dither draw duplicate family features fft fill floodfill font format frame function fx \
    opaque ordered-dither orient taint texture threshold tile tint transform";

/// Prefixes of ImageMagick's that ask for a variant of a format, or for something that is no file.
const FOREIGN_PREFIXES: &str = "bmp2 bmp3 bgr bgra canvas caption cmyk cmyka dxt1 dxt5 ept fd gif87 \
    gradient gray graya histogram icon info inline label logo mono mpr null pango pattern pdfa pjpeg \
    plasma png00 png24 png32 png48 png64 png8 ptif radial-gradient rgb rgba rose tiff64 tile xc ycbcr yuv";

/// The operators and settings that the library takes, without a value and with one.
const SWITCHES: &str = "-append +append -auto-orient -coalesce -flatten -flip -flop +gravity +matte \
    -negate +repage -transpose -transverse -trim";
const VALUED: &str = "-alpha -background -border -bordercolor -colorspace -crop -define -delay \
    -density -depth -extent -filter -fuzz -geometry -gravity -grayscale -interlace -layers -loop \
    -resize -rotate -sample -sampling-factor -scale -shave -size -thumbnail -transparent -type -units";
/// Those of them that mean the same wherever they stand among the inputs.
const PLACELESS: &str = "-auto-orient -background -bordercolor -coalesce -define -density -filter \
    -fuzz -gravity +gravity -interlace -loop +repage -sampling-factor -size -units";
/// These are options of ours too, and alone they apply to all inputs, as those do.
const LIKE_OPTIONS: &str = "-flatten -resize";

/// What ImageMagick's `xc:` starts from: one transparent pixel.
pub const BLANK_PICTURE: &[u8] =
    b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n\0\0\0\0";

/// A command line in our own words, and the operators that were taken out of it.
#[derive(Default)]
pub struct Translation {
    pub arguments: Vec<OsString>,
    pub operators: Vec<Operator>,
    /// Brackets or `xc:` speak of one input, and would be applied to all.
    pub needs_lone_input: bool,
    path_count: usize,
}

pub struct Operator {
    pub name: String,
    pub value: String,
    paths_before: usize,
}

pub fn translate(
    command: &Command,
    arguments: impl IntoIterator<Item = OsString>,
) -> Result<Translation> {
    let mut arguments = arguments.into_iter();
    let mut line = Translation::default();
    line.arguments.extend(arguments.next());

    while let Some(argument) = arguments.next() {
        let word = argument.to_str().unwrap_or_default();
        match word {
            "--" => {
                line.arguments.push(argument);
                line.arguments.extend(arguments);
                break;
            }
            "-strip" | "-version" | "-help" => line.arguments.push(format!("-{word}").into()),
            "-quality" => {
                let quality = value_of(word, arguments.next())?;
                line.arguments.push(format!("--quality={}", quality.trim_end_matches('%')).into());
            }
            // A file may have a name like `+append`.
            _ if word.starts_with('+') && Path::new(word).exists() => line.add_path(argument)?,
            _ if is_among(SWITCHES, word) => line.add_operator(word, ""),
            _ if is_among(VALUED, word) => {
                line.add_operator(word, &value_of(word, arguments.next())?)
            }
            _ if is_foreign(command, word) => {
                bail!(
                    "{word} is not an option of this program; for ImageMagick's operators, run `magick`"
                )
            }
            _ if word.starts_with('-') && word != "-" => {
                let value = if takes_value(command, word) { arguments.next() } else { None };
                line.arguments.push(argument);
                line.arguments.extend(value);
            }
            _ => line.add_path(argument)?,
        }
    }

    line.check_places()?;
    Ok(line)
}

fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

fn value_of(operator: &str, value: Option<OsString>) -> Result<String> {
    let value = value.with_context(|| format!("{operator} needs a value"))?;
    Ok(value.to_string_lossy().into_owned())
}

impl Translation {
    fn add_operator(&mut self, name: &str, value: &str) {
        let paths_before = self.path_count;
        self.operators.push(Operator { name: name.into(), value: value.into(), paths_before });
    }

    fn add_path(&mut self, mut argument: OsString) -> Result<()> {
        let is_output = self.path_count > 0;
        self.path_count += 1;

        if let Some(color) = canvas_color(Path::new(&argument)) {
            self.add_reading("xc:", color);
            self.needs_lone_input = true;
            self.arguments.push(argument);
            return Ok(());
        }

        if let Some((path, choice)) = split_brackets(&argument) {
            match pages_chosen(path, choice)? {
                Some(pages) => self.arguments.push(format!("--pages={pages}").into()),
                None => self.add_reading("[]", choice),
            }
            self.needs_lone_input = true;
            argument = path.into();
        }
        self.arguments.extend(translate_path(argument, is_output)?);
        Ok(())
    }

    /// What is part of reading an input comes before all operators, though after the size.
    fn add_reading(&mut self, name: &str, value: &str) {
        self.add_operator(name, value);
        self.operators.sort_by_key(|operator| operator.name != "-size" && operator.name != name);
    }

    /// In ImageMagick an operator passes over the inputs after it, and here all are treated alike.
    fn check_places(&self) -> Result<()> {
        if self.needs_lone_input {
            return Ok(());
        }

        let is_like_options = self.operators.iter().all(|operator| {
            is_among(PLACELESS, &operator.name) || is_among(LIKE_OPTIONS, &operator.name)
        });

        for Operator { name, paths_before, .. } in &self.operators {
            let is_between_inputs = *paths_before > 0 && paths_before + 1 < self.path_count;
            if is_between_inputs && !is_among(PLACELESS, name) && !is_like_options {
                bail!(
                    "{name} stands between two inputs, and this program treats all inputs alike; \
                     put it after the last one, or run `magick`"
                );
            }
        }

        Ok(())
    }
}

/// `xc:white` and `canvas:white` are a plain picture, unless a file really has that name.
pub fn canvas_color(path: &Path) -> Option<&str> {
    let (prefix, color) = path.to_str()?.split_once(':')?;
    let is_canvas = prefix.eq_ignore_ascii_case("xc") || prefix.eq_ignore_ascii_case("canvas");
    (is_canvas && !path.exists()).then_some(color)
}

/// `moving.gif[0]` is a file that exists, and a choice from it.
fn split_brackets(argument: &OsString) -> Option<(&str, &str)> {
    let word = argument.to_str()?;
    let (path, choice) = word.strip_suffix(']')?.rsplit_once('[')?;
    (Path::new(path).is_file() && !Path::new(word).exists()).then_some((path, choice))
}

/// For a document, the same pages counted from 1. `None` for a picture.
fn pages_chosen(path: &str, choice: &str) -> Result<Option<String>> {
    let extension = Path::new(path).extension().unwrap_or_default().to_string_lossy();
    let format = format_spelled(&extension.to_ascii_lowercase());

    match format.map(|format| format.category()) {
        None | Some("image") => return Ok(None),
        Some("document") => {}
        Some(_) => bail!("{path}[{choice}]: choose a video's frame with --start, or run `magick`"),
    }

    let mut pages = String::new();
    for piece in choice.split_inclusive([',', '-']) {
        let digits = piece.trim_end_matches([',', '-']);
        let Ok(index) = digits.parse::<u32>() else {
            bail!("{path}[{choice}]: choose pages with --pages, or run `magick`");
        };
        pages += &format!("{}{}", u64::from(index) + 1, &piece[digits.len()..]);
    }
    Ok(Some(pages))
}

/// `png:-` and `jpg:out` name a format, unless a file really has that name.
fn translate_path(argument: OsString, is_output: bool) -> Result<Vec<OsString>> {
    let word = argument.to_str().unwrap_or_default();
    let Some((prefix, path)) = word.split_once(':') else { return Ok(vec![argument]) };
    if Path::new(word).exists() {
        return Ok(vec![argument]);
    }

    let lower = prefix.to_ascii_lowercase();
    if is_among(FOREIGN_PREFIXES, &lower) {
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

/// A parenthesis, or a word after one dash or a plus that is not a bundle of our own letters.
fn is_foreign(command: &Command, word: &str) -> bool {
    if word == "(" {
        return !Path::new(word).exists();
    }

    let Some(letters) = word.strip_prefix(['-', '+']) else { return false };
    let is_word = letters.len() > 1 && letters.starts_with(|c: char| c.is_ascii_lowercase());
    if !is_word || !letters.chars().all(|c| c.is_ascii_lowercase() || c == '-') {
        return false;
    }
    if word.starts_with('+') {
        return true;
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
    !is_ours || is_among(LOOKALIKES, letters)
}
